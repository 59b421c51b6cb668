package life

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// siteTraffic is the course that a log's objects have in common: a trend, a busy week,
// or the rhythm of a log too short to have a clock. It is measured on the objects that
// follow it, as the total also rises and falls with births.
type siteTraffic struct {
	traffic []stretch
	// followers is the share of objects whose requests cannot be told from that course.
	followers float64
	// explainsAll says that no more objects stray from it than chance would make.
	explainsAll bool
}

// candidates returns the courses to try. One that only some objects follow may be their common ageing.
func (s siteTraffic) candidates(l *Log) [][]stretch {
	const few, most = 0.1, 0.8
	var levels []float64
	for _, part := range s.traffic {
		levels = append(levels, part.level)
	}
	switch {
	case s.followers < few || slices.Max(levels) < 1.05*slices.Min(levels):
		return [][]stretch{l.flatTraffic()}
	case s.followers > most:
		return [][]stretch{s.traffic}
	}
	return [][]stretch{l.flatTraffic(), s.traffic}
}

// findSiteTraffic pools all objects, and then again and again those that agree with the pool.
func (l *Log) findSiteTraffic() siteTraffic {
	const rounds, straysBelow = 6, 0.05
	edges := l.timeEdges()
	bins := make([][]uint16, len(l.Objects))
	pool := make([]float64, len(edges)-1)
	for i, object := range l.Objects {
		for _, time := range object.Times {
			bin := sort.Search(len(pool)-1, func(bin int) bool { return edges[bin+1] > time })
			bins[i] = append(bins[i], uint16(bin))
			pool[bin]++
		}
	}
	n := float64(len(l.Objects))
	for round := 1; ; round++ {
		reached := floats.CumSum(make([]float64, len(pool)+1), append([]float64{0}, pool...))
		floats.Scale(1/floats.Sum(pool), reached)
		next, strays, leastP := make([]float64, len(pool)), 0.0, 1.0
		for _, object := range bins {
			p := kuiper(object, reached)
			if leastP = min(leastP, p); p < straysBelow {
				strays++
				continue
			}
			for _, bin := range object {
				next[bin]++
			}
		}
		switch {
		case round == 1 && leastP > 0.01/n && (distuv.Binomial{N: n, P: straysBelow}).Survival(strays-1) > 0.01:
			return siteTraffic{l.levels(edges, pool), 1, true}
		case strays == n:
			return siteTraffic{traffic: l.flatTraffic()}
		case round == rounds:
			return siteTraffic{traffic: l.levels(edges, next), followers: 1 - strays/n}
		}
		pool = next
	}
}

// timeEdges cuts the log into bins that are short where it is busy, and never long.
// The start of each covered span is an edge.
func (l *Log) timeEdges() []float64 {
	const cuts, objects = 96, 300
	var times []float64
	for _, object := range l.Objects[:min(len(l.Objects), objects)] {
		times = append(times, object.Times...)
	}
	slices.Sort(times)
	edges := floats.Span(make([]float64, cuts+1), 0, l.days())
	for cut := 1; cut < cuts; cut++ {
		edges = append(edges, times[cut*len(times)/cuts])
	}
	slices.Sort(edges)
	// Times that were rounded to a second or a day must not make bins of no length.
	shortest, last := l.days()/(16*cuts), 0.0
	edges = slices.DeleteFunc(edges, func(edge float64) bool {
		if l.logged(last, edge) < shortest || l.logged(edge-shortest, edge+shortest) < 1.99*shortest {
			return true
		}
		last = edge
		return false
	})
	for _, span := range l.Covered {
		edges = append(edges, span.From)
	}
	slices.Sort(edges)
	return append(edges, l.days())
}

// kuiper returns the p-value of Kuiper's test that rising bins were drawn from the
// distribution which has reached[b] before bin b. Unlike Kolmogorov and Smirnov's test,
// it sees a cluster as well in the middle as at an end.
func kuiper(bins []uint16, reached []float64) float64 {
	n := float64(len(bins))
	var above, below float64
	for i, bin := range bins {
		above, below = max(above, float64(i+1)/n-reached[bin+1]), max(below, reached[bin]-float64(i)/n)
	}
	score := (above + below) * (math.Sqrt(n) + 0.155 + 0.24/math.Sqrt(n))
	if score < 1.2 {
		return 1 // far from any level of significance, and the series' first term would not do
	}
	return 2 * (4*score*score - 1) * math.Exp(-2*score*score)
}

// levels turns the requests in each bin into stretches. It joins neighbours, most alike
// first, until all that are left differ clearly and are few.
func (l *Log) levels(edges, requests []float64) []stretch {
	const mostSteps, clearGain = 16, 8
	type run struct {
		Span
		requests float64
	}
	var runs []run
	for bin, n := range requests {
		for _, span := range l.Covered {
			if edges[bin] >= span.From && edges[bin] < span.To {
				runs = append(runs, run{Span{edges[bin], min(edges[bin+1], span.To)}, n})
			}
		}
	}
	logLikelihood := func(r run) float64 { return r.requests * math.Log((r.requests+1e-9)/(r.To-r.From)) }
	joined := func(i int) run { return run{Span{runs[i].From, runs[i+1].To}, runs[i].requests + runs[i+1].requests} }
	for {
		cheapest, least := -1, math.Inf(1)
		for i := range len(runs) - 1 {
			if loss := logLikelihood(runs[i]) + logLikelihood(runs[i+1]) - logLikelihood(joined(i)); runs[i].To == runs[i+1].From && loss < least {
				cheapest, least = i, loss
			}
		}
		if cheapest < 0 || least > clearGain && len(runs) <= len(l.Covered)+mostSteps {
			break
		}
		runs = slices.Replace(runs, cheapest, cheapest+2, joined(cheapest))
	}
	if len(runs) == 0 {
		return l.flatTraffic()
	}
	// One more request in each keeps a level above 0.
	mean := (floats.Sum(requests) + float64(len(runs))) / l.logged(0, l.days())
	var traffic []stretch
	for _, r := range runs {
		traffic = append(traffic, stretch{r.Span, (r.requests + 1) / (r.To - r.From) / mean})
	}
	return traffic
}

// siteLevels returns the mean level of the site's traffic in each of some equal parts of
// the log, leaving out any that is mostly a gap.
func (l *Log) siteLevels(parts int) []float64 {
	var levels []float64
	length := l.days() / float64(parts)
	for part := range parts {
		from := float64(part) * length
		if logged := l.logged(from, from+length); logged > length/4 {
			levels = append(levels, l.exposure(from, from+length)/logged)
		}
	}
	if len(levels) == 0 {
		return []float64{1}
	}
	return levels
}

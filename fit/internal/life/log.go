package life

import (
	"math"
	"slices"
	"sort"

	"github.com/wlab/wlab/fit/model"
)

// A Span is a stretch of time.
type Span struct{ From, To float64 }

// An Object is what the log shows of one object.
type Object struct {
	Requests int64
	// Times is a random sample of its requests, in order.
	Times []float64
}

// A Log is a random sample of the objects that have at least MinRequests.
type Log struct {
	// Covered is when requests were logged. It starts at 0.
	Covered []Span
	// Midnights part the days of the calendar, from the one before the start; nil in a log of decades.
	Midnights   []float64
	MinRequests int64
	Eligible    int
	// Objects is in random order.
	Objects []Object

	// traffic cuts Covered into stretches, each with its level of the site's traffic.
	traffic []stretch
	// before[i] is the exposure before stretch i.
	before []float64
}

// A stretch is a time in which the site's traffic has one level. The mean level is 1.
type stretch struct {
	Span
	level float64
}

// MostTimes is the number of an object's requests that is worth keeping.
const MostTimes = 100

func (l *Log) days() float64 { return l.Covered[len(l.Covered)-1].To }

// logged returns the logged time between two moments.
func (l *Log) logged(from, to float64) float64 {
	total := 0.0
	for _, span := range l.Covered {
		total += max(min(to, span.To)-max(from, span.From), 0)
	}
	return total
}

// flatTraffic is that of a site with no ups and downs but its rhythm.
func (l *Log) flatTraffic() []stretch {
	var traffic []stretch
	for _, span := range l.Covered {
		traffic = append(traffic, stretch{span, 1})
	}
	return traffic
}

func (l Log) withTraffic(traffic []stretch) Log {
	l.traffic, l.before = traffic, make([]float64, len(traffic))
	for i, s := range traffic[:len(traffic)-1] {
		l.before[i+1] = l.before[i] + s.level*(s.To-s.From)
	}
	return l
}

// stretchAt returns the index of the last stretch that starts by a time, or 0.
func (l *Log) stretchAt(time float64) int {
	return sort.Search(len(l.traffic)-1, func(i int) bool { return l.traffic[i+1].From > time })
}

// exposure returns the integral of the site's traffic between two moments.
func (l *Log) exposure(from, to float64) float64 {
	by := func(time float64) float64 {
		i := l.stretchAt(time)
		s := l.traffic[i]
		return l.before[i] + s.level*max(min(time, s.To)-s.From, 0)
	}
	return max(by(to)-by(from), 0)
}

// shareBetween returns the share of a life's requests that the log sees between two
// times. A steady life's whole is what it would draw in all the logged time.
func (l *Log) shareBetween(life model.Life, birth, from, to float64) float64 {
	from = max(from, birth)
	if life.Kind == model.KindSteady {
		return l.exposure(from, to) / l.exposure(0, l.days())
	}
	share, reached, reachedAt := 0.0, 0.0, birth
	for _, s := range l.traffic {
		from, to := max(from, s.From), min(to, s.To)
		if from >= to {
			continue
		}
		if from != reachedAt {
			reached = life.CDF(from - birth)
		}
		next := life.CDF(to - birth)
		share, reached, reachedAt = share+s.level*(next-reached), next, to
	}
	return share
}

// thinned returns a smaller sample with fewer times each, whose likelihoods are broad enough for a coarse grid.
func (l *Log) thinned() Log {
	const objects, times = 400, 24
	thin := *l
	thin.Objects = slices.Clone(l.Objects[:min(len(l.Objects), objects)])
	for i, object := range thin.Objects {
		if len(object.Times) > times {
			thin.Objects[i].Times = everyNth(object.Times, times, i)
		}
	}
	return thin
}

// everyNth spreads n picks evenly over times, from an offset that varies with turn.
func everyNth(times []float64, n, turn int) []float64 {
	_, offset := math.Modf(float64(turn+1) * math.Phi)
	picked := make([]float64, n)
	for i := range picked {
		picked[i] = times[int((float64(i)+offset)*float64(len(times))/float64(n))]
	}
	return picked
}

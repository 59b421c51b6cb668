package stats

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/wlab/wlab/internal/sessions"
	"github.com/wlab/wlab/internal/units"
)

// curveTally collects what the curves need of each viewing.
type curveTally struct {
	percents [101]int64
	// Of the viewings whose time is known.
	starts, ends []int64
	seconds      []float64
}

func (c *curveTally) add(v sessions.Viewing, whole bool) {
	if whole {
		c.percents[int(v.Share*100+0.5)]++
	}
	if v.Seconds > 0 {
		c.starts, c.ends, c.seconds = append(c.starts, v.Start), append(c.ends, v.End), append(c.seconds, v.Seconds)
	}
}

func (c *curveTally) retention() []float64 {
	all := sum(c.percents[:])
	if all == 0 {
		return nil
	}
	curve, left := make([]float64, len(c.percents)), all
	for i, leaving := range c.percents {
		curve[i], left = float64(left)/float64(all), left-leaving
	}
	return curve
}

func (c *curveTally) stays() []Stay {
	const points = 100
	slices.Sort(c.seconds)
	var curve []Stay
	for i := range min(points, len(c.seconds)) {
		seconds := c.seconds[i*len(c.seconds)/min(points, len(c.seconds))]
		if shorter, _ := slices.BinarySearch(c.seconds, seconds); i == 0 || seconds > curve[len(curve)-1].Seconds {
			curve = append(curve, Stay{seconds, 1 - float64(shorter)/float64(len(c.seconds))})
		}
	}
	return curve
}

func (c *curveTally) audience() *Audience {
	const mostSteps = 400
	if len(c.starts) == 0 {
		return nil
	}
	slices.Sort(c.starts)
	slices.Sort(c.ends)
	first, span := c.starts[0], c.ends[len(c.ends)-1]-c.starts[0]
	step := (span/mostSteps/1e6 + 1) * 1e6
	a := &Audience{Start: utc(first), StepSeconds: float64(step) / 1e6, Viewers: make([]int, span/step+1)}
	started, ended := 0, 0
	countAt := func(now int64) {
		for started < len(c.starts) && c.starts[started] <= now {
			started++
		}
		for ended < len(c.ends) && c.ends[ended] <= now {
			ended++
		}
		viewers := &a.Viewers[(now-first)/step]
		if *viewers = max(*viewers, started-ended); *viewers > a.Peak {
			a.Peak, a.PeakAt = *viewers, utc(now)
		}
	}
	for i := range int64(len(a.Viewers)) {
		for countAt(first + i*step); started < len(c.starts) && c.starts[started] < first+(i+1)*step; {
			countAt(c.starts[started])
		}
	}
	return a
}

const audioName = "audio"

func renditionMix(all []sessions.Rendition) []Rendition {
	groups, rates := map[string]sessions.Rendition{}, commonRates(all)
	var bytes int64
	var seconds float64
	for _, r := range all {
		name := r.Height
		switch {
		case r.Bytes == 0:
			continue
		case r.Audio:
			name = audioName
		case name == "" && r.Seconds > 0:
			name = nearestRate(rates, bitRate(r))
		}
		name = cmp.Or(name, "other")
		groups[name] = sessions.Rendition{Bytes: groups[name].Bytes + r.Bytes, Seconds: groups[name].Seconds + r.Seconds}
		if bytes += r.Bytes; !r.Audio {
			seconds += r.Seconds
		}
	}
	var mix []Rendition
	for _, name := range slices.Sorted(maps.Keys(groups)) {
		g := groups[name]
		r := Rendition{Name: name, ByteShare: float64(g.Bytes) / float64(bytes)}
		if g.Seconds > 0 {
			if r.BitsPerSecond = bitRate(g); name != audioName {
				r.TimeShare = g.Seconds / seconds
			}
		}
		mix = append(mix, r)
	}
	if len(mix) == 1 && mix[0].Name == "other" {
		return nil
	}
	slices.SortStableFunc(mix, func(a, b Rendition) int { return cmp.Compare(a.BitsPerSecond, b.BitsPerSecond) })
	return mix
}

func bitRate(r sessions.Rendition) float64 { return 8 * float64(r.Bytes) / r.Seconds }

// commonRates returns the bit rates around which the renditions without a height
// lie, leaving out those that are hardly played.
func commonRates(all []sessions.Rendition) []float64 {
	const mostRates, apart, leastShare = 8, 1.3, 0.005
	left := slices.DeleteFunc(slices.Clone(all), func(r sessions.Rendition) bool { return r.Audio || r.Height != "" || r.Seconds == 0 || r.Bytes == 0 })
	var rates []float64
	var total float64
	for len(left) > 0 && len(rates) < mostRates {
		rate, seconds := bitRate(slices.MaxFunc(left, func(a, b sessions.Rendition) int { return cmp.Compare(a.Seconds, b.Seconds) })), 0.0
		left = slices.DeleteFunc(left, func(r sessions.Rendition) bool {
			near := max(bitRate(r)/rate, rate/bitRate(r)) < apart
			if near {
				seconds += r.Seconds
			}
			return near
		})
		if total += seconds; seconds >= leastShare*total {
			rates = append(rates, rate)
		}
	}
	return rates
}

func nearestRate(rates []float64, rate float64) string {
	nearest := slices.MinFunc(rates, func(a, b float64) int { return cmp.Compare(max(a/rate, rate/a), max(b/rate, rate/b)) })
	digit := math.Pow(10, math.Floor(math.Log10(nearest))-1)
	if nearest = math.Round(nearest/digit) * digit; nearest < 1e6 {
		return units.Figures(nearest/1e3) + " kbit/s"
	}
	return units.Figures(nearest/1e6) + " Mbit/s"
}

var (
	prefixSeconds = []float64{10, 30, 60, 120, 300, 600, 1800, 3600}
	prefixShares  = []float64{0.01, 0.02, 0.05, 0.1, 0.25, 0.5}
)

// prefixTally sums the bytes that lie within each of some prefixes.
type prefixTally struct {
	titles []sessions.Title
	timed  bool
	// limits ends with infinity, for whole titles.
	limits, bytes, fresh []float64
}

func newPrefixTally(titles []sessions.Title) *prefixTally {
	var longest float64
	var timed, untimed int
	for _, title := range titles {
		if title.Seconds > 0 && !title.Live {
			longest, timed = max(longest, title.Seconds), timed+1
		} else if title.Whole {
			untimed++
		}
	}
	p := &prefixTally{titles: titles, timed: timed > untimed, limits: prefixShares}
	if p.timed {
		shorter, _ := slices.BinarySearch(prefixSeconds, longest)
		p.limits = prefixSeconds[:shorter]
	}
	p.limits = append(slices.Clone(p.limits), math.Inf(1))
	p.bytes, p.fresh = make([]float64, len(p.limits)), make([]float64, len(p.limits))
	return p
}

func (p *prefixTally) add(f sessions.Fetch) {
	if p.timed {
		f.From, f.To = f.From*p.titles[f.Title].Seconds, f.To*p.titles[f.Title].Seconds
	}
	for i := len(p.limits) - 1; i >= 0 && f.From < p.limits[i] && f.To > f.From; i-- {
		within := min((p.limits[i]-f.From)/(f.To-f.From), 1)
		p.bytes[i], p.fresh[i] = p.bytes[i]+within*f.Bytes, p.fresh[i]+within*f.New
	}
}

func (p *prefixTally) result() []Prefix {
	whole := len(p.limits) - 1
	if p.bytes[whole] == 0 {
		return nil
	}
	prefixes := make([]Prefix, len(p.limits))
	for i, limit := range p.limits {
		prefixes[i] = Prefix{Share: min(limit, 1), Size: int64(math.Round(p.fresh[i])), ByteHitRatio: max(p.bytes[i]-p.fresh[i], 0) / p.bytes[whole]}
		if p.timed && i < whole {
			prefixes[i].Seconds, prefixes[i].Share = limit, 0
		}
	}
	return prefixes
}

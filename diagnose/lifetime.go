package diagnose

import (
	"math"

	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// significant is the gain, in nats, that a lifetime or a class must bring to be
// believed: about three verdicts that nothing else explains.
const significant = 12

// A rule gives the responses of a class their lifetime.
type rule struct {
	logged   bool  // a response's own lifetime comes first
	lifetime int64 // for the others; or cache.Never, or traces.Uncacheable
}

func (r rule) of(logged int64) int64 {
	if r.logged && logged != 0 {
		return logged
	}
	return r.lifetime
}

// A clock is how a cache tells that a lifetime is over.
type clock uint8

const (
	exactClock    clock = iota
	wholeSeconds        // it counts whole seconds, as Squid does
	throughSecond       // and serves to the end of the last one, as nginx does
)

// expiry returns when a copy fetched at the given time stops being fresh.
func (c clock) expiry(fetched, lifetime int64) int64 {
	switch {
	case lifetime > math.MaxInt64/4:
		return cache.Never
	case lifetime <= traces.AlwaysStale:
		return fetched
	case c == wholeSeconds:
		return floorSecond(fetched) + lifetime
	case c == throughSecond:
		return floorSecond(fetched) + lifetime + second
	}
	return fetched + lifetime
}

func (c clock) expired(o *observation, lifetime int64) bool {
	if c == exactClock {
		return o.age >= c.expiry(0, lifetime)
	}
	return o.wholeAge >= c.expiry(0, lifetime)
}

// cut finds the age that best divides expired copies from fresh ones. It is given
// observations from the oldest to the youngest.
type cut struct {
	sum, best float64 // the gain if all so far had expired, and if only the best first ones had
	age       int64   // of the last observation
	// The best cut lies above the fresh age, and no higher than the expired one.
	freshAge, expiredAge int64
	stored               bool // a verdict says that a copy had expired
}

func (c *cut) add(age int64, o *observation) {
	if age != c.age {
		if c.sum > c.best {
			c.best, c.freshAge, c.expiredAge = c.sum, age, c.age
		}
		c.age = age
	}
	c.sum += float64(o.gain)
	c.stored = c.stored || o.kind != verdict.Hit && o.kind != verdict.Miss
}

// lifetime returns the best lifetime and its gain. weight is that of a typical
// observation, by which the bar of significance rises.
func (c *cut) lifetime(weight float64) (lifetime int64, gain float64) {
	bar := significant * weight
	switch {
	case max(c.best, c.sum) < bar:
		return cache.Never, 0
	case c.best-c.sum < bar/2 && !c.stored:
		return traces.Uncacheable, c.sum
	case c.sum >= c.best:
		return max(roundest(0, c.age), traces.AlwaysStale), c.sum
	}
	return roundest(c.freshAge, c.expiredAge), c.best
}

// roundest returns the time above low and up to high that someone would most likely
// have written in a configuration.
func roundest(low, high int64) int64 {
	for _, seconds := range []float64{86400, 3600, 600, 300, 60, 30, 10, 5, 1, 0.5, 0.1} {
		unit := int64(seconds * second)
		if first, last := low/unit+1, high/unit; first <= last {
			return (first + last) / 2 * unit
		}
	}
	return high - (high-low)/2
}

// ruleFitter finds the best rule for a set of observations.
type ruleFitter struct {
	all, unlogged cut
	logged        float64 // the gain of the lifetimes that were logged
	rounding      float64 // what they lose within a second or so of their end
	weight        float64
	count         int
}

func (f *ruleFitter) add(age int64, o *observation, expiredAsLogged bool) {
	f.all.add(age, o)
	if o.lifetime == 0 {
		f.unlogged.add(age, o)
	} else if expiredAsLogged {
		f.logged += float64(o.gain)
	}
	if o.lifetime > 0 && max(o.age-o.lifetime, o.lifetime-o.age) < second*5/4 && expiredAsLogged == (o.gain < 0) {
		f.rounding += math.Abs(float64(o.gain))
	}
	f.weight += float64(o.weight)
	f.count++
}

func (f *ruleFitter) meanWeight() float64 { return max(f.weight/float64(max(f.count, 1)), 1) }

// rule prefers the logged lifetimes, unless the cache plainly overrides them.
func (f *ruleFitter) rule() (r rule, gain float64) {
	weight := f.meanWeight()
	fallback, gain := f.unlogged.lifetime(weight)
	gain += f.logged
	if lifetime, fitted := f.all.lifetime(weight); fitted > gain+f.rounding+significant*weight+math.Abs(gain)/20 {
		return rule{lifetime: lifetime}, fitted
	}
	return rule{logged: true, lifetime: fallback}, gain
}

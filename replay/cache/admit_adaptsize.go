package cache

import (
	"math"

	"github.com/wlab/wlab/internal/spec"
)

// adaptSize admits an object with chance exp(-size/scale), and now and then sets
// the scale that a Markov model of LRU predicts to give the best hit ratio (Berger,
// Sitaraman and Harchol-Balter, "AdaptSize: Orchestrating the Hot Object Memory
// Cache in a Content Delivery Network", NSDI 2017).
type adaptSize struct {
	scale                     float64
	random                    randomSource
	now, nextTuning, interval int64
	tracked                   store           // the objects lately requested
	requests                  column[float32] // halved at each tuning
}

const (
	// Intervals double from this one, so that a short trace is tuned too.
	firstTuning = 1 << 11
	// leastRequests is the faded count under which an object is no longer tracked.
	leastRequests = 0.25
)

func configureAdaptSize(args *spec.Args) filterConstructor {
	interval := int64(args.Int("interval", 1000, math.MaxInt32))
	return func(c Config, _ evicting) filter {
		return &adaptSize{
			scale: math.Inf(1), random: newRandomSource(c.Seed, adaptSizeStream),
			nextTuning: min(firstTuning, interval), interval: interval, tracked: newStore(c),
		}
	}
}

func (f *adaptSize) hit(r Request) {
	if slot := f.tracked.find(r.Object); slot != 0 {
		f.requests[slot]++
	} else if !f.tracked.cannotHold(r.Size) {
		f.requests.set(f.tracked.admit(r), 1)
	}
	if f.now++; f.now == f.nextTuning {
		f.nextTuning += min(f.now, f.interval)
		f.scale = bestScale(f.group(), float64(f.tracked.capacity))
		f.fade()
	}
}

func (f *adaptSize) admits(r Request) bool {
	f.hit(r)
	return f.random.unit() < math.Exp(-float64(r.Size)/f.scale)
}

func (f *adaptSize) fade() {
	for slot := range int32(len(f.requests)) {
		if f.requests[slot] /= 2; f.requests[slot] < leastRequests && f.tracked.entries[slot].resident {
			f.tracked.vacate(slot)
			f.tracked.freeSlot(slot)
		}
	}
}

// cohort is some objects of about one size and popularity.
type cohort struct{ objects, size, requests float64 } // size and requests are means

// group makes the model's cost independent of the number of objects.
func (f *adaptSize) group() []cohort {
	halfOctave := func(x float32) uint32 { return math.Float32bits(x) >> 22 }
	var cohorts []cohort
	positions := map[uint32]int{}
	for slot, requests := range f.requests {
		e := &f.tracked.entries[slot]
		if !e.resident {
			continue
		}
		key := halfOctave(float32(e.size))<<16 | halfOctave(requests)
		at, found := positions[key]
		if !found {
			at, positions[key] = len(cohorts), len(cohorts)
			cohorts = append(cohorts, cohort{})
		}
		c := &cohorts[at]
		c.objects++
		c.size += (float64(e.size) - c.size) / c.objects
		c.requests += (float64(requests) - c.requests) / c.objects
	}
	return cohorts
}

// bestScale tries powers of two across the sizes, since the hit ratio can have
// several peaks. It returns infinity, which admits all, unless a scale beats that.
func bestScale(cohorts []cohort, capacity float64) float64 {
	smallest, largest := math.Inf(1), 0.0
	for _, c := range cohorts {
		smallest, largest = min(smallest, c.size), max(largest, c.size)
	}
	best := math.Inf(1)
	mostHits := predictHits(cohorts, capacity, best)
	for scale := 4 * largest; scale >= smallest/4; scale /= 2 {
		if hits := predictHits(cohorts, capacity, scale); hits > mostHits {
			best, mostHits = scale, hits
		}
	}
	return best
}

// predictHits finds by bisection how long an unrequested object stays, as a share
// of the time observed, if the cache is to be just full.
func predictHits(cohorts []cohort, capacity, scale float64) float64 {
	const steps = 16
	// The paper's steady state alone favours a scale so small that it would never
	// be reached, so an object must also be admitted once in the time observed.
	admission, reached := make([]float64, len(cohorts)), make([]float64, len(cohorts))
	for i, c := range cohorts {
		admission[i] = math.Exp(-c.size / scale)
		reached[i] = -math.Expm1(-c.requests * admission[i])
	}
	var hits float64
	low, high := -20.0, 5.0
	for range steps {
		middle := (low + high) / 2
		stay, used := math.Exp(middle), 0.0
		hits = 0
		for i, c := range cohorts {
			odds := (math.Exp(min(c.requests*stay, 700)) - 1) * admission[i]
			residents := c.objects * reached[i] * (odds / (1 + odds))
			used += residents * c.size
			hits += residents * c.requests
		}
		if used > capacity {
			high = middle
		} else {
			low = middle
		}
	}
	return hits
}

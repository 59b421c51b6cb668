// Package prefetch is the cache of Kim, Choi, Jung, Kang, Park and Chung,
// "Clustered Multimedia NOD: Popularity-Based Article Prefetching and
// Placement", section 4. At the start of each window it loads the objects that
// the last one ranks highest; within a window its contents never change.
package prefetch

import (
	"math"
	"slices"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/minheap"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/periods"
	"github.com/wlab/wlab/traces"
)

// The parameters that Settings are read from.
var (
	WindowParam = catalog.Param{Name: "window", Default: "auto",
		Help: "time or requests between loads; auto is 30m, longer on a quiet trace, at most 1/16 of the trace"}
	SmoothingParam = catalog.Param{Name: "sf", Default: "0.5", Help: "smoothing factor, 0 to 1: the weight of the latest change in frequency"}
	SignParam      = catalog.Param{Name: "sign", Default: "fig7",
		Help: "fig7 favours rising objects, as the paper's Figure 7 does; eq1 damps changes, as its Equation 1 does"}
)

// habit lengthens the window on a quiet trace, since only objects requested in
// one window can fill the cache for the next.
func habit(t *traces.Trace, slots float64) periods.Habit {
	const fewestRequests, requestsBySlot = 2000, 4
	return periods.Habit{Time: 30 * time.Minute, Requests: int64(min(max(fewestRequests, requestsBySlot*slots), float64(t.Len())))}
}

// Settings describe a prefetching cache. With Smoothing 0 it ranks by frequency
// alone.
type Settings struct {
	Window    periods.Length
	Smoothing float64
	Damped    bool // the sign of Equation 1, not that of Figure 7
}

// ParseLBF reads the three parameters. It leaves a bad value for args.Err.
func ParseLBF(args *spec.Args) Settings {
	return Settings{
		Window: periods.Parse(args, WindowParam.Name), Smoothing: args.Float(SmoothingParam.Name, 0, 1),
		Damped: args.Choice(SignParam.Name, "fig7", "eq1") == "eq1",
	}
}

// Cache holds the objects of highest life-cycle based frequency (LBF).
type Cache struct {
	// OnLoad, if set, is told of each object that is fetched.
	OnLoad func(object int32, size int64)

	clock     periods.Clock
	window    int64 // the number of the current one, from 1
	smoothing float64
	damped    bool
	capacity  int64
	used      int64
	requests  periods.Tally
	articles  []article
	scored    []int32               // if damped, the objects that may score without a request
	queue     minheap.Heap[float64] // by minus the score
}

type article struct {
	size      int64   // on its latest request
	heldIn    int64   // the latest window for which it was chosen
	average   float64 // its smoothed frequency
	averageOf int64   // the window up to which average is settled
}

// New returns an empty cache for the objects of t, whose mean size is given in
// the unit of the capacity.
func New(t *traces.Trace, s Settings, capacity int64, meanSize float64) (*Cache, error) {
	clock, err := periods.NewClock(t, WindowParam.Name, s.Window, habit(t, float64(capacity)/meanSize))
	if err != nil {
		return nil, err
	}
	return &Cache{
		clock: clock, window: 1, smoothing: s.Smoothing, damped: s.Damped, capacity: capacity,
		requests: periods.NewTally(t.Objects()), articles: make([]article, t.Objects()),
	}, nil
}

// Request counts a request and reports whether the cache holds its object.
func (c *Cache) Request(object int32, size, time int64) (hit bool) {
	if ended := c.clock.Advance(time); ended > 0 {
		c.endWindows(ended)
	}
	c.requests.Add(object, 1)
	a := &c.articles[object]
	a.size = size
	return a.heldIn == c.window
}

// endWindows ends the current window, and the empty ones that follow it.
func (c *Cache) endWindows(ended int64) {
	c.rank()
	switch c.used = 0; {
	case ended == 1:
		c.load(c.window + 1)
	case c.damped:
		// After one empty window all scores fade alike, and the contents stay.
		c.load(c.window + 1)
		c.window, c.used, ended = c.window+1, 0, ended-1
		c.rank()
		c.load(c.window + ended)
	}
	c.window += ended
}

// faded is the score below which an object that is not held is no longer ranked.
const faded = 1e-6

// rank queues the objects by their LBF, f + a, for the window that ended.
//
// Figure 7's a(i) = sf (f(i) - f(i-1)) + (1-sf) a(i-1) equals sf (f(i) - m(i-1)),
// where m is the average of f smoothed by sf. An object without requests thus
// never scores above zero, and its m can be left to decay until it is next seen.
// Equation 1's a is the negative of that, so such an object scores sf m(i-1).
func (c *Cache) rank() {
	c.queue = c.queue[:0]
	objects := c.requests.Seen()
	if c.damped {
		c.scored = append(slices.DeleteFunc(c.scored, func(object int32) bool {
			a := &c.articles[object]
			return c.requests.Count(object) > 0 || a.average < faded && a.heldIn != c.window
		}), objects...)
		objects = c.scored
	}
	for _, object := range objects {
		a, frequency := &c.articles[object], float64(c.requests.Count(object))
		if idle := c.window - 1 - a.averageOf; idle > 0 && a.average > 0 {
			a.average *= math.Pow(1-c.smoothing, float64(idle))
		}
		// The conversion forbids a fused multiply-add, which only some processors have.
		change := float64(c.smoothing * (frequency - a.average))
		a.average, a.averageOf = a.average+change, c.window
		if c.damped {
			change = -change
		}
		if score := frequency + change; score > 0 {
			c.queue = append(c.queue, minheap.Item[float64]{Key: -score, ID: object})
		}
	}
	c.requests.Reset()
}

// load fills the cache for a later window, passing over what does not fit.
func (c *Cache) load(window int64) {
	c.queue.Init()
	for len(c.queue) > 0 && c.used < c.capacity {
		object := c.queue.Pop().ID
		a := &c.articles[object]
		if a.size > c.capacity-c.used {
			continue
		}
		if a.heldIn != c.window && c.OnLoad != nil {
			c.OnLoad(object, a.size)
		}
		a.heldIn = window
		c.used += a.size
	}
}

// Used returns the summed sizes of the objects held.
func (c *Cache) Used() int64 { return c.used }

// Window returns the length of a window as a named result.
func (c *Cache) Window() (name string, value float64) { return c.clock.Measure("prefetch_window") }

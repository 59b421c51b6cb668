package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/wlab/wlab/internal/lifestage"
)

// Locality summarises a trace as a cache sees it: a few hundred classes of
// objects that behave alike, and the number of requests over time.
type Locality struct {
	// Timeline is nil for a trace without times.
	Timeline *Timeline `json:"timeline,omitempty"`
	// Gaps[i] is the usual number of requests from one request for an object to
	// the next, when 2^(i/2) different objects are requested in that time.
	Gaps    []float64     `json:"gaps"`
	Classes []ObjectClass `json:"classes"`
	// Requesters is nil for a trace without clients and sites.
	Requesters *Requesters `json:"requesters,omitempty"`
}

// An ObjectClass is a set of objects of like popularity, size, birth and reuse.
// Places in the trace are shares of its requests, from 0 to 1. Sizes and
// distances are listed as equally likely values.
type ObjectClass struct {
	// Counts holds pairs: a number of objects, and the requests that they share evenly.
	Counts [][2]int64 `json:"counts"`
	// First holds evenly spaced quantiles of the place of an object's first request.
	First []float64 `json:"first"`
	// Lives holds the same for the time from first to last request, as a share of
	// what is left of the trace, over the objects with several requests.
	Lives []float64 `json:"lives,omitempty"`
	// Sizes is empty for a trace without sizes.
	Sizes []int64 `json:"sizes,omitempty"`
	// Resized is the share of repeated requests that give another size than the
	// object's first. NewSizes holds pairs: how often, relatively, and which size.
	Resized  float64    `json:"resized,omitempty"`
	NewSizes [][2]int64 `json:"new_sizes,omitempty"`
	// An object's repeated requests are divided into stages, which are shorter
	// towards both ends of its life. For each stage, Distances lists the number of
	// other objects requested since the object's last request, and Spans has the
	// mean share of the trace that it lasts.
	Distances [][]int64 `json:"distances,omitempty"`
	Spans     []float64 `json:"spans,omitempty"`
}

// Totals returns the number of objects in the class, and of their requests.
func (c *ObjectClass) Totals() (objects, requests int64) {
	for _, pair := range c.Counts {
		objects, requests = objects+pair[0], requests+pair[1]
	}
	return objects, requests
}

// Timeline says when a trace's requests came. Time is cut into slots, of which
// the first starts at Workload.Start and the last ends with its duration.
type Timeline struct {
	SlotSeconds float64 `json:"slot_seconds"`
	// Slot number Slots[i] had Requests[i] requests. Empty slots are left out.
	Slots    []int64 `json:"slots"`
	Requests []int64 `json:"requests"`
	// Gaps lists equally likely times between requests, relative to their slot's mean.
	Gaps []float64 `json:"gaps"`
	// TickSeconds is the resolution of the trace's times.
	TickSeconds float64 `json:"tick_seconds"`
}

func (l *Locality) validate() error {
	if l == nil {
		return nil
	}
	if len(l.Classes) == 0 {
		return errors.New("classes is empty; at least one is needed")
	}
	var objects, requests int64
	for i := range l.Classes {
		class := &l.Classes[i]
		err := class.validate()
		if (len(class.Sizes) == 0) != (len(l.Classes[0].Sizes) == 0) {
			err = errors.New("sizes must be given for every class or for none")
		}
		if err != nil {
			return under(fmt.Sprintf("classes.%d", i), err)
		}
		classObjects, classRequests := class.Totals()
		if objects, requests = objects+classObjects, requests+classRequests; objects > math.MaxInt32 || requests > MaxRequests {
			return fmt.Errorf("classes hold more than %d objects or %d requests", math.MaxInt32, int64(MaxRequests))
		}
	}
	return cmp.Or(someInRange("gaps", l.Gaps, 1, MaxRequests), under("timeline", l.Timeline.validate()),
		under("requesters", l.Requesters.validate()))
}

func (c *ObjectClass) validate() error {
	if len(c.Counts) == 0 {
		return errors.New("counts is empty; at least one pair is needed")
	}
	for i, pair := range c.Counts {
		err := cmp.Or(inRange("0", pair[0], 1, math.MaxInt32), inRange("1", pair[1], pair[0], MaxRequests))
		if err != nil {
			return under(fmt.Sprintf("counts.%d", i), err)
		}
	}
	if objects, requests := c.Totals(); requests > objects && (len(c.Distances) == 0 || len(c.Lives) == 0) {
		return errors.New("distances or lives is missing; objects that are requested again need both")
	}
	if len(c.Distances) > lifestage.Most {
		return fmt.Errorf("distances has %d lists; it can have at most %d", len(c.Distances), lifestage.Most)
	}
	if len(c.Spans) != len(c.Distances) {
		return fmt.Errorf("spans has %d values; it must have one for each of the %d lists of distances", len(c.Spans), len(c.Distances))
	}
	for i, distances := range c.Distances {
		if err := someInRange(fmt.Sprintf("distances.%d", i), distances, 0, math.MaxInt32); err != nil {
			return err
		}
	}
	for i, pair := range c.NewSizes {
		if err := cmp.Or(inRange("0", pair[0], 1, math.MaxInt32), inRange("1", pair[1], 1, math.MaxInt64)); err != nil {
			return under(fmt.Sprintf("new_sizes.%d", i), err)
		}
	}
	if c.Resized > 0 && len(c.NewSizes) == 0 {
		return errors.New("new_sizes is missing; resized needs it")
	}
	return cmp.Or(
		someInRange("first", c.First, 0, 1), ascending("first", c.First), allInRange("lives", c.Lives, 0, 1),
		ascending("lives", c.Lives), allInRange("spans", c.Spans, 0, 1),
		allInRange("sizes", c.Sizes, 1, math.MaxInt64),
		inRange("resized", c.Resized, 0, 1))
}

func (t *Timeline) validate() error {
	if t == nil {
		return nil
	}
	if len(t.Requests) != len(t.Slots) {
		return fmt.Errorf("requests has %d values; it must have one for each of the %d slots", len(t.Requests), len(t.Slots))
	}
	if err := inRange("slot_seconds", t.SlotSeconds, 1e-6, 10*longestTrace); err != nil {
		return err
	}
	for i := 1; i < len(t.Slots); i++ {
		if t.Slots[i] == t.Slots[i-1] {
			return fmt.Errorf("slots holds %d twice", t.Slots[i])
		}
	}
	return cmp.Or(
		someInRange("slots", t.Slots, 0, int64(longestTrace/t.SlotSeconds)), ascending("slots", t.Slots),
		someInRange("requests", t.Requests, 1, MaxRequests), someInRange("gaps", t.Gaps, 0, 1e12),
		inRange("tick_seconds", t.TickSeconds, 1e-6, t.SlotSeconds))
}

func allInRange[T int64 | float64](key string, values []T, low, high T) error {
	for i, value := range values {
		if value < low || value > high || math.IsNaN(float64(value)) {
			return inRange(fmt.Sprintf("%s.%d", key, i), value, low, high)
		}
	}
	return nil
}

func someInRange[T int64 | float64](key string, values []T, low, high T) error {
	if len(values) == 0 {
		return fmt.Errorf("%s is empty; at least one value is needed", key)
	}
	return allInRange(key, values, low, high)
}

func ascending[T int64 | float64](key string, values []T) error {
	for i := 1; i < len(values); i++ {
		if values[i] < values[i-1] {
			return fmt.Errorf("%s.%d is %v; it must not be below the %v before it", key, i, values[i], values[i-1])
		}
	}
	return nil
}

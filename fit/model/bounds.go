package model

import (
	"fmt"
	"math"
)

// An Interval is a 95% confidence interval.
type Interval struct {
	Low  float64 `json:"low"`
	High float64 `json:"high"`
}

// Contains reports whether value lies in the interval, ends included.
func (i Interval) Contains(value float64) bool { return i.Low <= value && value <= i.High }

// Wide reports whether the interval of a positive quantity spans more than an order
// of magnitude. The data then do not fix the quantity, and its estimate is not printed.
func (i Interval) Wide() bool { return !(i.High <= 10*i.Low) }

// inRange returns an error that names key unless low <= value <= high.
func inRange[T int | int64 | float64](key string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v; it must be from %v to %v", key, value, low, high)
}

// under puts the key of the enclosing object before the key that err starts with.
func under(key string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s.%w", key, err)
}

// validWeights checks relative weights, which need not sum to 1.
func validWeights(key string, weights []float64) error {
	total := 0.0
	for _, weight := range weights {
		if weight < 0 || math.IsNaN(weight) || weight > 1e15 {
			return fmt.Errorf("%s holds the weight %v; each must be from 0 to 1e15", key, weight)
		}
		total += weight
	}
	if total < 1e-12 {
		return fmt.Errorf("%s has no weight above 0; at least one is needed", key)
	}
	return nil
}

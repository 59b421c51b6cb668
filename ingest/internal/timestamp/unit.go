package timestamp

import (
	"math"
	"slices"
	"time"
)

// Two units stand for a starting point as well.
const (
	// SerialDay counts days from 30 December 1899, as spreadsheets do.
	SerialDay = 24 * time.Hour
	// windowsTick counts from 1601.
	windowsTick = 100 * time.Nanosecond
)

// Doubt is what the user should know of a unit that SettleUnit has chosen.
type Doubt uint8

// The doubts.
const (
	NoDoubt Doubt = iota
	TakenAsSerial
	MaybeSerial
	UnlikelyYear
)

// SettleUnit gives a column of numbers one unit, from a sample of them. Judged one
// by one, times that count from the start of a trace would change unit as they grow.
// A column that is called a date is the likelier to be a spreadsheet's.
func (p *Parser) SettleUnit(numbers []float64, calledDate bool) Doubt {
	const year1973, year1985, year2070 = 1e8, 4.7e8, 3.2e9 // in seconds
	const year2000, year2060 = 36526, 58441                // in serial days
	// Zero is a start or a missing time, and says nothing of the unit.
	numbers = slices.DeleteFunc(slices.Sorted(slices.Values(numbers)), func(x float64) bool { return x == 0 })
	if p.Unit = time.Second; len(numbers) == 0 {
		return NoDoubt
	}
	low, middle, high := numbers[len(numbers)/4], numbers[len(numbers)/2], numbers[len(numbers)*3/4]
	switch {
	case numbers[0] >= year2000 && numbers[len(numbers)-1] < year2060:
		if !calledDate && !areWholeSecondsOfDays(numbers) {
			return MaybeSerial
		}
		p.Unit = SerialDay
		return TakenAsSerial
	case middle < year1973, high > 2.5*low:
		return NoDoubt
	}
	p.Unit = unitOf(middle)
	if seconds := middle * p.Unit.Seconds(); p.Unit != windowsTick && (seconds < year1985 || seconds > year2070) {
		return UnlikelyYear
	}
	return NoDoubt
}

// areWholeSecondsOfDays reports whether the fractions are 86,400ths, and not
// merely the hundredths that any clock may have.
func areWholeSecondsOfDays(numbers []float64) bool {
	near := func(x, within float64) bool { return math.Abs(x-math.Round(x)) < within }
	return !slices.ContainsFunc(numbers, func(x float64) bool { return !near(x*secondsADay, 0.05) }) &&
		slices.ContainsFunc(numbers, func(x float64) bool { return !near(x*1000, 0.001) })
}

// unitOf returns the unit that puts a number since 1970 between 1973 and 5138, or
// seconds for a smaller one. As nanoseconds, the ticks of Windows would lie in 1973
// and 1974, when nobody logged nanoseconds.
func unitOf(number float64) time.Duration {
	switch {
	case number < 1e11:
		return time.Second
	case number < 1e14:
		return time.Millisecond
	case number < 1e17:
		return time.Microsecond
	case number >= windowsEpoch && number < 1.4e17:
		return windowsTick
	}
	return time.Nanosecond
}

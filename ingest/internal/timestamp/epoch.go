package timestamp

import (
	"bytes"
	"math"
	"strconv"
	"time"

	"github.com/wlab/wlab/ingest/internal/digits"
)

// The start of 1970 in windowsTick and in SerialDay.
const (
	windowsEpoch = 116_444_736_000_000_000
	serialEpoch  = 25569
)

// number reads a time that is a plain number, or gives ErrInvalid.
func (p *Parser) number(b []byte) (int64, error) {
	value, length := digits.Leading(b[:min(len(b), digits.Most)])
	c, whole := cursor{text: b, at: length}, int64(value)
	if length == 0 || whole < 0 {
		return 0, ErrInvalid
	}
	var nanos int64
	if c.skip('.') || c.skip(',') {
		nanos = c.fraction()
	}
	if !c.done() {
		var ok bool
		if whole, nanos, ok = scientific(b, c.peek()); !ok {
			return 0, ErrInvalid
		}
	}
	unit := p.Unit
	if unit == 0 {
		if length == 14 && b[0] <= '2' { // 20060102150405; as milliseconds, past 2286
			if t, err := p.calendar(b); err == nil {
				return t, nil
			}
		}
		if unit = unitOf(float64(whole)); p.Numbers != nil {
			*p.Numbers = append(*p.Numbers, float64(whole)+float64(nanos)/1e9)
		}
	}
	switch unit {
	case time.Nanosecond:
		return whole / 1000, nil
	case windowsTick:
		return (whole - windowsEpoch) / 10, nil
	case SerialDay:
		whole -= serialEpoch
		if whole > latest/(secondsADay*second) {
			return 0, ErrUnit
		}
		// A spreadsheet's fraction is not good to more than milliseconds.
		return whole*secondsADay*second + (nanos*secondsADay+500_000)/1_000_000*1000, nil
	}
	micros := unit.Microseconds()
	if whole > latest/micros {
		return 0, ErrUnit
	}
	return whole*micros + nanos*micros/1e9, nil
}

// scientific reads "1.7e+09", as JSON encoders write floats.
func scientific(b []byte, next byte) (whole, nanos int64, ok bool) {
	if next != 'e' && next != 'E' || bytes.IndexByte(b, '_') >= 0 {
		return 0, 0, false
	}
	x, err := strconv.ParseFloat(string(b), 64)
	if err != nil || x > 9e18 {
		return 0, 0, false
	}
	integer, fraction := math.Modf(x)
	return int64(integer), int64(math.Round(fraction*1e6)) * 1000, true
}

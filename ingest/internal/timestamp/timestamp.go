// Package timestamp reads the times found in logs as microseconds since 1970,
// without allocating and without being told their layout.
package timestamp

import (
	"bytes"
	"errors"
	"time"
)

// The ways in which a time is refused.
var (
	ErrInvalid   = errors.New("not a time")
	ErrUnit      = errors.New("too large a number for its unit")
	ErrAmbiguous = errors.New("day and month could be either way round")
)

// Order says which comes first in a date like 01/02/2024.
type Order uint8

// An unknown order is learnt from the first date that can be read only one way.
const (
	UnknownOrder Order = iota
	DayFirst
	MonthFirst
)

const (
	second      = 1_000_000
	secondsADay = 86400
	latest      = 253402300800*second - 1 // the end of the year 9999
)

// Parser reads times. It remembers recent work, so each goroutine needs its
// own copy. The zero value takes times without a zone as UTC.
type Parser struct {
	Zone  *time.Location
	Order Order
	Unit  time.Duration // of plain numbers; 0 judges each by its magnitude
	// Numbers, if set, gathers those that were so judged, for SettleUnit.
	Numbers *[]float64

	day       [12]byte // "02/Jan/2006:" of the last call to Common
	dayOffset [6]byte  // and its " -0700"
	dayStart  int64

	isoDay      [11]byte // "2006-01-02T" of the last call to universal
	isoDayStart int64

	zoneKnown               bool
	zoneQuarter, zoneOffset int64
}

// Parse reads a date and time in any usual layout, or a number since 1970.
func (p *Parser) Parse(b []byte) (int64, error) {
	if len(b) > 2 && b[0] == '[' && b[len(b)-1] == ']' {
		b = b[1 : len(b)-1]
	}
	if t, ok := p.Common(b); ok {
		return t, nil
	}
	if t, ok := p.universal(b); ok {
		return t, nil
	}
	b = bytes.TrimSpace(b)
	if t, err := p.number(b); err != ErrInvalid { //nolint:errorlint // It is never wrapped, and this is a hot path.
		return t, err
	}
	return p.calendar(b)
}

// CommonLength is the length of "02/Jan/2006:15:04:05 -0700".
const CommonLength = 26

// Common reads only the layout of the Common Log Format. While the day stays
// the same it looks at nothing but the time of day.
func (p *Parser) Common(b []byte) (int64, bool) {
	if len(b) != CommonLength || b[11] != ':' || b[14] != ':' || b[17] != ':' || b[20] != ' ' || b[2] != '/' {
		return 0, false
	}
	hour, minute, seconds := twoDigits(b[12], b[13]), twoDigits(b[15], b[16]), twoDigits(b[18], b[19])
	if hour > 23 || minute > 59 || seconds > 60 {
		return 0, false
	}
	sinceMidnight := int64(hour*3600+minute*60+seconds) * second
	if [12]byte(b) != p.day || [6]byte(b[20:]) != p.dayOffset {
		if b[21] != '+' && b[21] != '-' {
			return 0, false
		}
		t, err := p.calendar(b)
		if err != nil {
			return 0, false
		}
		p.day, p.dayOffset, p.dayStart = [12]byte(b), [6]byte(b[20:]), t-sinceMidnight
	}
	return p.dayStart + sinceMidnight, true
}

// universal is Common for "2006-01-02T15:04:05.999Z", which most JSON logs have.
func (p *Parser) universal(b []byte) (int64, bool) {
	const clockEnd = len("2006-01-02T15:04:05")
	if len(b) <= clockEnd || b[len(b)-1] != 'Z' || b[4] != '-' || b[7] != '-' || b[10] != 'T' || b[13] != ':' || b[16] != ':' {
		return 0, false
	}
	hour, minute, seconds := twoDigits(b[11], b[12]), twoDigits(b[14], b[15]), twoDigits(b[17], b[18])
	sinceMidnight := int64(hour*3600+minute*60+seconds) * second
	c := cursor{text: b, at: clockEnd}
	if c.skip('.') {
		sinceMidnight += c.fraction() / 1000
	}
	if hour > 23 || minute > 59 || seconds > 59 || c.at != len(b)-1 {
		return 0, false
	}
	if [11]byte(b) != p.isoDay {
		if twoDigits(b[0], b[1]) > 99 || twoDigits(b[2], b[3]) > 99 || twoDigits(b[5], b[6]) > 99 || twoDigits(b[8], b[9]) > 99 {
			return 0, false
		}
		t, err := p.calendar(b)
		if err != nil {
			return 0, false
		}
		p.isoDay, p.isoDayStart = [11]byte(b), t-sinceMidnight
	}
	return p.isoDayStart + sinceMidnight, true
}

// twoDigits returns 100 unless both bytes are digits.
func twoDigits(tens, ones byte) int {
	if tens-'0' > 9 || ones-'0' > 9 {
		return 100
	}
	return int(tens-'0')*10 + int(ones-'0')
}

// fromLocal turns the seconds on a wall clock in p.Zone into seconds in UTC.
// Offsets change on the quarter hour, so one look-up serves a whole quarter.
func (p *Parser) fromLocal(wall int64) int64 {
	if p.Zone == nil || p.Zone == time.UTC {
		return wall
	}
	if quarter := wall / 900; !p.zoneKnown || quarter != p.zoneQuarter {
		t := time.Unix(wall, 0).UTC()
		local := time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), 0, p.Zone)
		p.zoneKnown, p.zoneQuarter, p.zoneOffset = true, quarter, wall-local.Unix()
	}
	return wall - p.zoneOffset
}

package formats

import (
	"errors"
	"slices"
	"strings"

	"github.com/wlab/wlab/ingest/internal/timestamp"
)

// teachClock settles from the whole sample what one value cannot: the unit of
// times that are plain numbers, and whether the day or the month comes first.
func (s *Sample) teachClock(layout *Layout) {
	pupil := layout.Parser.Fork()
	var numbers []float64
	if clock := clockOf(pupil); clock != nil {
		clock.Numbers = &numbers
	}
	for _, line := range s.Lines[layout.Preamble:] {
		var r Record
		if len(line) > 0 && pupil.Parse(line, &r) == Request {
			layout.Timed = layout.Timed || r.Time != 0
		}
	}
	clock := clockOf(layout.Parser)
	if clock == nil {
		return
	}
	clock.Order = clockOf(pupil).Order
	if layout.GuessedUnit = clock.Unit == 0 && len(numbers) > 0; !layout.GuessedUnit {
		return
	}
	named := slices.ContainsFunc(layout.Fields, func(f Field) bool {
		return (f.Role == "time" || f.Role == "date") && strings.Contains(strings.ToLower(f.Column), "date")
	})
	if note := clockNotes[clock.SettleUnit(numbers, named)]; note != "" {
		layout.Notes = append(layout.Notes, note)
	}
}

var clockNotes = map[timestamp.Doubt]string{
	timestamp.TakenAsSerial: "the times are read as a spreadsheet's serial dates; if they are seconds, pass --time-unit s",
	timestamp.MaybeSerial:   "the times are read as seconds, but could be a spreadsheet's serial dates; pass --time-unit excel, or confirm with --time-unit s",
	timestamp.UnlikelyYear:  "counted from 1970, the times fall in an unlikely year; if they count from another start, give their unit with --time-unit",
}

// clockOf returns nil for a format whose times leave no doubt.
func clockOf(p Parser) *timestamp.Parser {
	if clocked, ok := p.(interface{ clock() *timestamp.Parser }); ok {
		return clocked.clock()
	}
	return nil
}

// timeVerdict gives the reason to skip a line for an error of the clock.
func timeVerdict(err error) Verdict {
	switch {
	case errors.Is(err, timestamp.ErrAmbiguous):
		return AmbiguousDate
	case errors.Is(err, timestamp.ErrUnit):
		return OtherUnit
	}
	return BadTime
}

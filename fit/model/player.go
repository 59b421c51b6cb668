package model

import (
	"cmp"
	"fmt"
)

// Player says how sessions become requests, when a trace is generated with a
// delivery. A value of 0, or an empty ladder, takes the default.
type Player struct {
	// Live makes each object a channel, which a session joins where it is now.
	Live bool `json:"live,omitempty"`
	// SegmentSeconds is the length of a segment or a range; 4 by default.
	SegmentSeconds float64 `json:"segment_seconds,omitempty"`
	// BufferSeconds is how far a player fetches ahead; 30 by default. On a live
	// channel it is three segments.
	BufferSeconds float64 `json:"buffer_seconds,omitempty"`
	// Ladder holds the renditions, each with its share of the time played. For each
	// title it is scaled, with the sound, so that its mean is the title's bit rate.
	Ladder []BitRate `json:"ladder,omitempty"`
	// AudioBitsPerSecond is 128,000 by default.
	AudioBitsPerSecond float64 `json:"audio_bits_per_second,omitempty"`
	// SwitchSeconds and SeekSeconds are the mean times between a player's choices
	// of rendition, and between a viewer's seeks; 180 and 600 by default.
	SwitchSeconds float64 `json:"switch_seconds,omitempty"`
	SeekSeconds   float64 `json:"seek_seconds,omitempty"`
}

// WithDefaults returns a copy with every value set. p may be nil.
func (p *Player) WithDefaults() *Player {
	full := *cmp.Or(p, &Player{})
	full.SegmentSeconds, full.BufferSeconds = cmp.Or(full.SegmentSeconds, 4), cmp.Or(full.BufferSeconds, 30)
	full.SwitchSeconds, full.SeekSeconds = cmp.Or(full.SwitchSeconds, 180), cmp.Or(full.SeekSeconds, 600)
	if full.AudioBitsPerSecond = cmp.Or(full.AudioBitsPerSecond, 128_000); len(full.Ladder) == 0 {
		full.Ladder = []BitRate{{800_000, 0.1}, {2_000_000, 0.25}, {3_500_000, 0.35}, {6_000_000, 0.3}}
	}
	return &full
}

func (p *Player) validate() error {
	const mostRungs = 32
	switch {
	case p == nil:
		return nil
	case len(p.Ladder) > mostRungs:
		return fmt.Errorf("ladder has %d renditions; it can have at most %d", len(p.Ladder), mostRungs)
	}
	return cmp.Or(
		unsetOrInRange("segment_seconds", p.SegmentSeconds, 0.1, 3600), unsetOrInRange("buffer_seconds", p.BufferSeconds, 0.1, maxSeconds),
		unsetOrInRange("audio_bits_per_second", p.AudioBitsPerSecond, 1, 1e11), validBitRates("ladder", p.Ladder),
		unsetOrInRange("switch_seconds", p.SwitchSeconds, 0.1, maxSeconds), unsetOrInRange("seek_seconds", p.SeekSeconds, 0.1, maxSeconds))
}

package model

import (
	"cmp"
	"fmt"
)

// Streams describes objects that are played: each has a length and a constant bit
// rate, drawn independently, and its size is their product.
type Streams struct {
	// Summary describes the streams in plain words.
	Summary string `json:"summary,omitempty"`
	// Durations is a mixture of normal distributions of the objects' lengths.
	Durations []DurationClass `json:"durations"`
	// BitRates is empty for a log that does not say how many bytes were sent.
	BitRates []BitRate `json:"bit_rates,omitempty"`
	// Watching is nil when every stream is played to its end.
	Watching *Watching `json:"watching,omitempty"`
	// Player is nil for the default one.
	Player *Player `json:"player,omitempty"`
}

// A DurationClass is one normal distribution of lengths, with its relative weight among objects.
type DurationClass struct {
	Share       float64 `json:"share"`
	MeanSeconds float64 `json:"mean_seconds"`
	SDSeconds   float64 `json:"sd_seconds"`
	// Complete, where given, replaces Watching.Complete for this class.
	Complete *float64 `json:"complete,omitempty"`
}

// A BitRate is one encoding rate, with its relative weight among objects.
type BitRate struct {
	BitsPerSecond float64 `json:"bits_per_second"`
	Share         float64 `json:"share"`
}

// Watching says how much of a stream a session plays. A share Complete plays it
// all. Of the others, a share Early stops after an exponential time, truncated at
// CutoffSeconds or the stream's end; the rest stop evenly between the cut-off and
// the end. In a stream no longer than the cut-off, all the others stop early.
type Watching struct {
	Complete float64 `json:"complete"`
	Early    float64 `json:"early"`
	// EarlyMeanSeconds is the mean of the exponential distribution before truncation.
	EarlyMeanSeconds float64 `json:"early_mean_seconds"`
	CutoffSeconds    float64 `json:"cutoff_seconds"`
	// MeanShare is the mean share of a stream that the log's sessions played.
	MeanShare float64 `json:"mean_share,omitempty"`
	// Reached[i] is the share of the log's sessions that played at least i tenths of the stream.
	Reached []float64 `json:"reached,omitempty"`
}

// maxSeconds bounds every length of a stream: about three years.
const maxSeconds = 1e8

// Validate reports the first impossible value, by its key.
func (s *Streams) Validate() error {
	if s == nil {
		return nil
	}
	var shares []float64
	for i, class := range s.Durations {
		shares = append(shares, class.Share)
		if err := class.validate(); err != nil {
			return under(fmt.Sprintf("durations.%d", i), err)
		}
	}
	return cmp.Or(validWeights("durations", shares), validBitRates("bit_rates", s.BitRates),
		under("watching", s.Watching.validate()), under("player", s.Player.validate()))
}

func (c DurationClass) validate() error {
	if c.Complete != nil {
		if err := inRange("complete", *c.Complete, 0, 1); err != nil {
			return err
		}
	}
	return cmp.Or(inRange("mean_seconds", c.MeanSeconds, 1e-6, maxSeconds), inRange("sd_seconds", c.SDSeconds, 0, maxSeconds))
}

func validBitRates(key string, rates []BitRate) error {
	if len(rates) == 0 {
		return nil
	}
	var shares []float64
	for i, rate := range rates {
		shares = append(shares, rate.Share)
		if err := inRange("bits_per_second", rate.BitsPerSecond, 1, 1e11); err != nil {
			return under(fmt.Sprintf("%s.%d", key, i), err)
		}
	}
	return validWeights(key, shares)
}

func (w *Watching) validate() error {
	if w == nil {
		return nil
	}
	return cmp.Or(
		inRange("complete", w.Complete, 0, 1),
		inRange("early", w.Early, 0, 1),
		inRange("early_mean_seconds", w.EarlyMeanSeconds, 1e-6, maxSeconds),
		inRange("cutoff_seconds", w.CutoffSeconds, 1e-6, maxSeconds))
}

package model

import (
	"cmp"
	"fmt"

	"github.com/wlab/wlab/fit/internal/selection"
)

// The orders in which Multi-Selection Zipf ranks its groups.
const (
	OrderRankSum       = "rank_sum"
	OrderLexicographic = "lexicographic"
)

// MultiSelectionZipf models visits that each ask for K different articles. The
// groups of K are ranked, and the group of rank r has the weight r^-Theta. K
// times an article's probability is the chance that a visit includes it.
type MultiSelectionZipf struct {
	K       int     `json:"k"`
	Theta   float64 `json:"theta"`
	Objects int     `json:"objects"`
	// Order is OrderRankSum, which "" also means, or OrderLexicographic.
	Order string `json:"order,omitempty"`
	// Approximate is set when the fit extended the exact curve of a smaller catalogue.
	Approximate bool `json:"approximate,omitempty"`
	// Visits is what the log's clients did, to hold beside K.
	Visits *Visits `json:"visits,omitempty"`
	// Windows are fits to short parts of the log, which is what the law was made for.
	Windows []WindowFit `json:"windows,omitempty"`
}

// Visits counts the different objects that a client asks for before it pauses for GapSeconds.
type Visits struct {
	Count         int64   `json:"count"`
	GapSeconds    float64 `json:"gap_seconds"`
	MeanObjects   float64 `json:"mean_objects"`
	MedianObjects float64 `json:"median_objects"`
}

// A WindowFit is Multi-Selection Zipf fitted to one window of a log.
type WindowFit struct {
	// StartSeconds counts from the log's first request.
	StartSeconds float64 `json:"start_seconds"`
	Seconds      float64 `json:"seconds"`
	Requests     int64   `json:"requests"`
	Objects      int     `json:"objects"`
	K            int     `json:"k"`
	Theta        float64 `json:"theta"`
	// BICGain is Zipf's BIC less this law's: above 0 the law beats Zipf.
	BICGain float64 `json:"bic_gain"`
	Fit     string  `json:"fit"`
}

func (m *MultiSelectionZipf) weights() []float64 {
	if m.Order == OrderLexicographic {
		return selection.Lexicographic(m.Objects, m.K).Probabilities(m.Theta)
	}
	return selection.RankSum(m.Objects, m.K).Probabilities(m.Theta)
}

func (m *MultiSelectionZipf) validate() error {
	if m.Order != "" && m.Order != OrderRankSum && m.Order != OrderLexicographic {
		return fmt.Errorf("order is %q; it must be %s or %s", m.Order, OrderRankSum, OrderLexicographic)
	}
	return cmp.Or(validCatalogue(m.Objects), inRange("k", m.K, 1, min(m.Objects, selection.MaxK)), inRange("theta", m.Theta, 0, 10))
}

// computable refuses a law whose exact probabilities would take gigabytes or minutes.
func (m *MultiSelectionZipf) computable() error {
	limit := 100_000_000
	if m.Order == OrderLexicographic {
		limit = 10_000_000
	}
	if m.Objects > limit/m.K {
		return fmt.Errorf("objects is %d; with k = %d it can be at most %d", m.Objects, m.K, limit/m.K)
	}
	return nil
}

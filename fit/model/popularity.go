package model

import (
	"errors"
	"fmt"
	"strings"
)

// The names of the popularity laws, as values of Popularity.Best and as JSON keys.
const (
	LawZipf                 = "zipf"
	LawGeneralizedZipf      = "generalized_zipf"
	LawZipfMandelbrot       = "zipf_mandelbrot"
	LawPiecewiseZipf        = "piecewise_zipf"
	LawStretchedExponential = "stretched_exponential"
	LawExponential          = "exponential"
	LawMultiSelectionZipf   = "multi_selection_zipf"
	LawPowerLawTail         = "power_law_tail"
)

// The verdicts on how well a law fits.
const (
	FitGood    = "good"    // the data do not reject the law
	FitClose   = "close"   // rejected, but the error is small
	FitPoor    = "poor"    // rejected, and the error is large
	FitUnknown = "unknown" // too little data to tell
)

// Popularity says how requests are shared among objects. A hand-written model
// needs one law; a fitted one holds each law that was tried, and the evidence for it.
type Popularity struct {
	// Best names the law that drives the generator. It may be empty when only one is given.
	Best string `json:"best,omitempty"`
	// Summary says in plain words which law fits best, and how well.
	Summary string `json:"summary,omitempty"`

	Zipf                 *Zipf                 `json:"zipf,omitempty"`
	GeneralizedZipf      *GeneralizedZipf      `json:"generalized_zipf,omitempty"`
	ZipfMandelbrot       *ZipfMandelbrot       `json:"zipf_mandelbrot,omitempty"`
	PiecewiseZipf        *PiecewiseZipf        `json:"piecewise_zipf,omitempty"`
	StretchedExponential *StretchedExponential `json:"stretched_exponential,omitempty"`
	Exponential          *Exponential          `json:"exponential,omitempty"`
	MultiSelectionZipf   *MultiSelectionZipf   `json:"multi_selection_zipf,omitempty"`
	PowerLawTail         *PowerLawTail         `json:"power_law_tail,omitempty"`

	// Ranking compares the laws on one likelihood. The first is the best: that with
	// the least BIC of those that do not fit poorly, if there are any. The rest follow by BIC.
	Ranking  []Score         `json:"ranking,omitempty"`
	Observed *ObservedCounts `json:"observed,omitempty"`
}

// A Score is one law's result on the likelihood that all laws share.
type Score struct {
	Law           string  `json:"law"`
	Parameters    int     `json:"parameters"`
	LogLikelihood float64 `json:"log_likelihood"`
	AIC           float64 `json:"aic"`
	BIC           float64 `json:"bic"`
	// PValue tests the hypothesis that the law made the data.
	PValue float64 `json:"p_value"`
	// KS is the largest distance between the observed and fitted distributions of counts.
	KS float64 `json:"ks"`
	// Misplaced is the share of requests that would have to move to another rank
	// for the observed rank-frequency curve to equal the fitted one.
	Misplaced float64 `json:"misplaced"`
	// Fit is FitGood, FitClose, FitPoor or FitUnknown.
	Fit string `json:"fit"`
	// Expected is the fitted count at each of ObservedCounts.Ranks.
	Expected []float64 `json:"expected,omitempty"`
	// Generated describes counts drawn from the law as the model holds it.
	Generated *GeneratedCounts `json:"generated,omitempty"`
}

// GeneratedCounts holds as many requests as the log has, drawn from a law, against the log.
type GeneratedCounts struct {
	// Objects is the number of objects that were drawn at least once.
	Objects int `json:"objects"`
	// ShareError is the largest difference in the share of requests that goes to the
	// top objects, from the top 0.5% to the top 50% of the log's number. It is the
	// error in the hit ratio of a cache that holds them.
	ShareError float64 `json:"share_error"`
}

// ObservedCounts describes the request counts of a log without assuming a law.
type ObservedCounts struct {
	// Summary says in plain words how skewed the traffic is.
	Summary  string `json:"summary"`
	Requests int64  `json:"requests"`
	Objects  int    `json:"objects"`
	// OneHitShare is the share of objects requested exactly once.
	OneHitShare float64 `json:"one_hit_share"`
	// The shares of requests that go to the most popular 1% and 10% of objects.
	Top1PercentShare  float64 `json:"top_1_percent_share"`
	Top10PercentShare float64 `json:"top_10_percent_share"`
	Gini              float64 `json:"gini"`
	// Counts[i] is the request count of the object of rank Ranks[i].
	Ranks  []int   `json:"ranks"`
	Counts []int64 `json:"counts"`
	// AtLeast[i] objects have Thresholds[i] requests or more.
	Thresholds []int64 `json:"thresholds"`
	AtLeast    []int   `json:"at_least"`
}

// A law gives each rank of a catalogue a weight.
type law interface {
	validate() error
	weights() []float64
}

type namedLaw struct {
	name  string
	given bool
	law   law
}

func (p *Popularity) laws() []namedLaw {
	return []namedLaw{
		{LawZipf, p.Zipf != nil, p.Zipf},
		{LawGeneralizedZipf, p.GeneralizedZipf != nil, p.GeneralizedZipf},
		{LawZipfMandelbrot, p.ZipfMandelbrot != nil, p.ZipfMandelbrot},
		{LawStretchedExponential, p.StretchedExponential != nil, p.StretchedExponential},
		{LawExponential, p.Exponential != nil, p.Exponential},
		{LawMultiSelectionZipf, p.MultiSelectionZipf != nil, p.MultiSelectionZipf},
		{LawPiecewiseZipf, p.PiecewiseZipf != nil, p.PiecewiseZipf},
		{LawPowerLawTail, p.PowerLawTail != nil, p.PowerLawTail},
	}
}

func (p *Popularity) chosen() (namedLaw, error) {
	var given, all []string
	var last namedLaw
	for _, candidate := range p.laws() {
		all = append(all, candidate.name)
		if !candidate.given {
			continue
		}
		if candidate.name == p.Best {
			return candidate, nil
		}
		given, last = append(given, candidate.name), candidate
	}
	switch {
	case len(given) == 0:
		return namedLaw{}, fmt.Errorf("best has no law to name; give one of %s", strings.Join(all, ", "))
	case len(given) == 1 && p.Best == "":
		return last, nil
	}
	return namedLaw{}, fmt.Errorf("best is %q; it must name a law that the model holds: %s", p.Best, strings.Join(given, ", "))
}

// Law returns the name of the law that Weights uses, or "" if there is none.
func (p *Popularity) Law() string {
	if p == nil {
		return ""
	}
	chosen, _ := p.chosen()
	return chosen.name
}

// Validate reports the first impossible value, by its key.
func (p *Popularity) Validate() error {
	if p == nil {
		return nil
	}
	for _, candidate := range p.laws() {
		if !candidate.given {
			continue
		}
		if err := candidate.law.validate(); err != nil {
			return under(candidate.name, err)
		}
	}
	_, err := p.chosen()
	return err
}

// Weights returns the probability of each rank under the law that Best names,
// most popular first. They sum to 1; the last ones may be 0.
func (p *Popularity) Weights() ([]float64, error) {
	if p == nil {
		return nil, errors.New("the model has no popularity law")
	}
	if err := p.Validate(); err != nil {
		return nil, under("popularity", err)
	}
	chosen, _ := p.chosen()
	if chosen.name == LawMultiSelectionZipf {
		if err := p.MultiSelectionZipf.computable(); err != nil {
			return nil, under("popularity."+chosen.name, err)
		}
	}
	weights := chosen.law.weights()
	total := 0.0
	for _, weight := range weights {
		total += weight
	}
	for i := range weights {
		weights[i] /= total
	}
	return weights, nil
}

// LawTitle returns a law's name as it is written in a sentence or a legend.
func LawTitle(name string) string {
	switch name {
	case LawZipf:
		return "Zipf"
	case LawGeneralizedZipf:
		return "generalised Zipf"
	case LawZipfMandelbrot:
		return "Zipf-Mandelbrot"
	case LawPiecewiseZipf:
		return "piecewise Zipf"
	case LawMultiSelectionZipf:
		return "Multi-Selection Zipf"
	case LawPowerLawTail:
		return "power-law tail"
	}
	return strings.ReplaceAll(name, "_", " ")
}

package model

import (
	"cmp"
	"fmt"
	"math"

	"github.com/wlab/wlab/fit/internal/hurwitz"
)

// MaxObjects is the largest catalogue that a popularity law may have.
const MaxObjects = 500_000_000

const maxExponent = 20.0

func validCatalogue(objects int) error { return inRange("objects", objects, 1, MaxObjects) }

func tabulate(objects int, weight func(rank float64) float64) []float64 {
	weights := make([]float64, objects)
	for i := range weights {
		weights[i] = weight(float64(i + 1))
	}
	return weights
}

// power is math.Pow for a positive base, at a third of its cost.
func power(base, exponent float64) float64 { return math.Exp(exponent * math.Log(base)) }

// Zipf gives rank i the weight i^-Alpha. The Alpha and Objects of a fit are those
// that regenerate the log best when they are applied from rank 1.
type Zipf struct {
	// Summary says in plain words what the exponent is, and how well it regenerates the log.
	Summary string  `json:"summary,omitempty"`
	Alpha   float64 `json:"alpha"`
	// Objects is the size of the catalogue, objects never requested included.
	Objects int `json:"objects"`
	// Matched says that the log rejects Zipf, so that no exponent is the true one.
	// Alpha is then matched to the shares that the top objects draw, and Objects to
	// the number seen. The intervals span the values that match single shares.
	Matched         bool      `json:"matched,omitempty"`
	AlphaInterval   *Interval `json:"alpha_interval,omitempty"`
	ObjectsInterval *Interval `json:"objects_interval,omitempty"`
	// PastHead is the slope of the curve past its top CensoredHead objects. It
	// describes the log's tail, and is no input for a generator.
	PastHead     *Slope `json:"past_head,omitempty"`
	CensoredHead int    `json:"censored_head,omitempty"`
	// WholeCurveAlpha is the most likely exponent, which Zipf has in the ranking.
	WholeCurveAlpha float64 `json:"whole_curve_alpha,omitempty"`
	// LeastSquaresAlpha is the slope of a line through the log-log plot. It is
	// biased, and given only because older papers quote it.
	LeastSquaresAlpha float64 `json:"least_squares_alpha,omitempty"`
	// Expected is the count that Alpha and Objects give at each of ObservedCounts.Ranks.
	Expected []float64 `json:"expected,omitempty"`
}

// A Slope is Zipf's exponent over a part of the ranks.
type Slope struct {
	Alpha         float64   `json:"alpha"`
	AlphaInterval *Interval `json:"alpha_interval,omitempty"`
	// Expected is the count that it gives at each of ObservedCounts.Ranks.
	Expected []float64 `json:"expected,omitempty"`
}

// Weight returns the weight of a rank, relative to rank 1.
func (z *Zipf) Weight(rank float64) float64 { return power(rank, -z.Alpha) }

func (z *Zipf) weights() []float64 { return tabulate(z.Objects, z.Weight) }

func (z *Zipf) validate() error {
	return cmp.Or(inRange("alpha", z.Alpha, 0, maxExponent), validCatalogue(z.Objects))
}

// GeneralizedZipf is MediSyn's k-transformation: Zipf holds once both the rank x
// and the count y are mapped by v -> (v+K-1)/K. K = 1 is Zipf.
type GeneralizedZipf struct {
	Alpha   float64 `json:"alpha"`
	K       float64 `json:"k"`
	Objects int     `json:"objects"`
	// Top is the count of rank 1, which shapes the tail. 0 means the value that
	// gives the last rank a count of 1.
	Top float64 `json:"top,omitempty"`
}

// Weight returns the weight of a rank, relative to rank 1. It is 0 where the formula turns negative.
func (g *GeneralizedZipf) Weight(rank float64) float64 {
	shift := g.K - 1
	floor := shift / (g.Top + shift)
	if g.Top == 0 {
		floor = shift / g.K * power((float64(g.Objects)+shift)/g.K, -g.Alpha)
	}
	return max(power((rank+shift)/g.K, -g.Alpha)-floor, 0) / (1 - floor)
}

func (g *GeneralizedZipf) weights() []float64 { return tabulate(g.Objects, g.Weight) }

func (g *GeneralizedZipf) validate() error {
	if g.Top != 0 {
		if err := inRange("top", g.Top, 1e-3, 1e20); err != nil {
			return err
		}
	}
	return cmp.Or(inRange("alpha", g.Alpha, 0, maxExponent), inRange("k", g.K, 1, 1e9), validCatalogue(g.Objects))
}

// ZipfMandelbrot gives rank i the weight (i+Q)^-Alpha, so the head is flat for about Q ranks.
type ZipfMandelbrot struct {
	Alpha   float64 `json:"alpha"`
	Q       float64 `json:"q"`
	Objects int     `json:"objects"`
}

// Weight returns the weight of a rank, relative to rank 1.
func (z *ZipfMandelbrot) Weight(rank float64) float64 { return power((rank+z.Q)/(1+z.Q), -z.Alpha) }

func (z *ZipfMandelbrot) weights() []float64 { return tabulate(z.Objects, z.Weight) }

func (z *ZipfMandelbrot) validate() error {
	return cmp.Or(inRange("alpha", z.Alpha, 0, maxExponent), inRange("q", z.Q, 0, 1e9), validCatalogue(z.Objects))
}

// PiecewiseZipf is a broken line on the log-log plot, so that the head, the body
// and the tail each have an exponent of their own.
type PiecewiseZipf struct {
	Pieces  []ZipfPiece `json:"pieces"`
	Objects int         `json:"objects"`
}

// A ZipfPiece holds from the rank From up to that of the next piece. The first is from rank 1.
type ZipfPiece struct {
	From  float64 `json:"from"`
	Alpha float64 `json:"alpha"`
}

// Weight returns the weight of a rank, relative to rank 1.
func (z *PiecewiseZipf) Weight(rank float64) float64 {
	logWeight, last := 0.0, z.Pieces[0]
	for _, piece := range z.Pieces[1:] {
		if piece.From >= rank {
			break
		}
		logWeight, last = logWeight-last.Alpha*math.Log(piece.From/last.From), piece
	}
	return math.Exp(logWeight - last.Alpha*math.Log(rank/last.From))
}

func (z *PiecewiseZipf) weights() []float64 { return tabulate(z.Objects, z.Weight) }

func (z *PiecewiseZipf) validate() error {
	const mostPieces = 100
	if len(z.Pieces) == 0 || len(z.Pieces) > mostPieces {
		return fmt.Errorf("pieces has %d entries; it must have from 1 to %d", len(z.Pieces), mostPieces)
	}
	least, most := 1.0, 1.0
	for i, piece := range z.Pieces {
		if err := cmp.Or(inRange("from", piece.From, least, most), inRange("alpha", piece.Alpha, 0, maxExponent)); err != nil {
			return under(fmt.Sprintf("pieces.%d", i), err)
		}
		least, most = piece.From, MaxObjects
	}
	return validCatalogue(z.Objects)
}

// StretchedExponential gives rank i the count y with y^C = B - A ln i.
type StretchedExponential struct {
	C       float64 `json:"c"`
	A       float64 `json:"a"`
	B       float64 `json:"b"`
	Objects int     `json:"objects"`
}

// Weight returns the weight of a rank, relative to rank 1. It is 0 where the formula turns negative.
func (s *StretchedExponential) Weight(rank float64) float64 {
	return power(max(1-s.A/s.B*math.Log(rank), 0), 1/s.C)
}

func (s *StretchedExponential) weights() []float64 { return tabulate(s.Objects, s.Weight) }

func (s *StretchedExponential) validate() error {
	return cmp.Or(inRange("c", s.C, 1e-3, 10), inRange("a", s.A, 0, 1e100), inRange("b", s.B, 1e-100, 1e100), validCatalogue(s.Objects))
}

// Exponential gives rank i the weight e^(-Rate·i).
type Exponential struct {
	Rate    float64 `json:"rate"`
	Objects int     `json:"objects"`
}

// Weight returns the weight of a rank, relative to rank 1.
func (e *Exponential) Weight(rank float64) float64 { return math.Exp(-e.Rate * (rank - 1)) }

func (e *Exponential) weights() []float64 { return tabulate(e.Objects, e.Weight) }

func (e *Exponential) validate() error {
	return cmp.Or(inRange("rate", e.Rate, 0, 100), validCatalogue(e.Objects))
}

// PowerLawTail is the Clauset-Shalizi-Newman fit: an object has c >= XMin requests
// with probability proportional to c^-Alpha. Alpha is the exponent of the counts;
// that of the ranks is 1/(Alpha-1).
type PowerLawTail struct {
	XMin int64 `json:"xmin"`
	// FixedXMin says that XMin was given to the fit, not found by it.
	FixedXMin bool    `json:"fixed_xmin,omitempty"`
	Alpha     float64 `json:"alpha"`
	KS        float64 `json:"ks"`
	// Objects is the number of objects in the tail.
	Objects       int       `json:"objects"`
	AlphaInterval *Interval `json:"alpha_interval,omitempty"`
	// PValue comes from Bootstrap synthetic data sets; below 0.1 the power law is rejected.
	PValue    *float64 `json:"p_value,omitempty"`
	Bootstrap int      `json:"bootstrap,omitempty"`
}

// Reaching returns the share of the tail's objects that have at least count requests.
func (t *PowerLawTail) Reaching(count int64) float64 {
	x, xmin := float64(max(count, t.XMin)), float64(t.XMin)
	return power(x/xmin, -t.Alpha) * hurwitz.Zeta(t.Alpha, x) / hurwitz.Zeta(t.Alpha, xmin)
}

func (t *PowerLawTail) weights() []float64 {
	return (&Zipf{Alpha: 1 / (t.Alpha - 1), Objects: t.Objects}).weights()
}

func (t *PowerLawTail) validate() error {
	return cmp.Or(inRange("alpha", t.Alpha, 1.001, 1000), validCatalogue(t.Objects))
}

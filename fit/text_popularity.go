package fit

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
)

func (p *modelPage) popularity(laws *model.Popularity) {
	p.heading(fmt.Sprintf("Popularity: %s for %s", units.Plural(laws.Observed.Requests, "request"), units.Plural(int64(laws.Observed.Objects), "object")))
	p.say("%s", laws.Observed.Summary)
	if laws.Zipf != nil && laws.Zipf.Summary != "" {
		p.say("%s", laws.Zipf.Summary)
	}
	p.say("%s", laws.Summary)
	ranking := table.New("law", "ΔBIC", "p", "KS", "misplaced", "objects drawn", "share error", "fit", "parameters")
	for _, score := range laws.Ranking {
		var objects, shareError string
		if g := score.Generated; g != nil {
			objects, shareError = units.Count(int64(g.Objects)), units.Percent(g.ShareError)
		}
		ranking.Row(model.LawTitle(score.Law), withDecimals(1)(score.BIC-laws.Ranking[0].BIC), formatPValue(score.PValue),
			withDecimals(3)(score.KS), units.Percent(score.Misplaced), objects, shareError, score.Fit, lawParameters(laws, score.Law))
	}
	p.table(ranking)
	if law := laws.PiecewiseZipf; law != nil {
		var pieces []string
		for _, piece := range law.Pieces {
			pieces = append(pieces, fmt.Sprintf("%.2f from rank %s", piece.Alpha, formatWhole(piece.From)))
		}
		p.say("Piecewise Zipf has the slope %s.", strings.Join(pieces, ", "))
	}
	estimates := table.New("estimate", "value", "95% interval", "note")
	if laws.Zipf != nil {
		addZipfRows(estimates, laws.Zipf)
	}
	if tail := laws.PowerLawTail; tail != nil {
		note := fmt.Sprintf("xmin %d, %s, KS %.4f", tail.XMin, units.Plural(int64(tail.Objects), "object"), tail.KS)
		if tail.FixedXMin {
			note = "fixed " + note
		}
		if tail.PValue != nil {
			note += fmt.Sprintf(", p %.3f", *tail.PValue)
		}
		estimates.Row("power-law tail alpha", withDecimals(3)(tail.Alpha), formatInterval(tail.AlphaInterval, withDecimals(3)), note)
	}
	p.table(estimates)
}

func addZipfRows(estimates *table.Table, zipf *model.Zipf) {
	three, objects := withDecimals(3), units.Count(int64(zipf.Objects))
	if zipf.Matched {
		estimates.Row("Zipf alpha", three(zipf.Alpha), "", "for a generator; "+formatInterval(zipf.AlphaInterval, withDecimals(2))+" by the size of the cache")
		estimates.Row("Zipf catalogue", objects, "", "with that alpha, yields the log's number of objects")
	} else {
		estimates.Row("Zipf alpha", three(zipf.Alpha), formatInterval(zipf.AlphaInterval, three), "by likelihood, allowing for unseen objects")
		interval := formatInterval(zipf.ObjectsInterval, formatWhole)
		if zipf.ObjectsInterval != nil && zipf.ObjectsInterval.Wide() {
			objects, interval = notFixed, formatWhole(zipf.ObjectsInterval.Low)+" or more"
		}
		estimates.Row("Zipf catalogue", objects, interval, "if unseen objects obey the same law")
	}
	if past := zipf.PastHead; past != nil {
		estimates.Row("slope past the head", three(past.Alpha), formatInterval(past.AlphaInterval, three),
			fmt.Sprintf("past rank %s; not for a generator", units.Count(int64(zipf.CensoredHead))))
	}
	estimates.Row("least-squares slope", three(zipf.LeastSquaresAlpha), "", "biased; only to compare with older papers")
}

func lawParameters(laws *model.Popularity, law string) string {
	switch {
	case law == model.LawZipf && laws.Zipf != nil && laws.Zipf.Matched:
		return fmt.Sprintf("alpha %.3f; scored at %.3f", laws.Zipf.Alpha, laws.Zipf.WholeCurveAlpha)
	case law == model.LawZipf && laws.Zipf != nil:
		return fmt.Sprintf("alpha %.3f", laws.Zipf.Alpha)
	case law == model.LawGeneralizedZipf && laws.GeneralizedZipf != nil:
		return fmt.Sprintf("alpha %.3f, k %s", laws.GeneralizedZipf.Alpha, units.Figures(laws.GeneralizedZipf.K))
	case law == model.LawZipfMandelbrot && laws.ZipfMandelbrot != nil:
		return fmt.Sprintf("alpha %.3f, q %.2f", laws.ZipfMandelbrot.Alpha, laws.ZipfMandelbrot.Q)
	case law == model.LawPiecewiseZipf && laws.PiecewiseZipf != nil:
		return units.Plural(int64(len(laws.PiecewiseZipf.Pieces)), "piece")
	case law == model.LawStretchedExponential && laws.StretchedExponential != nil:
		return fmt.Sprintf("c %.3f, a %.3g, b %.3g", laws.StretchedExponential.C, laws.StretchedExponential.A, laws.StretchedExponential.B)
	case law == model.LawExponential && laws.Exponential != nil:
		return fmt.Sprintf("rate %.3g", laws.Exponential.Rate)
	case law == model.LawMultiSelectionZipf && laws.MultiSelectionZipf != nil:
		return fmt.Sprintf("k %d, theta %.3f", laws.MultiSelectionZipf.K, laws.MultiSelectionZipf.Theta)
	}
	return ""
}

func (p *modelPage) multiSelection(law *model.MultiSelectionZipf) {
	if law == nil {
		return
	}
	p.heading("Multi-Selection Zipf")
	p.say("Over all requests, k is %d and theta %.3f, with groups in %s order.", law.K, law.Theta, strings.ReplaceAll(law.Order, "_", "-"))
	if v := law.Visits; v != nil {
		p.say("Clients asked for %.2f different objects a visit (median %g, in %s; a pause of %s ends one).",
			v.MeanObjects, v.MedianObjects, units.Plural(v.Count, "visit"), units.Seconds(v.GapSeconds))
	}
	if len(law.Windows) == 0 {
		return
	}
	windows := table.New("window of "+units.Seconds(law.Windows[0].Seconds), "requests", "objects", "k", "theta", "BIC gain on Zipf", "fit")
	for _, w := range law.Windows {
		windows.Row(fmt.Sprintf("no. %.0f", w.StartSeconds/w.Seconds+1), units.Count(w.Requests), units.Count(int64(w.Objects)),
			strconv.Itoa(w.K), withDecimals(3)(w.Theta), withDecimals(1)(w.BICGain), w.Fit)
	}
	p.table(windows)
}

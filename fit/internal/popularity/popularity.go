// Package popularity fits laws of popularity to a histogram of request counts,
// ranks them on one likelihood, and says how well they fit.
package popularity

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/parallel"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
)

// Refusal returns why no law can be fitted to h, or "" if one can.
func Refusal(h histogram.Histogram) string {
	const leastObjects, leastRepeated, leastRequests = 5, 3, 20
	switch {
	case h.Seen() < leastObjects || h.Requests < leastRequests:
		return fmt.Sprintf("%s for %s is too little data; a fit needs at least %d requests and %d objects",
			units.Plural(h.Requests, "request"), units.Plural(int64(h.Seen()), "object"), leastRequests, leastObjects)
	case h.Reaching(2) < leastRepeated:
		return fmt.Sprintf("fewer than %d of the %s are requested twice, which is too little data to tell popular ones from others",
			leastRepeated, units.Plural(int64(h.Seen()), "object"))
	}
	return ""
}

// scant reports whether there is too little data to choose between laws or to test one.
func scant(h histogram.Histogram) bool {
	return h.Requests < 500 || h.Seen() < 10 || h.Reaching(3) < min(20, h.Seen()/2)
}

// Fit fits every rank law to h, for which Refusal must be "". order is that of
// Multi-Selection Zipf's groups, or "" for the better one. It also returns warnings.
func Fit(ctx context.Context, h histogram.Histogram, order string, jobs int) (*model.Popularity, []string, error) {
	l := sharedLikelihood(h)
	zipf := l.fitZipf(ctx)
	var screened []groupFit
	tasks := []func() []estimate{
		func() []estimate {
			mandelbrot := l.fitZipfMandelbrot(ctx, zipf)
			return []estimate{zipf, mandelbrot, l.fitGeneralizedZipf(ctx, zipf, mandelbrot)}
		},
		func() []estimate {
			for _, order := range l.orders(order) {
				screened = append(screened, l.screenGroups(ctx, order, zipf))
			}
			return []estimate{l.fitStretchedExponential(ctx, zipf), l.fitExponential(ctx)}
		},
	}
	results, err := parallel.Map(ctx, jobs, len(tasks), func(i int) []estimate { return tasks[i]() })
	if err != nil {
		return nil, nil, err
	}
	estimates := slices.Concat(results...)
	byBIC := func(a, b estimate) int { return cmp.Compare(l.bic(a), l.bic(b)) }
	estimates = append(estimates, l.bestGroups(ctx, screened, l.bic(slices.MinFunc(estimates, byBIC))).estimate)
	// The piecewise law can follow anything, so it is tried only where no simple law will do.
	if l.judge(slices.MinFunc(estimates, byBIC)).Fit != model.FitGood && !scant(h) {
		piecewise, err := l.fitPiecewise(ctx, jobs)
		if err != nil {
			return nil, nil, err
		}
		estimates = append(estimates, piecewise)
	}
	slices.SortStableFunc(estimates, byBIC)

	p := &model.Popularity{Observed: observe(h)}
	p.Zipf = reportZipf(ctx, l, zipf, p.Observed.Ranks)
	for _, e := range estimates {
		if e.record != nil {
			e.record(e.x, p)
		}
		score := l.judge(e)
		score.Expected, score.Generated = l.expectedAt(e.fitted(), p.Observed.Ranks), l.generated(p, e)
		if score.Fit == model.FitClose && !regenerates(score.Generated, h) {
			score.Fit = model.FitPoor
		}
		if e.law == model.LawZipf {
			p.Zipf.Summary = summariseZipf(p.Zipf, score, h.Seen())
		}
		p.Ranking = append(p.Ranking, score)
	}
	// A law that follows the log is more use to a generator than a likelier one that does not.
	if i := slices.IndexFunc(p.Ranking, func(s model.Score) bool { return s.Fit != model.FitPoor }); i > 0 {
		p.Ranking = slices.Concat(p.Ranking[i:i+1], p.Ranking[:i], p.Ranking[i+1:])
	}
	p.Best, p.Summary = p.Ranking[0].Law, summarise(p)
	return p, warnings(h, p.Zipf, l.mostObjects()), ctx.Err()
}

// FitWindow fits Multi-Selection Zipf to one window's counts and holds it against
// Zipf. K is 0 if they are too few.
func FitWindow(ctx context.Context, h histogram.Histogram, order string) model.WindowFit {
	if Refusal(h) != "" || scant(h) {
		return model.WindowFit{}
	}
	l := sharedLikelihood(h)
	zipf := l.fitZipf(ctx)
	best := l.polishGroups(ctx, l.screenGroups(ctx, cmp.Or(order, model.OrderRankSum), zipf), l.bic(zipf), modestBudget)
	var p model.Popularity
	best.record(best.x, &p)
	return model.WindowFit{
		Requests: h.Requests, Objects: h.Seen(), K: best.k, Theta: p.MultiSelectionZipf.Theta,
		BICGain: l.bic(zipf) - l.bic(best.estimate), Fit: l.judge(best.estimate).Fit,
	}
}

func summarise(p *model.Popularity) string {
	best, second := p.Ranking[0], p.Ranking[1]
	if best.Fit == model.FitUnknown {
		return "There is too little data to choose between the laws or to test them; treat every figure as a rough guess."
	}
	name, miss := model.LawTitle(best.Law), units.Percent(best.Misplaced)
	var summary string
	switch best.Fit {
	case model.FitGood:
		if best.PValue < 0.05 {
			summary = fmt.Sprintf("The %s law fits best, and is close: it misplaces %s of the requests. A test at the 1%% level only just accepts it (p = %.3f).",
				name, miss, best.PValue)
			break
		}
		summary = fmt.Sprintf("The %s law fits best, and fits well: the data do not reject it (p = %.2f).", name, best.PValue)
	case model.FitClose:
		summary = fmt.Sprintf("The %s law fits best. The data reject it as exact, but it is close: it misplaces %s of the requests.", name, miss)
	default:
		summary = fmt.Sprintf("The %s law fits best, but does not fit well: it misplaces %s of the requests, and its KS distance is %.2f.",
			name, miss, best.KS)
	}
	switch {
	case best.Fit == model.FitPoor:
		return summary + " No law here fits well."
	case best.Law == model.LawPiecewiseZipf:
		summary += " The head and the tail need slopes of their own."
	}
	const decisive = 6
	switch gap := second.BIC - best.BIC; {
	case gap < 0:
		summary += fmt.Sprintf(" The %s law is likelier by BIC, but strays too far from the log.", model.LawTitle(second.Law))
	case gap < decisive:
		summary += fmt.Sprintf(" The %s law is nearly as likely (BIC %.1f higher).", model.LawTitle(second.Law), gap)
	}
	return summary
}

func warnings(h histogram.Histogram, zipf *model.Zipf, mostObjects float64) []string {
	var list []string
	if scant(h) {
		list = append(list, fmt.Sprintf("too little data for a reliable fit of popularity: %s for %s, of which %s requested three times or more",
			units.Plural(h.Requests, "request"), units.Plural(int64(h.Seen()), "object"), units.Count(int64(h.Reaching(3)))))
	}
	if interval := zipf.ObjectsInterval; !zipf.Matched && (interval.Wide() || float64(zipf.Objects) > 0.99*mostObjects) {
		list = append(list, "the data do not fix the size of the Zipf catalogue: new objects still appear as fast as an endless one would give")
	}
	return list
}

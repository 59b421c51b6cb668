package report

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/wlab/wlab/compare"
	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

func (a *analysis) fitModel(ctx context.Context, progress func(done, total int64)) (err error) {
	a.model, err = fit.Fit(ctx, a.analysed, fit.Options{Seed: a.Seed, Jobs: a.Jobs, Progress: progress})
	return err
}

func (a *analysis) generateTwin(ctx context.Context, progress func(done, total int64)) (err error) {
	a.twin, err = generate.Trace(ctx, a.model, generate.Options{Seed: a.Seed, Jobs: a.Jobs, Progress: progress})
	return err
}

// isLarge reports whether the trace is so long that the twin and the networks are
// tried on a smaller grid.
func (a *analysis) isLarge() bool {
	const largeTrace = 3_000_000
	return !a.Exact && a.analysed.Len() > largeTrace
}

// twinGrid is empty for compare's own.
func (a *analysis) twinGrid() (policies, sizes []string) {
	if !a.isLarge() {
		return nil, nil
	}
	return []string{baseline, "s3fifo"}, []string{"1%", "10%"}
}

func (a *analysis) compareTwin(ctx context.Context, progress func(done, total int64)) (err error) {
	o := compare.Options{Unit: a.unit, Estimate: !a.Exact, Seed: a.Seed, Jobs: a.Jobs, Progress: progress}
	o.Policies, o.Sizes = a.twinGrid()
	if a.replayed == a.analysed {
		o.Known = a.results
	}
	a.comparison, err = compare.Run(ctx, a.analysed, a.twin, o)
	return err
}

func (a *analysis) saveTwin(ctx context.Context) error {
	return a.twin.Save(ctx, filepath.Join(a.Dir, twinFile))
}

func (a *analysis) answerPopularity() Answer {
	p := a.model.Popularity
	if p == nil {
		return unanswered(a.model.NotFitted["popularity"])
	}
	return Answer{
		Headline: "the top 1% draw " + units.Percent(a.overview.Workload.Top1PercentShare),
		Text:     sentences(p.Observed.Summary, p.Zipf.Summary, p.Summary),
	}
}

func (a *analysis) answerAgeing() Answer {
	life := a.model.LifeCycle
	if life == nil {
		return unanswered(a.model.NotFitted["life_cycle"])
	}
	return Answer{Headline: life.Headline(), Text: life.Summary}
}

// faithful is the mean error, of the hit ratio and of the byte hit ratio, up to
// which a twin can stand in.
const faithful = 0.02

func (a *analysis) answerTwin() Answer {
	lru, worst, worstBytes := a.comparison.Curves[0], a.comparison.Curves[0], 0.0
	for _, curve := range a.comparison.Curves {
		if worstBytes = max(worstBytes, curve.ByteMean); curve.Mean > worst.Mean {
			worst = curve
		}
	}
	errors := fmt.Sprintf("Over caches of %s to %s of the footprint, LRU's hit ratio on the twin is off by %.1f points on average",
		lru.Points[0].Size, lru.Points[len(lru.Points)-1].Size, 100*lru.Mean)
	if a.unit == replay.Bytes {
		errors += fmt.Sprintf(" and its byte hit ratio by %.1f", 100*lru.ByteMean)
	}
	errors += fmt.Sprintf("; of %d policies the worst, %s, is off by %.1f.", len(a.comparison.Curves), worst.Policy, 100*worst.Mean)
	answer := Answer{Headline: fmt.Sprintf("off by %.1f points", 100*worst.Mean), Estimated: a.comparison.Estimated}

	var lacks []string
	if a.chunk() > 0 || a.overview.Ranges.unplaced() {
		lacks = append(lacks, "ranges")
	}
	if a.lifetimeSource != "" {
		lacks = append(lacks, "lifetimes")
	}
	switch {
	case lacks != nil:
		answer.Text = sentences("The twin has no "+strings.Join(lacks, " or ")+", so it shows only how whole objects that never expire would be cached.", errors)
	case worst.Mean > faithful, a.doubt(true) != "":
		answer.Text = sentences("Use the twin for trends only.", errors)
	case worstBytes > faithful:
		answer.Text = sentences(fmt.Sprintf("Use the twin for hit ratios, but not for bytes, where it is off by up to %.1f points.", 100*worstBytes), errors)
	default:
		answer.Text = sentences(errors, "The twin can stand in for the log, and its model holds no URL or address.")
	}
	return answer
}

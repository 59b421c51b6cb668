package report

import (
	"context"
	"slices"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/compare"
	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/mrc"
	"github.com/wlab/wlab/stats"
	"github.com/wlab/wlab/traces"
)

const cacheableRule = "a viewer's GET with status 200, 203, 206 or 304"

// analysis is the state of one report.
type analysis struct {
	Options
	whole, analysed *traces.Trace
	made            []*traces.Trace // to be closed
	unit            replay.Unit
	overview        Overview
	timeline        []charts.Figure

	// The stages on caches fill these.
	diagnosis *diagnose.Result // nil without verdicts
	freshness
	best    replay.Result // of a cache that keeps everything
	results []replay.Result
	sharing *sharing // nil if the trace cannot be split between servers
	curve   *mrc.Analysis

	// The stages on the twin fill these.
	model      *model.Model
	twin       *traces.Trace
	comparison *compare.Result
}

// newAnalysis does all that takes only counting.
func newAnalysis(ctx context.Context, t *traces.Trace, o Options) (a *analysis, err error) {
	a = &analysis{Options: o, whole: t, analysed: t, unit: o.Unit.For(t)}
	a.overview = Overview{Summary: o.Input}
	if a.analysed, a.overview.Notices, err = a.analysedPart(ctx, t); err != nil {
		return nil, err
	}
	a.overview.Workload = new(stats.DescribeWorkload(a.analysed))
	guessed := o.Input.GuessedIn(a.analysed)
	a.overview.GuessedSizes, a.overview.GuessedByteShare = guessed.Objects, guessed.ByteShare
	if err := a.describeRanges(ctx); err != nil {
		a.close()
		return nil, err
	}
	return a, nil
}

// analysedPart takes the whole trace, or a copy with other lifetimes.
func (a *analysis) analysedPart(ctx context.Context, t *traces.Trace) (part *traces.Trace, notices []string, err error) {
	if part, notices, err = a.Input.Analysed(ctx, t, a.All); err == nil && part != t {
		a.made = append(a.made, part)
	}
	return part, notices, err
}

func (a *analysis) close() {
	for _, t := range slices.Backward(a.made) {
		_ = t.Close()
	}
	if a.twin != nil {
		_ = a.twin.Close()
	}
}

package report

import (
	"context"
	"slices"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/stats"
	"github.com/wlab/wlab/traces"
)

func (a *analysis) describeStreaming(ctx context.Context, _ func(done, total int64)) (err error) {
	a.overview.Streaming, err = stats.DescribeStreaming(ctx, a.analysed)
	return err
}

func (a *analysis) answerStreaming() Answer {
	s := a.overview.Streaming
	answer := Answer{Headline: units.Plural(s.Viewings, "viewing") + " of " + units.Plural(int64(s.Titles), "title"), Text: s.Summary()}
	if !a.analysed.Columns().Has(traces.Duration) {
		answer.Text += " For a model of the viewings, run wlab fit --sessions."
	}
	return answer
}

func (a *analysis) streamingSections() []section {
	s := a.overview.Streaming
	if s == nil {
		return nil
	}
	return []section{{
		ID: "streaming", Title: "Streaming", Note: sentences(slices.Clone(s.Caveats)...), Absent: "The log shows too little of the viewings to draw them.",
		Tables: table.Import(s.Tables()), Wide: true, Figures: pictures(charts.Streaming(s)), Command: a.command("stats", a.plotsFlag()),
	}}
}

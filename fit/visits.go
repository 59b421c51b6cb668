package fit

import (
	"context"
	"slices"
	"sort"
	"time"

	"github.com/montanaflynn/stats"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/parallel"
	"github.com/wlab/wlab/fit/internal/popularity"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

// measureVisits counts the different objects in each visit. In a large trace it
// follows an even sample of the clients. It returns nil if no client has a name.
func measureVisits(ctx context.Context, t *traces.Trace) (*model.Visits, error) {
	const wantedRequests = 200_000
	type visit struct {
		number int64
		last   int64
	}
	stride := int32(min(t.Len()/wantedRequests+1, int64(t.Names(traces.Client).Len())/100+1))
	unknown := unknownClient(t)
	current := make([]visit, t.Names(traces.Client).Len()/int(stride)+1)
	var visits int64
	var asked []int64 // a visit's number, then the object in the low 32 bits
	for _, batch := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for row, client := range batch.Client {
			if client%stride != 0 || client == unknown || len(asked) == 5*wantedRequests {
				continue
			}
			v := &current[client/stride]
			if v.number == 0 || batch.Time[row]-v.last >= visitGap {
				visits++
				v.number = visits
			}
			v.last, asked = batch.Time[row], append(asked, (v.number-1)<<32|int64(batch.Object[row]))
		}
	}
	if visits == 0 {
		return nil, nil
	}
	slices.Sort(asked)
	objects := make(stats.Float64Data, visits)
	for _, pair := range slices.Compact(asked) {
		objects[pair>>32]++
	}
	mean, _ := objects.Mean() // both fail only without data
	median, _ := objects.Median()
	return &model.Visits{Count: visits, GapSeconds: visitGap / microsPerSecond, MeanObjects: mean, MedianObjects: median}, nil
}

const mostWindows = 6

// windowLength returns the length asked for, else a day or an hour if the trace has three, else 0.
func windowLength(asked time.Duration, span period) int64 {
	switch {
	case asked > 0:
		return max(asked.Microseconds(), 1)
	case span.days() >= 3:
		return microsPerDay
	case span.days() >= 3.0/24:
		return microsPerHour
	}
	return 0
}

// fitWindows fits Multi-Selection Zipf to windows spread evenly over the span, or says why it cannot.
func fitWindows(ctx context.Context, t *traces.Trace, span period, o Options) ([]model.WindowFit, string, error) {
	length := windowLength(o.Window, span)
	whole := 0.0
	if length > 0 {
		// The last request of a trace comes a little before its end.
		whole = float64(int64(span.days()*microsPerDay/float64(length) + 0.02))
	}
	if whole < 1 {
		return nil, "the trace is too short to be cut into windows", nil
	}
	windows := min(whole, mostWindows)
	start := func(window int) int64 { return span.first + length*int64((float64(window)+0.5)*whole/windows) }
	histograms, counts := make([]histogram.Histogram, int(windows)), make([]uint32, t.Objects())
	for window := range histograms {
		clear(counts)
		for _, batch := range t.Batches() {
			from := sort.Search(batch.Len(), func(i int) bool { return batch.Time[i] >= start(window) })
			to := sort.Search(batch.Len(), func(i int) bool { return batch.Time[i] >= start(window)+length })
			for _, id := range batch.Object[from:max(from, to)] {
				counts[id]++
			}
		}
		histograms[window] = histogram.Of(counts)
	}
	first, _ := t.Span()
	fits, err := parallel.Map(ctx, o.Jobs, len(histograms), func(window int) model.WindowFit {
		fitted := popularity.FitWindow(ctx, histograms[window], o.GroupOrder)
		fitted.StartSeconds, fitted.Seconds = period{first: first, last: start(window)}.days()*86400, float64(length)/microsPerSecond
		return fitted
	})
	if fits = slices.DeleteFunc(fits, func(f model.WindowFit) bool { return f.K == 0 }); len(fits) == 0 {
		return nil, "each window has too few requests", err
	}
	return fits, "", err
}

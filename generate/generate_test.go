package generate_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/traces"
)

func Example() {
	m, err := generate.Preset("zipf")
	if err == nil {
		err = m.Set("objects", "100")
	}
	if err != nil {
		panic(err)
	}
	trace, err := generate.Trace(context.Background(), m, generate.Options{Requests: 50_000, Seed: 1})
	if err != nil {
		panic(err)
	}
	defer trace.Close()
	fmt.Println(trace.Len(), "requests for", trace.Objects(), "objects:", trace.Columns())
	// Output: 50000 requests for 100 objects: time,object,size
}

func fitted(t *testing.T, trace *traces.Trace, o fit.Options) *model.Model {
	t.Helper()
	m, err := fit.Fit(t.Context(), trace, o)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func seconds(trace *traces.Trace) float64 {
	first, last := trace.Span()
	return float64(last-first) / 1e6
}

func TestSeedDecidesTheTraceAndJobsDoNot(t *testing.T) {
	twin, err := model.Load("../fit/model/testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	models := map[string]*model.Model{"twin": twin}
	for _, entry := range generate.Presets() {
		models[entry.Name] = preset(t, entry.Name, "objects=500")
	}
	for name, m := range models {
		const n = 2*traces.BatchLen + 5
		one := draw(t, m, generate.Options{Requests: n, Seed: 7, Jobs: 1})
		if many := draw(t, m, generate.Options{Requests: n, Seed: 7, Jobs: 8}); one.Len() != n || !reflect.DeepEqual(one.Batches(), many.Batches()) {
			t.Errorf("%s: %d requests, or others with 8 jobs", name, one.Len())
		}
		if other := draw(t, m, generate.Options{Requests: n, Seed: 8}); slices.Equal(one.Batches()[0].Object, other.Batches()[0].Object) {
			t.Errorf("%s: the seed changes nothing", name)
		}
	}
}

func TestClientsLeaveTheOtherColumnsAlone(t *testing.T) {
	o := generate.Options{Requests: 5000}
	with, without := draw(t, preset(t, "medisyn"), o).Batches()[0], draw(t, preset(t, "medisyn", "clients=0", "sites=0"), o).Batches()[0]
	with.Client, with.Site = nil, nil
	if !reflect.DeepEqual(with, without) {
		t.Error("the traces differ in more than clients and sites")
	}
}

func TestRequestsAndScaleOfAPreset(t *testing.T) {
	for _, c := range []struct {
		setting           string
		options           generate.Options
		requests, seconds float64
	}{
		{"rate=10", generate.Options{Requests: 30_000}, 30_000, 3000},
		{"rate=10", generate.Options{Scale: 2}, 20_000, 1000},
		{"rate=10", generate.Options{Requests: 30_000, Scale: 2}, 30_000, 1500},
		{"duration=1000s", generate.Options{Requests: 30_000}, 30_000, 1000},
		{"duration=1000s", generate.Options{Scale: 0.5}, 5000, 1000},
	} {
		trace := draw(t, preset(t, "zipf", "objects=50", "requests=10k", c.setting), c.options)
		what := fmt.Sprintf("%s, %d requests, scale %v", c.setting, c.options.Requests, c.options.Scale)
		wantNear(t, what+": requests", float64(trace.Len()), c.requests, 0)
		wantNear(t, what+": seconds", seconds(trace), c.seconds, 2)
	}
}

func TestImpossibleRequestsAreRefused(t *testing.T) {
	for want, c := range map[string]struct {
		model   *model.Model
		options generate.Options
	}{
		"Options.Scale is NaN":                  {preset(t, "zipf"), generate.Options{Scale: math.NaN()}},
		"Options.Requests is -1":                {preset(t, "zipf"), generate.Options{Requests: -1}},
		"the most is":                           {preset(t, "zipf"), generate.Options{Scale: 1e6}},
		"after the year 9999":                   {preset(t, "zipf", "rate=1/d", "requests=10M"), generate.Options{}},
		"workload.flash_crowds.0.start_seconds": {preset(t, "flash-crowd", "crowd_start=2d"), generate.Options{}},
		"workload.types.1 gets too few objects": {preset(t, "vod", "objects=2"), generate.Options{}},
		"rhythm is 0":                           {preset(t, "zipf", "duration=1h", "rhythm.weekday=0,1,1,1,1,1,1"), generate.Options{}},
		"popularity.zipf.alpha is -1":           {preset(t, "zipf", "alpha=-1"), generate.Options{}},
	} {
		if _, err := generate.Trace(t.Context(), c.model, c.options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v; want an error with %q", err, want)
		}
	}
}

func TestExtremeModelsGiveATrace(t *testing.T) {
	for _, settings := range []string{
		"requests=1", "objects=1", "requests=3 crowd_share=0.99", "duration=1us", "life_cycle.born_before=1", "alpha=20",
		"life_cycle.classes.0.mu.mean=30", "life_cycle.classes.0.mu.mean=-30", "life_cycle.classes.1.shape.sd=10",
		"sites=20000 taste=1", "length=1us", "start=1969-12-31T23:00:00Z", "life_cycle.births.per_day=0.001 workload.ranking_seconds=1d",
	} {
		m := preset(t, "medisyn", append([]string{"requests=2000"}, strings.Fields(settings)...)...)
		trace := draw(t, m, generate.Options{})
		if trace.Len() != m.Workload.Requests || seconds(trace) > m.Workload.DurationSeconds {
			t.Errorf("%s: %d requests in %v s", settings, trace.Len(), seconds(trace))
		}
	}
}

func TestCancelStopsAtOnce(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var reached int64
	options := generate.Options{Requests: 10_000_000, Progress: func(done, _ int64) { reached = done; cancel() }}
	if _, err := generate.Trace(ctx, preset(t, "medisyn"), options); !errors.Is(err, context.Canceled) || reached > 500_000 {
		t.Errorf("got %v after %d requests", err, reached)
	}
}

func TestMediSynRoundTrip(t *testing.T) {
	want := preset(t, "medisyn")
	trace := draw(t, want, generate.Options{Seed: 1})
	wantNear(t, "requests", float64(trace.Len()), 1e6, 0)
	wantNear(t, "files", float64(trace.Objects()), 1434, 0)
	wantNear(t, "footprint", float64(trace.Footprint()), 3.8e9, 0.1e9)
	wantNear(t, "days", seconds(trace)/86400, 91, 0.01)

	got := fitted(t, trace, fit.Options{Seed: 1, SkipTwin: true})
	if got.Popularity.Best != model.LawGeneralizedZipf {
		t.Errorf("the best law is %s", got.Popularity.Best)
	}
	wantNear(t, "alpha", got.Popularity.GeneralizedZipf.Alpha, 1.2, 0.02)
	wantNear(t, "k", got.Popularity.GeneralizedZipf.K, 12, 1)
	for hour, rate := range want.Rhythm.Hourly {
		wantNear(t, fmt.Sprint("rate in hour ", hour), got.Rhythm.Hourly[hour], rate, 0.1)
	}
	wantLifeCycle(t, got.LifeCycle, want.LifeCycle)
	wantStreams(t, got.Streams, want.Streams)
}

func wantLifeCycle(t *testing.T, got, want *model.LifeCycle) {
	t.Helper()
	find := func(kind string) model.LifeClass {
		i := slices.IndexFunc(got.Classes, func(c model.LifeClass) bool { return c.Kind == kind })
		if i < 0 {
			t.Fatalf("no %s class was found", kind)
		}
		return got.Classes[i]
	}
	regular, news := find(model.KindLognormal), find(model.KindPareto)
	wantNear(t, "share of regular files", regular.Share, 0.9, 0.04)
	wantNear(t, "share of news-like files", news.Share, 0.1, 0.04)
	// A batch born in the last days shows little of its lives, which widens these.
	wantNear(t, "mu", regular.Mu.Mean, want.Classes[0].Mu.Mean, 0.3)
	wantNear(t, "spread of mu", regular.Mu.SD, want.Classes[0].Mu.SD, 0.25)
	wantNear(t, "sigma", regular.Sigma.Mean, want.Classes[0].Sigma.Mean, 0.12)
	wantNear(t, "spread of sigma", regular.Sigma.SD, want.Classes[0].Sigma.SD, 0.13)
	wantNear(t, "Pareto shape", news.Shape.Mean, want.Classes[1].Shape.Mean, 0.17)
	wantNear(t, "share born before", got.BornBefore, want.BornBefore, 0.05)
	// Some 35 days with births cannot pin the laws of their gaps and numbers.
	wantNear(t, "births a day", got.Births.PerDay, 1434*0.7/91, 1.5)
	if got.Births.Process != "bursty" {
		t.Errorf("births are called %s", got.Births.Process)
	}
}

func wantStreams(t *testing.T, got, want *model.Streams) {
	t.Helper()
	if len(got.Durations) != len(want.Durations) || len(got.BitRates) != len(want.BitRates) {
		t.Fatalf("got the lengths %v and the bit rates %v", got.Durations, got.BitRates)
	}
	for i, class := range want.Durations {
		wantNear(t, "share of a length", got.Durations[i].Share, class.Share, 0.01)
		wantNear(t, "mean length", got.Durations[i].MeanSeconds, class.MeanSeconds, 0.02*class.MeanSeconds)
		wantNear(t, "spread of a length", got.Durations[i].SDSeconds, class.SDSeconds, 0.05*class.SDSeconds)
		wantNear(t, "share that completes", *got.Durations[i].Complete, *class.Complete, 0.025)
	}
	for i, rate := range want.BitRates {
		wantNear(t, "bit rate", got.BitRates[i].BitsPerSecond, rate.BitsPerSecond, 0.01*rate.BitsPerSecond)
		wantNear(t, "share of a bit rate", got.BitRates[i].Share, rate.Share, 0.01)
	}
	wantNear(t, "share that stops early", got.Watching.Early, want.Watching.Early, 0.03)
	wantNear(t, "mean early stop", got.Watching.EarlyMeanSeconds, want.Watching.EarlyMeanSeconds, 5)
	wantNear(t, "cut-off", got.Watching.CutoffSeconds, want.Watching.CutoffSeconds, 30)
}

package fit

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/corpus"
	"github.com/wlab/wlab/traces"
)

func fitted(t *testing.T, trace *traces.Trace, o Options) *model.Model {
	t.Helper()
	m, err := Fit(t.Context(), trace, o)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// encoded also proves that the model loads, and that no part was lost to arithmetic.
func encoded(t *testing.T, m *model.Model) []byte {
	t.Helper()
	var file bytes.Buffer
	if err := m.Encode(&file); err != nil {
		t.Fatal(err)
	}
	if _, err := model.Decode(bytes.NewReader(file.Bytes())); err != nil {
		t.Fatal(err)
	}
	for key, reason := range m.NotFitted {
		if strings.HasPrefix(reason, "the fit") {
			t.Errorf("%s: %s", key, reason)
		}
	}
	return file.Bytes()
}

func TestMultiSelectionEqualsTheEnumeratedTable(t *testing.T) {
	orders := map[string]string{"sum": model.OrderRankSum, "lex": model.OrderLexicographic}
	for _, row := range corpus.Rows(t, "counts/multi-selection-zipf.tsv") {
		number := func(column string) float64 {
			value, err := strconv.ParseFloat(row[column], 64)
			if err != nil {
				t.Fatal(err)
			}
			return value
		}
		law := model.MultiSelectionZipf{K: int(number("k")), Theta: number("theta"), Objects: int(number("N")), Order: orders[row["order"]]}
		weights, err := (&model.Popularity{MultiSelectionZipf: &law}).Weights()
		if err != nil || math.Abs(weights[int(number("article"))-1]-number("p")) > 1e-8 {
			t.Errorf("%v: got %v, %v", row, weights, err)
		}
	}
}

func TestTailEqualsPublishedFits(t *testing.T) {
	for name, want := range map[string]model.PowerLawTail{
		"words": {XMin: 7, Alpha: 1.95273, KS: 0.008253}, "terrorism": {XMin: 12, Alpha: 2.36995, KS: 0.017686},
	} {
		data, err := os.ReadFile(corpus.Path(t, "counts/"+name+".txt"))
		if err != nil {
			t.Fatal(err)
		}
		counts, err := ReadCounts(t.Context(), bytes.NewReader(data))
		if err != nil {
			t.Fatal(err)
		}
		m, err := Counts(t.Context(), counts, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := m.Popularity.PowerLawTail; got.XMin != want.XMin || math.Abs(got.Alpha-want.Alpha) > 5e-6 || math.Abs(got.KS-want.KS) > 5e-7 {
			t.Errorf("%s: got %+v, want %+v", name, *got, want)
		}
	}
}

func realTrace(t *testing.T, name string, o ingest.Options) *traces.Trace {
	all, _, err := ingest.Read(t.Context(), []string{corpus.Path(t, "logs/"+name)}, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { all.Close() })
	trace, err := all.Cacheable(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { trace.Close() })
	return trace
}

func TestADayOfLogosIsNotCalledAgeing(t *testing.T) {
	m := fitted(t, realTrace(t, "nasa-19950801.tsv.zst", ingest.Options{}), Options{SkipTwin: true})
	if m.LifeCycle != nil || !strings.Contains(m.NotFitted[partLifeCycle], "cannot tell") {
		t.Errorf("%+v %s", m.LifeCycle, m.NotFitted[partLifeCycle])
	}
}

func TestFilmsAreBornAndFade(t *testing.T) {
	cycle := lifeCycleOf(t, realTrace(t, "movietweetings-2013.dat.zst", ingest.Options{Delimiter: "::", Columns: "client=1,object=2,time=4"}))
	if steady := classOf(t, cycle, model.KindSteady); steady.RequestShare > 0.6 || cycle.Sample.BornInLog < 100 || !strings.HasPrefix(cycle.Summary, "Content is born and fades") {
		t.Errorf("%d births. %s", cycle.Sample.BornInLog, cycle.Summary)
	}
}

func TestABlogIsSteadyAcrossItsMissingDays(t *testing.T) {
	cycle := lifeCycleOf(t, realTrace(t, "blog-2016.log.zst", ingest.Options{}))
	if steady := classOf(t, cycle, model.KindSteady); steady.Share < 0.8 || cycle.Sample.GapDays < 4 || cycle.Sample.GapDays > 6 || cycle.Births.Process != "bursty" {
		t.Errorf("%.1f days of gaps. %s", cycle.Sample.GapDays, cycle.Summary)
	}
}

func TestSameModelOnAnyCores(t *testing.T) {
	s := mediSyn
	s.objects = 500
	trace := s.trace(t, 1)
	one, four := fitted(t, trace, Options{Jobs: 1, Bootstrap: 20}), fitted(t, trace, Options{Jobs: 4, Bootstrap: 20})
	if one.LifeCycle == nil || !bytes.Equal(encoded(t, one), encoded(t, four)) {
		t.Error("the models differ, or lack a life cycle")
	}
	ctx, cancel := context.WithCancel(t.Context())
	if _, err := Fit(ctx, trace, Options{Progress: func(_, _ int64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled fit gave %v", err)
	}
}

func TestEachMissingPartHasItsReason(t *testing.T) {
	m := fitted(t, build(t, 0, traces.Batch{Object: []int32{0, 1, 0}}), Options{})
	for key, want := range map[string]string{
		partPopularity: "too little data", partLifeCycle: "no times", partRhythm: "no times", partSizes: "no sizes", partStreams: "no durations",
	} {
		if !strings.Contains(m.NotFitted[key], want) {
			t.Errorf("%s: got %q, want %q", key, m.NotFitted[key], want)
		}
	}
	if m.Popularity != nil || len(m.Warnings) != 1 {
		t.Errorf("popularity %v, warnings %q", m.Popularity, m.Warnings)
	}
}

func TestOddCountsGiveASoundModelOrARefusal(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	shapes := []func(rank int, scale float64) float64{
		func(int, float64) float64 { return 1 + float64(random.IntN(2)) },
		func(_ int, scale float64) float64 { return scale },
		func(_ int, scale float64) float64 { return scale * random.Float64() },
		func(rank int, scale float64) float64 { return 1 + scale*math.Pow(0.1, float64(rank)) },
		func(rank int, scale float64) float64 { return 1 + scale*float64(rank%2) },
		func(_ int, scale float64) float64 { return math.Pow(scale, random.Float64()) },
	}
	for round := range 12 * *runs {
		counts, scale := make([]int64, 5+int(math.Pow(300, random.Float64()))), math.Pow(1e14, random.Float64()*random.Float64())+1
		for rank := range counts {
			counts[rank] = int64(shapes[round%len(shapes)](rank, scale))
		}
		m, err := Counts(t.Context(), counts, Options{})
		if err != nil {
			if !strings.Contains(err.Error(), "too little data") {
				t.Errorf("%v: %v", counts, err)
			}
			continue
		}
		if m.Popularity == nil {
			t.Fatalf("%v: %v", counts, m.NotFitted)
		}
		encoded(t, m)
		if weights, err := m.Popularity.Weights(); err != nil || !(weights[0] > 0 && weights[0] <= 1) {
			t.Errorf("%v: the best law, %s, cannot be drawn from: %v", counts, m.Popularity.Best, err)
		}
	}
}

func TestOddTimesGiveASoundModel(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for name, day := range map[string]func(i, id int) float64{
		"one instant":       func(int, int) float64 { return 0 },
		"two instants":      func(i, _ int) float64 { return float64(i % 2 * 30) },
		"dates only":        func(int, int) float64 { return float64(random.IntN(30)) },
		"an instant each":   func(_, id int) float64 { return float64(id) },
		"one from 1970":     func(i, _ int) float64 { return float64(min(i, 1)-1)*monday/microsPerDay + random.Float64()*3 },
		"centuries":         func(int, int) float64 { return (random.Float64() - 0.5) * 2e5 },
		"two distant hours": func(i, _ int) float64 { return float64(i%2*1000) + random.Float64()/24 },
	} {
		t.Run(name, func(t *testing.T) {
			var batch traces.Batch
			for i := range 1500 {
				id := random.IntN(60)
				batch.Time, batch.Object = append(batch.Time, monday+int64(day(i, id)*microsPerDay)), append(batch.Object, int32(id))
			}
			m := fitted(t, build(t, traces.Time, batch), Options{SkipTwin: true})
			encoded(t, m)
			// Only in one of these do an object's times depend on the object.
			if l := m.LifeCycle; l != nil && name != "an instant each" && l.Headline() != "no ageing seen" {
				t.Error(l.Summary)
			}
			if name == "one from 1970" && m.LifeCycle.Sample.Days > 3 {
				t.Errorf("one wrong clock stretched the log to %v days", m.LifeCycle.Sample.Days)
			}
		})
	}
}

func TestReadCounts(t *testing.T) {
	for input, want := range map[string][]int64{
		"":                                      nil,
		"# words\n3\n0\n\n 5 # five\n1":         {3, 5, 1},
		"\uFEFF3\r\n4\r\n":                      {3, 4},
		"3\r4\r":                                {3, 4},
		"12.0\n1.200000000000000000e+01\n\"7\"": {12, 12, 7},
	} {
		if got, err := ReadCounts(t.Context(), strings.NewReader(input)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%q: got %v, %v", input, got, err)
		}
	}
	for _, bad := range []string{"-1", "0.5", "NaN", "Inf", "1e99", "1e999", "count", "1 2", "1,000", "1.000", "0x1p4", strings.Repeat("1", 2<<20)} {
		if _, err := ReadCounts(t.Context(), strings.NewReader("1\r\n"+bad+"\n")); err == nil || !strings.HasPrefix(err.Error(), "line 2") {
			t.Errorf("%.20q: got %v", bad, err)
		}
	}
}

package fit

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/traces"
)

// generated draws from a model as its file holds it.
func generated(t *testing.T, m *model.Model, key, value string) *traces.Trace {
	t.Helper()
	stored, err := model.Decode(bytes.NewReader(encoded(t, m)))
	if err == nil {
		err = stored.Set(key, value)
	}
	if err != nil {
		t.Fatal(err)
	}
	trace, err := generate.Trace(t.Context(), stored, generate.Options{Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { trace.Close() })
	return trace
}

func topShare(counts []int64, objects int) float64 {
	var top, all float64
	for i, count := range slices.Backward(slices.Sorted(slices.Values(counts))) {
		if all += float64(count); len(counts)-i <= objects {
			top = all
		}
	}
	return top / all
}

func TestEachLawGeneratesWhatItsScoreSays(t *testing.T) {
	random, counts := rand.New(rand.NewPCG(1, 1)), make([]int64, 3000)
	for i := range counts {
		counts[i] = 1 + int64(math.Exp(1+1.8*random.NormFloat64()))
	}
	m, err := Counts(t.Context(), counts, Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(m.Popularity.Ranking) != 7 || m.Popularity.Ranking[0].Fit == model.FitPoor {
		t.Errorf("%d laws. %s", len(m.Popularity.Ranking), m.Popularity.Summary)
	}
	for _, score := range m.Popularity.Ranking {
		drawn, shareError := generated(t, m, "law", score.Law).Counts(), 0.0
		for _, top := range []int{15, 30, 60, 150, 300, 600, 1500} {
			shareError = max(shareError, math.Abs(topShare(drawn, top)-topShare(counts, top)))
		}
		if math.Abs(float64(len(drawn))/float64(score.Generated.Objects)-1) > 0.05 || math.Abs(shareError-score.Generated.ShareError) > 0.015 {
			t.Errorf("%s generates %d objects with a share error of %.3f, and its score says %+v", score.Law, len(drawn), shareError, *score.Generated)
		}
		if score.Law == model.LawZipf && (math.Abs(float64(len(drawn))/3000-1) > 0.05 || shareError > 0.1) {
			t.Errorf("Zipf generates %d of 3000 objects, with a share error of %.3f", len(drawn), shareError)
		}
	}
}

func TestRealLogsHaveALawThatFitsAndAZipfThatRegenerates(t *testing.T) {
	for _, name := range []string{"blog-2016.log.zst", "nasa-19950801.tsv.zst", "elastic-apache-2015.log.zst"} {
		counts := realTrace(t, name, ingest.Options{}).Counts()
		m, err := Counts(t.Context(), counts, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if m.Popularity.Ranking[0].Fit == model.FitPoor {
			t.Errorf("%s: %s", name, m.Popularity.Summary)
		}
		drawn, top := generated(t, m, "law", "zipf").Counts(), len(counts)/10
		if math.Abs(float64(len(drawn))/float64(len(counts))-1) > 0.05 || math.Abs(topShare(drawn, top)-topShare(counts, top)) > 0.07 {
			t.Errorf("%s: Zipf generates %d of %d objects, whose top tenth draws %.3f against %.3f",
				name, len(drawn), len(counts), topShare(drawn, top), topShare(counts, top))
		}
	}
}

func TestGenerateFollowsAnEmpiricalLife(t *testing.T) {
	s := simulation{days: 30, lead: 10, objects: 150, life: func(random *rand.Rand) func() float64 {
		return func() float64 { return 4 * random.Float64() }
	}}
	m := fitted(t, s.trace(t, 1), Options{})
	var text strings.Builder
	if err := WriteText(&text, m); err != nil || !strings.Contains(text.String(), "No named shape") {
		t.Fatal(text.String(), err)
	}
	trace := generated(t, m, "locality", "null")
	first, last := map[int32]int64{}, map[int32]int64{}
	for _, batch := range trace.Batches() {
		for row, id := range batch.Object {
			if last[id] = batch.Time[row]; first[id] == 0 {
				first[id] = batch.Time[row]
			}
		}
	}
	var spans []float64
	for id := range first {
		spans = append(spans, period{first: first[id], last: last[id]}.days())
	}
	if slices.Sort(spans); math.Abs(spans[len(spans)/2]-4) > 0.4 || spans[len(spans)-1] > 5 {
		t.Errorf("the median life lasts %.2f days and the longest %.2f; want 4", spans[len(spans)/2], spans[len(spans)-1])
	}
}

func TestTextWithholdsWhatTheLogDoesNotFix(t *testing.T) {
	wide := &model.Interval{Low: 0.001, High: 0.7}
	m := &model.Model{LifeCycle: &model.LifeCycle{
		Sample: &model.LifeSample{Days: 30}, Births: &model.Births{SeenPerDay: 2, PerDay: 2},
		Classes: []model.LifeClass{{
			Kind: model.KindLognormal, Share: 0.0777, ShareInterval: wide,
			Mu:    &model.Spread{Mean: 7.77, MeanInterval: &model.Interval{Low: 2, High: 12}},
			Sigma: &model.Spread{Mean: 0.177, MeanInterval: wide},
		}},
	}}
	var text strings.Builder
	if err := WriteText(&text, m); err != nil {
		t.Fatal(err)
	}
	for _, withheld := range []string{"7.8%", "7.77", "0.18", "dispersion", "not yet noticed"} {
		if strings.Contains(text.String(), withheld) {
			t.Errorf("%q is printed in\n%s", withheld, &text)
		}
	}
	if got := strings.Count(text.String(), notFixed); got != 3 {
		t.Errorf("%d estimates are called not fixed, want 3", got)
	}
}

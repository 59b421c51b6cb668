package report

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/ingest"
)

// built is a report and its page.
type built struct {
	*Result
	dir string
}

func build(t *testing.T, name, log string, o Options) built {
	t.Helper()
	trace, summary, err := ingest.ReadFrom(t.Context(), name, strings.NewReader(log), ingest.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	o.Input, o.Paths = summary, []string{name}
	r, err := Run(t.Context(), trace, o)
	if err != nil {
		t.Fatal(err)
	}
	return built{r, o.Dir}
}

func (b built) answer(t *testing.T, topic string) Answer {
	t.Helper()
	at := slices.IndexFunc(b.Answers, func(a Answer) bool { return a.Topic == topic })
	if at < 0 {
		t.Fatalf("no answer on %s", topic)
	}
	return b.Answers[at]
}

func checkAnswers(t *testing.T, r built, want map[string]string) {
	t.Helper()
	for _, a := range r.Answers {
		if !strings.Contains(a.Text, want[a.Topic]) {
			t.Errorf("%s: %q lacks %q", a.Topic, a.Text, want[a.Topic])
		}
		if a.Answered == strings.HasPrefix(a.Text, "Cannot tell: ") || strings.Contains(a.Text, "NaN") || strings.HasSuffix(a.Text, ": .") {
			t.Errorf("%s: answered is %v with %q", a.Topic, a.Answered, a.Text)
		}
	}
}

// loop asks ten times for 100 objects of 1 KiB in turn, from two sites. LRU
// hits nothing unless all fit; MRU with room for 50 hits about 50 a round.
func loop() string {
	log := "time,object,size,site,cache\n"
	for i := range 1000 {
		log += fmt.Sprintf("%d,/%d,1024,site%d,%s\n", 1_700_000_000+i, i%100, i/100%2, []string{"HIT", "MISS", "MISS", "MISS"}[i%4])
	}
	return log
}

func TestAnswersOnALoop(t *testing.T) {
	checkAnswers(t, build(t, "loop.csv", loop(), Options{Policies: []string{"mru", "belady"}, Sizes: []string{"50%"}}), map[string]string{
		"best_hit_ratio": "keeps everything (100 KiB) would serve 90.0% of 1,000 requests and 90.0% of their bytes",
		"cache_size":     "100 KiB for 80% of the best (a hit ratio of 90.0%), 100 KiB for 90%",
		"policy":         "tried (2), averaged over 1 cache size, mru avoids the most of LRU's misses (45.0%), and hits 45.0% against LRU's 0.0% (+45.0 points). It fetches 45.0% fewer bytes",
		"sharing":        "2 sites as 2 edge servers, each an LRU cache of 3 KiB. Alone they hit 0.0%",
		"shield":         "Behind 2 edge servers of 3 KiB each, an LRU shield as large as all of them together would spare the origin 0.0%",
		"logged_cache":   "It hit 25.0% of the 1,000 requests",
	})
}

func TestUnsupportedQuestionsSayWhy(t *testing.T) {
	r := build(t, "one.txt", "7\n", Options{Dir: t.TempDir()})
	checkAnswers(t, r, map[string]string{
		"popularity": "Cannot tell", "life_cycle": "no times", "cache_size": "no object is requested twice",
		"policy": "none hits noticeably more", "sharing": "no two sites or clients", "logged_cache": "does not record",
	})
	page := savedPage(t, r)
	for _, want := range []string{"No times:", "No sizes:", "no chart of requests over time", "Every line of the input is a request"} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
}

func savedPage(t *testing.T, r built) string {
	t.Helper()
	chartFiles := slices.DeleteFunc(slices.Clone(r.Files), func(path string) bool { return filepath.Ext(path) != ".png" })
	page, err := os.ReadFile(filepath.Join(r.dir, pageFile))
	if err != nil {
		t.Fatal(err)
	}
	if embedded := strings.Count(string(page), `src="data:image/png;base64,iVBOR`); embedded != len(chartFiles) || embedded == 0 {
		t.Errorf("the page embeds %d of %d charts", embedded, len(chartFiles))
	}
	return string(page)
}

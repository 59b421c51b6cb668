package report

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"

	"github.com/wlab/wlab/internal/corpus"
	"github.com/wlab/wlab/replay"
)

var quick = Options{Policies: []string{"sieve"}, Sizes: []string{"10%", "100%"}}

func lines(header string, count int, line func(i int) string) string {
	var log strings.Builder
	log.WriteString(header + "\n")
	for i := range count {
		log.WriteString(line(i) + "\n")
	}
	return log.String()
}

func corpusLog(t *testing.T, name string) string {
	t.Helper()
	file, err := os.Open(corpus.Path(t, name+".log.zst"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	unpacked, err := zstd.NewReader(file)
	if err != nil {
		t.Fatal(err)
	}
	defer unpacked.Close()
	log, err := io.ReadAll(unpacked)
	if err != nil {
		t.Fatal(err)
	}
	return string(log)
}

// roomy returns LRU's result with room for everything.
func (b built) roomy() replay.Result { return b.Replays[len(quick.Sizes)-1] }

// Each of 10 objects is asked for every 10 s and lives 25 s: a miss, two hits, and so on.
func TestLoggedLifetimesLimitEveryAnswer(t *testing.T) {
	log := lines("time,object,size,ttl", 300, func(i int) string { return fmt.Sprintf("%d,/%d,1024,25", 1_700_000_000+i, i%10) })
	r := build(t, "ttl.csv", log, quick)
	checkAnswers(t, r, map[string]string{"best_hit_ratio": "would serve 66.7% of 300 requests", "policy": "tried (2)", "twin": "has no lifetimes"})
	for _, run := range r.Replays {
		if run.Hits > 200 {
			t.Errorf("%s hits %d times; the lifetimes allow 200", run.Policy, run.Hits)
		}
	}
	if r.answer(t, "cache_size").UpperBound {
		t.Error("with lifetimes the sizes are no mere bound")
	}
}

func TestWithoutLifetimesAnswersAreUpperBounds(t *testing.T) {
	r := build(t, "plain.csv", lines("time,object,size", 300, func(i int) string { return fmt.Sprintf("%d,/%d,1024", 1_700_000_000+i, i%10) }), quick)
	for _, topic := range []string{"best_hit_ratio", "cache_size", "policy"} {
		a := r.answer(t, topic)
		if first, _, _ := strings.Cut(a.Text, ". "); !a.UpperBound || !strings.Contains(first, "upper bound") || !strings.Contains(a.Text, "Cache-Control") {
			t.Errorf("%s: %+v", topic, a)
		}
	}
}

func TestReportLeadsWithTheRealCache(t *testing.T) {
	const nginxHitRatio = 1 - 15751.0/35944 // by the origin's count
	withoutHeader := regexp.MustCompile(`(?m) "[^"]*"$`).ReplaceAllString(corpusLog(t, "real-caches/nginx"), "")
	r := build(t, "nginx.log", withoutHeader, quick)
	if first := r.Answers[0]; first.Topic != "diagnosis" || !first.Answered {
		t.Errorf("the report opens with %+v", first)
	}
	if got := r.roomy().HitRatio(); math.Abs(got-nginxHitRatio) > 0.01 || r.answer(t, "best_hit_ratio").UpperBound {
		t.Errorf("a cache that is never full hits %.4f, and nginx %.4f", got, nginxHitRatio)
	}
}

func TestRangedLogIsAnsweredByChunk(t *testing.T) {
	const nginxOriginBytes = 1737953785
	log := corpusLog(t, "real-caches/nginx-ranges")
	r := build(t, "ranges.log", log, quick)
	start, _ := r.roomy().Measure("start_hit_ratio")
	if got := float64(r.roomy().OriginBytes); math.Abs(got/nginxOriginBytes-1) > 0.01 || math.Abs(start-r.Stats.Workload.LoggedCache.HitRatio) > 0.01 {
		t.Errorf("the origin sends %.0f bytes, and %.4f of the first chunks hit", got, start)
	}
	checkAnswers(t, r, map[string]string{"best_hit_ratio": "chunks of 1 MiB", "cache_size": "of 1 MiB chunks"})

	unlogged := build(t, "no-ranges.log", regexp.MustCompile(` "bytes=.*`).ReplaceAllString(log, ""), quick)
	checkAnswers(t, unlogged, map[string]string{"cache_size": "Cannot tell", "policy": "Content-Range"})
	if truth, span := r.Stats.Workload.BestHitRatio, unlogged.Stats.Ranges.BestHitRatio; truth < span[0] || truth > span[1] || unlogged.Replays != nil {
		t.Errorf("the span %v misses the truth %.4f, or policies were replayed", span, truth)
	}
}

func TestMuchLostIsSaidFirstAndOnEachAnswer(t *testing.T) {
	for name, c := range map[string]struct {
		line      func(i int) string
		want      string
		untouched string
	}{
		"skipped": {func(i int) string {
			return fmt.Sprintf("%d,/%d,200,%s", 1_700_000_000+i, i%50, map[bool]string{true: "lots", false: "1000"}[i%10 == 9])
		}, "10.0% of the lines were skipped", "input"},
		"guessed": {func(i int) string {
			return fmt.Sprintf("%d,/%d,%s", 1_700_000_000+i, i%50, map[bool]string{true: "304,0", false: "200,1000"}[i%5 == 4])
		}, "sizes are guessed for 20.0% of the bytes", "popularity"},
	} {
		r := build(t, "lossy.csv", lines("time,url,status,bytes", 1000, c.line), quick)
		if first := r.Answers[0]; first.Topic != "input" || !strings.Contains(first.Text, c.want) {
			t.Errorf("%s: the report opens with %+v", name, first)
		}
		for _, topic := range []string{"best_hit_ratio", "cache_size", "policy", "twin"} {
			if a := r.answer(t, topic); !a.Unreliable || !strings.HasPrefix(a.Text, "Unreliable: "+c.want) || strings.Contains(a.Text, "can stand in") {
				t.Errorf("%s: %+v", name, a)
			}
		}
		if r.answer(t, c.untouched).Unreliable {
			t.Errorf("%s: %s does not rest on what was lost", name, c.untouched)
		}
	}
}

// Each of 200 objects is asked for in turn, with a query that the cache ignores.
func TestKeysFollowTheRealCache(t *testing.T) {
	line := func(i int) string {
		return fmt.Sprintf("%d,/%d.jpg?CMCD=bl%%3D%d,1024,%s", 1_700_000_000+i, i%200, i, map[bool]string{true: "MISS", false: "HIT"}[i < 200])
	}
	r := build(t, "cmcd.csv", lines("time,url,size,cache", 4000, line), quick)
	if best := r.answer(t, "best_hit_ratio"); best.Headline != "95.0%" || best.Unreliable {
		t.Errorf("with verdicts: %+v", best)
	}
	r = build(t, "cmcd.csv", lines("time,url,size,other", 4000, func(i int) string { return strings.NewReplacer("MISS", "", "HIT", "").Replace(line(i)) }), quick)
	if first := r.Answers[0]; !strings.Contains(first.Text, "--drop-query CMCD") || !r.answer(t, "cache_size").Unreliable && r.answer(t, "cache_size").Answered {
		t.Errorf("without verdicts the report opens with %+v", first)
	}
}

func TestVideoLogGetsAStreamingSection(t *testing.T) {
	o := quick
	o.Dir = t.TempDir()
	r := build(t, "players.log", corpusLog(t, "players/hls-dash"), o)
	if got := r.answer(t, "streaming").Headline; got != "120 viewings of 14 titles" || r.Stats.Ranges != nil {
		t.Errorf("got %q; ranges %+v", got, r.Stats.Ranges)
	}
	for _, chart := range []string{"retention", "concurrent-viewers", "rendition-mix", "prefix-caching"} {
		if !strings.Contains(savedPage(t, r), chart+".png") {
			t.Errorf("the page lacks %s", chart)
		}
	}
}

func TestNoPolicyPassesTheBound(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	log := lines("object,size", 5000, func(int) string {
		object := int(math.Pow(800, random.Float64()))
		return fmt.Sprintf("%d,%d", object, 1+object*object%997)
	})
	r := build(t, "mixed.csv", log, Options{Policies: []string{"gdsf", "belady", "wtinylfu"}, Sizes: []string{"2%"}})
	limit := r.Replays[len(r.Replays)-1]
	for _, run := range r.Replays {
		if limit.Policy != bound || run.Hits > limit.Hits {
			t.Errorf("%s has %d hits, and %s %d", run.Policy, run.Hits, limit.Policy, limit.Hits)
		}
	}
	checkAnswers(t, r, map[string]string{"policy": "which leaves at most"})
}

package replay_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

// One film of 250 bytes: 90 to 109, 200 to its end, 0 to 249, and a revalidation.
func TestRangesOfOneFilm(t *testing.T) {
	trace := tracetest.Build(t, traces.Batch{
		Object: []int32{0, 0, 0, 0}, Size: []int64{250, 250, 250, 250}, Offset: []int64{90, 200, 0, 0}, Bytes: []int64{20, 50, 250, 0},
	})
	for policy, want := range map[string]struct{ hits, hitBytes, origin int64 }{
		"lru":                            {3, 300, 250},
		"lru:chunk=100":                  {2, 250, 250},
		"lru:chunk=50":                   {1, 150, 250},
		"lru:prefix=100":                 {1, 100, 100 + 10 + 50 + 150},
		"lru:admit=size:limit=1":         {0, 0, 320},
		"lru:chunk=100:admit=second-hit": {1, 0, 70 + 250},
	} {
		r := runOne(t, trace, replay.Setup{Policy: policy, Size: "1000"})
		if r.Bytes != 320 || r.Hits != want.hits || r.HitBytes != want.hitBytes || r.OriginBytes != want.origin ||
			warnsOf(r, "keeps whole objects") == strings.Contains(policy, "chunk") {
			t.Errorf("%s: got %+v and %q, want %+v", policy, r.Counts, r.Warnings, want)
		}
	}
}

// The terabytes of the second case make the layout number only what is touched.
func TestRangesEqualATraceOfChunks(t *testing.T) {
	const chunk = 100
	for _, stride := range []int64{1, 1 << 32} {
		films, random := tracetest.Zipf(8, 5000, 40, 3000), rand.New(rand.NewPCG(8, 8))
		var chunks traces.Batch
		ids := map[[2]int64]int32{}
		for i, size := range films.Size {
			offset := random.Int64N(size)
			sent := 1 + random.Int64N(min(size-offset, 450))
			offset, size = offset+(stride-1)*chunk, size+(stride-1)*chunk
			films.Offset, films.Bytes, films.Size[i] = append(films.Offset, offset), append(films.Bytes, sent), size
			for start := offset / chunk * chunk; start < offset+sent; start += chunk {
				key := [2]int64{int64(films.Object[i]), start}
				if _, known := ids[key]; !known {
					ids[key] = int32(len(ids))
				}
				chunks.Time, chunks.Object = append(chunks.Time, films.Time[i]), append(chunks.Object, ids[key])
				chunks.Size = append(chunks.Size, min(size-start, chunk))
			}
		}
		filmTrace, chunkTrace := tracetest.Build(t, films), tracetest.Build(t, chunks)
		for _, policy := range []string{"lru", "arc", "belady", "fifo:ttl=1m:stale=10s"} {
			got := runOne(t, filmTrace, replay.Setup{Policy: policy + ":chunk=100", Size: "9k"})
			want := runOne(t, chunkTrace, replay.Setup{Policy: policy, Size: "9k"})
			if got.OriginBytes != want.OriginBytes || got.WrittenBytes != want.WrittenBytes || got.Hits == 0 {
				t.Errorf("%s: got %+v, want the traffic of %+v", policy, got.Counts, want.Counts)
			}
		}
	}
}

func TestWriteToADiskInvalidatesItsRange(t *testing.T) {
	for _, size := range []int64{1000, 1 << 50} {
		trace := readText(t, strings.ReplaceAll(`object,method,size,offset,bytes
disk,GET,SIZE,0,400
disk,WRITE,SIZE,150,100
disk,GET,SIZE,0,400
`, "SIZE", fmt.Sprint(size)))
		if r := runOne(t, trace, replay.Setup{Policy: "lru:chunk=100:invalidate=writes", Size: "1k"}); r.Requests != 2 || r.HitBytes != 200 {
			t.Errorf("a disk of %d: got %+v, want 200 bytes hit", size, r.Counts)
		}
	}
}

// viewings writes the log of players that fetch films in ranges, with or without the range fields.
func viewings(withRanges bool, length func(*rand.Rand) int64) string {
	var log strings.Builder
	random := rand.New(rand.NewPCG(3, 3))
	for viewer := range 120 {
		film := random.IntN(1 + random.IntN(30))
		size, offset := 9_000_000+int64(film)*123_457, int64(0)
		for step := range 1 + random.IntN(25) {
			if random.IntN(20) == 0 {
				offset = random.Int64N(size)
			}
			sent := min(length(random), size-offset)
			if sent == 0 {
				break
			}
			fmt.Fprintf(&log, `10.0.0.%d - - [01/Jan/2024:%02d:%02d:%02d +0000] "GET /%d.mp4 HTTP/1.1" 206 %d "-" "-"`, viewer, viewer/60, viewer%60, step, film, sent)
			if withRanges {
				fmt.Fprintf(&log, ` "bytes %d-%d/%d"`, offset, offset+sent-1, size)
			}
			log.WriteString("\n")
			offset += sent
		}
	}
	return log.String()
}

func TestUnloggedRangesAreWarnedOfAndSpanned(t *testing.T) {
	setup := replay.Setup{Policy: "infinite:chunk=256KiB"}
	for name, length := range map[string]func(*rand.Rand) int64{
		"round":  func(*rand.Rand) int64 { return 512 << 10 },
		"odd":    func(*rand.Rand) int64 { return 654_321 },
		"varied": func(r *rand.Rand) int64 { return 300_000 + r.Int64N(500_000) },
	} {
		truth, trace := runOne(t, readText(t, viewings(true, length)), setup), readText(t, viewings(false, length))
		if r := runOne(t, trace, setup); !warnsOf(r, "Content-Range") || len(truth.Warnings) > 0 {
			t.Errorf("%s: got %q without ranges and %q with them", name, r.Warnings, truth.Warnings)
		}
		var ratios []float64
		for _, guess := range []replay.RangeGuess{replay.Apart, replay.InSequence, replay.FromStart} {
			guessed, err := replay.GuessRanges(t.Context(), trace, guess)
			if err != nil {
				t.Fatal(err)
			}
			r := runOne(t, guessed, setup)
			if ratios = append(ratios, r.ByteHitRatio()); r.Bytes != truth.Bytes || len(r.Warnings) > 0 {
				t.Errorf("%s, guess %d: got %+v and %q, want %d bytes", name, guess, r.Counts, r.Warnings, truth.Bytes)
			}
			_ = guessed.Close()
		}
		t.Log(name, ratios, truth.ByteHitRatio())
		if want := truth.ByteHitRatio(); !slices.IsSorted(ratios) || want < ratios[0] || want > ratios[2] || want-ratios[1] > 0.1 || ratios[1]-want > 0.1 {
			t.Errorf("%s: the guesses give %.3f, and the truth is %.3f", name, ratios, want)
		}
	}
}

func TestWholeFilesIn206AreNoRanges(t *testing.T) {
	trace := readReference(t, "players/hls-dash.log.zst", ingest.Options{})
	if r := runOne(t, trace, replay.Setup{Size: "10%"}); len(r.Warnings) > 0 {
		t.Errorf("got %q", r.Warnings)
	}
}

func TestPrefetch(t *testing.T) {
	segments := readText(t, "object,size\n/v/1.ts,100\n/v/2.ts,100\n/logo.png,5\n/v/3.ts,100\n/v/1.ts,100\n")
	film := readText(t, "object,size,offset,bytes\nfilm,450,0,100\nfilm,450,100,100\nfilm,450,400,50\n")
	for _, tc := range []struct {
		trace                         *traces.Trace
		setup                         replay.Setup
		hits, origin, fetched, wasted int64
	}{
		// Nobody asks for the fourth segment, nor the fifth.
		{segments, replay.Setup{Policy: "lru:prefetch=1", Size: "1k"}, 3, 405, 300, 100},
		{segments, replay.Setup{Policy: "lru:prefetch=2", Size: "1k"}, 3, 505, 400, 200},
		{segments, replay.Setup{Policy: "lru:prefetch=1", Size: "1k", Warmup: "1"}, 3, 205, 200, 100},
		// The logo evicts the third segment before its request.
		{segments, replay.Setup{Policy: "lru:prefetch=1", Size: "100"}, 1, 705, 400, 300},
		{film, replay.Setup{Policy: "lru:chunk=100:prefetch=2", Size: "1k"}, 1, 450, 300, 200},
		{film, replay.Setup{Policy: "lru:chunk=100:prefetch=9", Size: "1k"}, 2, 450, 350, 200},
		{film, replay.Setup{Policy: "lru:prefetch=1", Size: "1k"}, 2, 450, 0, 0},
	} {
		r := runOne(t, tc.trace, tc.setup)
		fetched, _ := r.Measure("prefetch_bytes")
		wasted, _ := r.Measure("prefetch_wasted_bytes")
		if r.Hits != tc.hits || r.OriginBytes != tc.origin || int64(fetched) != tc.fetched || int64(wasted) != tc.wasted ||
			warnsOf(r, "Nothing was prefetched") != (fetched == 0) {
			t.Errorf("%s: got %+v, %v and %q", tc.setup, r.Counts, r.Measures, r.Warnings)
		}
	}
}

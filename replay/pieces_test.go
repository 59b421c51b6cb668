package replay_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

// One film of 250 bytes: watched to 130, to 90, in full, revalidated, and in full again.
func TestHalfWatchedFilm(t *testing.T) {
	trace := tracetest.Build(t, traces.Batch{
		Object: []int32{0, 0, 0, 0, 0},
		Size:   []int64{250, 250, 250, 250, 250},
		Bytes:  []int64{130, 90, 250, 0, 300},
	})
	for policy, want := range map[string]struct{ hits, hitBytes, origin, written int64 }{
		"lru:chunk=100":            {3, 90 + 200 + 250, 250, 250},
		"lru:prefix=100":           {2, 90 + 100 + 100, 130 + 150 + 150, 100},
		"lru:prefix=60%:chunk=100": {2, 90 + 150 + 150, 150 + 100 + 100, 150},
		"lru:chunk=1GiB":           {4, 90 + 250 + 250, 250, 250},
	} {
		r := runOne(t, trace, replay.Setup{Policy: policy, Size: "1000"})
		counts := replay.Counts{
			Requests: 5, Hits: want.hits, Misses: 5 - want.hits,
			Bytes: 720, HitBytes: want.hitBytes, MissedBytes: 720 - want.hitBytes,
			OriginBytes: want.origin, WrittenBytes: want.written,
		}
		if started, _ := r.Measure("start_hit_ratio"); r.Counts != counts || started != 0.8 {
			t.Errorf("%s: got %+v and %v of starts, want %+v and 0.8", policy, r.Counts, started, counts)
		}
	}
}

// Caching by chunk must equal caching whole objects in a trace that asks for each chunk in turn.
func TestChunksEqualATraceOfChunks(t *testing.T) {
	const chunk, mostChunks = 100, 10
	films, random := tracetest.Zipf(6, 30000, 300, chunk*mostChunks), rand.New(rand.NewPCG(6, 6))
	var chunks traces.Batch
	for i, size := range films.Size {
		watched := 1 + random.Int64N(size)
		films.Bytes = append(films.Bytes, watched)
		for offset := int64(0); offset < watched; offset += chunk {
			chunks.Time = append(chunks.Time, films.Time[i])
			chunks.Object = append(chunks.Object, films.Object[i]*mostChunks+int32(offset/chunk))
			chunks.Size = append(chunks.Size, min(size-offset, chunk))
		}
	}
	filmTrace, chunkTrace := tracetest.Build(t, films), tracetest.Build(t, chunks)
	for _, policy := range []string{"lru", "s3fifo", "belady", "fifo:ttl=1m"} {
		got := runOne(t, filmTrace, replay.Setup{Policy: policy + ":chunk=100", Size: "20k"})
		want := runOne(t, chunkTrace, replay.Setup{Policy: policy, Size: "20k"})
		if got.OriginBytes != want.OriginBytes || got.WrittenBytes != want.WrittenBytes || got.Hits == 0 {
			t.Errorf("%s: got %+v, want the traffic of %+v", policy, got.Counts, want.Counts)
		}
	}
}

func TestOneChunkAnObjectChangesNothing(t *testing.T) {
	trace := tracetest.Build(t, tracetest.Zipf(7, 10000, 300, 1000))
	for _, policy := range []string{"arc", "belady"} {
		got := runOne(t, trace, replay.Setup{Policy: policy + ":prefix=100%", Size: "900", Warmup: "10%"})
		if want := runOne(t, trace, replay.Setup{Policy: policy, Size: "900", Warmup: "10%"}); got.Counts != want.Counts {
			t.Errorf("%s: got %+v, want %+v", policy, got.Counts, want.Counts)
		}
	}
}

func TestWorkThatCannotEndIsRefused(t *testing.T) {
	for policy, size := range map[string]int64{"lru:chunk=1": 1 << 30, "belady:chunk=1": 1 << 60, "lru:chunk=4KiB": 1 << 60, "lru:chunk=512": 1 << 43} {
		trace := tracetest.Build(t, traces.Batch{Object: []int32{0}, Size: []int64{size}})
		_, err := replay.Run(t.Context(), trace, []replay.Setup{{Policy: policy, Size: "1%"}}, replay.Options{})
		if err == nil || !strings.Contains(err.Error(), "choose larger ones") {
			t.Errorf("%s on %d bytes: got %v", policy, size, err)
		}
	}
}

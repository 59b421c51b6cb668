package diagnose_test

import (
	"strconv"
	"testing"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/corpus"
	"github.com/wlab/wlab/traces"
)

func realLog(t *testing.T, name string) *traces.Trace {
	t.Helper()
	log, _, err := ingest.Read(t.Context(), []string{corpus.Path(t, "real-caches/"+name+".log.zst")}, ingest.Options{})
	check(t, err)
	t.Cleanup(func() { _ = log.Close() })
	return log
}

// sawAtOrigin returns a run's ratios by the counts of its origin.
func sawAtOrigin(t *testing.T, name string) diagnose.Ratios {
	t.Helper()
	for _, row := range corpus.Rows(t, "real-caches/truth.tsv") {
		number := func(column string) float64 {
			n, err := strconv.ParseFloat(row[column], 64)
			check(t, err)
			return n
		}
		if row["run"] == name {
			return diagnose.Ratios{
				HitRatio: 1 - number("origin_requests")/number("requests"), ByteHitRatio: 1 - number("origin_bytes")/number("bytes"),
				OriginBytes: int64(number("origin_bytes")),
			}
		}
	}
	t.Fatal("no run is named", name)
	return diagnose.Ratios{}
}

func withoutLifetimes(t *testing.T, log *traces.Trace) *traces.Trace {
	t.Helper()
	builder := traces.NewBuilder(0)
	defer builder.Discard()
	for _, b := range log.Batches() {
		b.Lifetime = nil
		check(t, builder.Add(&b))
	}
	bare, err := builder.Finish(t.Context(), log.Tables())
	check(t, err)
	t.Cleanup(func() { _ = bare.Close() })
	return bare
}

// laterHalf is the log of a cache that was warm when it began.
func laterHalf(t *testing.T, log *traces.Trace) *traces.Trace {
	t.Helper()
	first, last := log.Span()
	later, err := log.Filter(t.Context(), func(b *traces.Batch, row int) bool { return b.Time[row] > (first+last)/2 })
	check(t, err)
	t.Cleanup(func() { _ = later.Close() })
	return later
}

func TestRealRunsPredictEachOther(t *testing.T) {
	for _, c := range []struct {
		from, to string
		change   diagnose.Options
		capacity int64
	}{
		{"nginx", "nginx-ttl-x4", diagnose.Options{TTLScale: 4}, 0},
		{"nginx", "nginx-no-utm", diagnose.Options{DropQuery: "utm_*"}, 0},
		{"nginx-ttl-x4", "nginx", diagnose.Options{TTLScale: 0.25}, 0},
		{"varnish-30MiB", "varnish-90MiB", diagnose.Options{Size: "90MiB"}, 30 * mebibyte},
		{"varnish-90MiB", "varnish-30MiB", diagnose.Options{Size: "30MiB"}, 90 * mebibyte},
	} {
		t.Run(c.from+" to "+c.to, func(t *testing.T) {
			log := realLog(t, c.from)
			predict := func(what string, log *traces.Trace, want diagnose.Ratios) {
				r := run(t, log, c.change)
				if !r.Reliable {
					t.Fatalf("%s: %q", what, r.Summary)
				}
				wantWithinAPoint(t, what, r.Predicted.Ratios, want)
				if c.capacity > 0 && r.Calibrated.Capacity != nil {
					t.Logf("agreement %.1f%%, capacity %.1f MiB", 100*r.Calibrated.Agreement, float64(*r.Calibrated.Capacity)/mebibyte)
				}
				if c.capacity > 0 {
					wantCapacity(t, r.Calibrated.Capacity, c.capacity)
				} else if r.Calibrated.Capacity != nil {
					t.Errorf("%s: found a capacity in a cache that was never full", what)
				}
			}
			bare := withoutLifetimes(t, log)
			predict("as logged", log, sawAtOrigin(t, c.to))
			predict("from verdicts alone", bare, sawAtOrigin(t, c.to))
			predict("warm", laterHalf(t, bare), run(t, laterHalf(t, realLog(t, c.to)), c.change).Logged)
		})
	}
}

func TestRealSlices(t *testing.T) {
	log := realLog(t, "nginx-ranges")
	r, want := run(t, log, diagnose.Options{}), sawAtOrigin(t, "nginx-ranges").OriginBytes
	if diagnose.ChunkSize(log) != mebibyte || r.Calibrated.Chunk != mebibyte || r.Calibrated.Agreement != 1 || r.Logged.OriginBytes != want {
		t.Errorf("got %+v and %+v, want chunks of 1 MiB and %d bytes from the origin", r.Calibrated, r.Logged, want)
	}
}

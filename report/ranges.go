package report

import (
	"context"
	"fmt"
	"strings"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

// Ranges says how a log with many partial answers was analysed.
type Ranges struct {
	// Logged counts the partial answers that say where they began, and Unlogged
	// those that do not.
	Logged   int64 `json:"logged"`
	Unlogged int64 `json:"unlogged"`
	// Chunk is the size of the pieces that the simulated caches keep. It is 0 if
	// they keep whole objects.
	Chunk int64 `json:"chunk,omitempty"`
	// ChunkFromVerdicts is set if it is the size that explains the logged verdicts best.
	ChunkFromVerdicts bool `json:"chunk_from_verdicts,omitempty"`
	// With unlogged ranges the best ratios are known only to lie between these.
	BestHitRatio     *[2]float64 `json:"best_hit_ratio_span,omitempty"`
	BestByteHitRatio *[2]float64 `json:"best_byte_hit_ratio_span,omitempty"`
}

const (
	// usualChunk is the slice of nginx's examples, and about what CDNs take.
	usualChunk = 1 << 20
	// A trace of disk reads has no statuses, and ranges that are far shorter.
	diskBlock, longestDiskRead = 4 << 10, 256 << 10

	// Partial answers matter from these shares of the requests, or of the bytes.
	notableRequests, notableBytes = 0.01, 0.05
	// widestSpan is how uncertain a ratio may be and still be given as one figure.
	widestSpan = 0.02

	rangeFields = "the Range and Content-Range headers (in nginx, $http_range and $sent_http_content_range)"
)

// describeRanges corrects the workload's best ratios, which are of whole objects.
func (a *analysis) describeRanges(ctx context.Context) error {
	t, survey := a.analysed, replay.SurveyRanges(a.analysed)
	notable := func(requests, bytes int64) bool {
		return float64(requests) > notableRequests*float64(t.Len()) || float64(bytes) > notableBytes*float64(survey.Bytes)
	}
	logged, unlogged := notable(survey.Logged, survey.LoggedBytes), notable(survey.Unlogged, survey.UnloggedBytes)
	if !logged && !unlogged {
		return nil
	}
	r := &Ranges{Logged: survey.Logged, Unlogged: survey.Unlogged}
	a.overview.Ranges = r
	chunk := diagnose.ChunkSize(a.whole)
	if r.ChunkFromVerdicts = chunk > 0; chunk == 0 {
		if chunk = usualChunk; logged && !t.Columns().Has(traces.Status) && survey.LoggedBytes/survey.Logged < longestDiskRead {
			chunk = diskBlock
		}
	}
	if logged {
		r.Chunk = chunk
		best, err := bestByChunk(ctx, t, chunk)
		if err != nil {
			return err
		}
		a.overview.Workload.BestHitRatio, a.overview.Workload.BestByteHitRatio = best.HitRatio(), best.ByteHitRatio()
	}
	if unlogged {
		return a.spanRanges(ctx, chunk)
	}
	return nil
}

func bestByChunk(ctx context.Context, t *traces.Trace, chunk int64) (replay.Result, error) {
	results, err := replay.Run(ctx, t, []replay.Setup{{Policy: fmt.Sprint("infinite:chunk=", chunk)}}, replay.Options{})
	if err != nil {
		return replay.Result{}, err
	}
	return results[0], nil
}

// spanRanges places the unlogged ranges in each way that replay knows. Where
// that matters, the best ratios become those of each client reading in sequence.
func (a *analysis) spanRanges(ctx context.Context, chunk int64) error {
	r, w := a.overview.Ranges, a.overview.Workload
	hits, bytes := [2]float64{1, 0}, [2]float64{1, 0}
	var inSequence replay.Result
	for _, guess := range []replay.RangeGuess{replay.FromStart, replay.Apart, replay.InSequence} {
		placed, err := replay.GuessRanges(ctx, a.analysed, guess)
		if err != nil {
			return err
		}
		inSequence, err = bestByChunk(ctx, placed, chunk)
		if _ = placed.Close(); err != nil {
			return err
		}
		hits = [2]float64{min(hits[0], inSequence.HitRatio()), max(hits[1], inSequence.HitRatio())}
		bytes = [2]float64{min(bytes[0], inSequence.ByteHitRatio()), max(bytes[1], inSequence.ByteHitRatio())}
	}
	if hits[1]-hits[0] > widestSpan {
		r.BestHitRatio, w.BestHitRatio = &hits, inSequence.HitRatio()
	}
	if r.BestHitRatio != nil || bytes[1]-bytes[0] > widestSpan {
		r.BestByteHitRatio, w.BestByteHitRatio = &bytes, inSequence.ByteHitRatio()
	}
	return nil
}

// unplaced reports whether unlogged ranges leave even the hit ratio open.
func (r *Ranges) unplaced() bool { return r != nil && r.BestHitRatio != nil }

// bytesUnplaced reports whether they leave the byte hit ratio open.
func (r *Ranges) bytesUnplaced() bool { return r != nil && r.BestByteHitRatio != nil }

func (r *Ranges) chunk() int64 {
	if r == nil {
		return 0
	}
	return r.Chunk
}

// describeChunk gives "chunks of 1 MiB, the size that fits the logged verdicts".
func (r *Ranges) describeChunk() string {
	if r.ChunkFromVerdicts {
		return "chunks of " + units.Bytes(r.Chunk) + ", the size that fits the logged verdicts"
	}
	return "chunks of " + units.Bytes(r.Chunk) + ", a usual size"
}

func (r *Ranges) describe() string {
	var parts []string
	if r.Chunk > 0 {
		parts = append(parts, units.Count(r.Logged)+" with a range, analysed in "+r.describeChunk())
	}
	if r.Unlogged > 0 {
		parts = append(parts, units.Count(r.Unlogged)+" without a logged range; log "+rangeFields)
	}
	return strings.Join(parts, "; ")
}

func (r *Ranges) whyUnplaced() string {
	return fmt.Sprintf("the log does not say where %s began. Log %s", units.Plural(r.Unlogged, "partial answer"), rangeFields)
}

func between(span *[2]float64) string {
	return units.Percent(span[0]) + " to " + units.Percent(span[1])
}

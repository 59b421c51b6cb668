package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/internal/streams"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Even samples of this size fix the streams' parameters to about a percent.
const (
	sampledStreams  = 5_000
	sampledSessions = 20_000
)

// A playback sums the sessions of one object.
type playback struct {
	// products and squares are the sums of a least-squares line of bytes against
	// seconds. Long sessions weigh the most, as a short one is mostly buffer.
	products, squares float64
	longest           float64
}

// length returns the stream's seconds: its size over its bit rate, and at least its longest session.
func (p playback) length(size int64) float64 {
	if p.products == 0 {
		return p.longest
	}
	return max(float64(size)*p.squares/p.products, p.longest)
}

// fitStreams returns the streams' lengths, bit rates and watching, or why there are none.
func fitStreams(ctx context.Context, t *traces.Trace) (*model.Streams, string, error) {
	const leastSessions = 20
	playbacks, sessions, err := readPlaybacks(ctx, t)
	if err != nil {
		return nil, "", err
	}
	if sessions < leastSessions {
		return nil, fmt.Sprintf("too little data: it needs %d requests with a duration, and the trace has %d", leastSessions, sessions), nil
	}
	sizes := t.FirstSizes()
	// A stream that nobody played for long shows its buffer, not its bit rate.
	const enoughSeconds = 300
	played := int(min(sessions, int64(len(playbacks))))
	lengths, rates, sureRates := make([]float64, 0, played), make([]float64, 0, played), make([]float64, 0, played)
	for id, p := range playbacks {
		if p.longest > 0 {
			lengths = append(lengths, p.length(sizes[id]))
		}
		if p.products == 0 {
			continue
		}
		rate := max(8*p.products/p.squares, 1)
		if rates = append(rates, rate); p.longest >= min(p.length(sizes[id])/2, enoughSeconds) {
			sureRates = append(sureRates, rate)
		}
	}
	if len(sureRates) > 0 {
		rates = sureRates
	}
	s := &model.Streams{Durations: streams.Durations(evenSample(lengths, sampledStreams)), BitRates: streams.BitRates(evenSample(rates, sampledStreams))}
	var sample []streams.Session
	stride, seen := sessions/sampledSessions+1, int64(0)
	for _, batch := range t.Batches() {
		for row, duration := range batch.Duration {
			if duration <= 0 {
				continue
			}
			if id := batch.Object[row]; seen%stride == 0 {
				sample = append(sample, streams.Session{Watched: float64(duration) / microsPerSecond, Length: playbacks[id].length(sizes[id])})
			}
			seen++
		}
	}
	s.Watching = streams.Watching(sample, s.Durations)
	s.Summary = describeStreams(s, lengths)
	return s, "", ctx.Err()
}

func readPlaybacks(ctx context.Context, t *traces.Trace) (playbacks []playback, sessions int64, err error) {
	var allLayers int8
	for _, batch := range t.Batches() {
		if batch.Layers != nil {
			allLayers = max(allLayers, slices.Max(batch.Layers))
		}
	}
	playbacks = make([]playback, t.Objects())
	for _, batch := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return nil, 0, err
		}
		for row, duration := range batch.Duration {
			if duration <= 0 {
				continue
			}
			p, seconds := &playbacks[batch.Object[row]], float64(duration)/microsPerSecond
			p.longest, sessions = max(p.longest, seconds), sessions+1
			if batch.Bytes == nil || batch.Bytes[row] <= 0 {
				continue
			}
			bytes := float64(batch.Bytes[row])
			if batch.Layers != nil && batch.Layers[row] > 0 {
				bytes *= float64(allLayers) / float64(batch.Layers[row])
			}
			p.products, p.squares = p.products+bytes*seconds, p.squares+seconds*seconds
		}
	}
	return playbacks, sessions, nil
}

// evenSample returns at most n of the values, evenly spaced.
func evenSample(values []float64, n int) []float64 {
	sample := make([]float64, min(n, len(values)))
	for i := range sample {
		sample[i] = values[int64(i)*int64(len(values))/int64(len(sample))]
	}
	return sample
}

func describeStreams(s *model.Streams, lengths []float64) string {
	lengths = evenSample(lengths, sampledStreams)
	slices.Sort(lengths)
	summary := "The median stream lasts " + units.Seconds(lengths[len(lengths)/2])
	if len(s.BitRates) > 0 {
		commonest := slices.MaxFunc(s.BitRates, func(a, b model.BitRate) int { return cmp.Compare(a.Share, b.Share) })
		summary += ", and the commonest bit rate is " + units.Count(int64(math.Round(commonest.BitsPerSecond/1000))) + " kbit/s"
	}
	if s.Watching == nil {
		return summary + ". Every session plays to the end."
	}
	return summary + fmt.Sprintf(". %s of sessions play to the end, and the mean session plays %s of its stream.",
		units.Percent(s.Watching.Complete), units.Percent(s.Watching.MeanShare))
}

package locality

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/requester"
	"github.com/wlab/wlab/traces"
)

// calibratedStart bounds the time that calibration takes. Of a longer trace it
// takes the start, in place of a trial twin.
const calibratedStart = 300_000

// shifts are the shares of weight that calibration moves.
type shifts [4]float64

const (
	// Towards the object's earlier requesters: after a short gap for a hot object,
	// which only small caches notice; for another object; and after a long gap.
	hotRepeats = iota
	quickRepeats
	lateRepeats
	// Towards the last requester of the same kind, whose burst then floods one cache alone.
	bursts
)

// calibrate corrects how often a request repeats one of its object's
// earlier requesters, until edge caches hit as often as on the original. The
// likelihood alone gives too few repeats: it sees one step at a time, and so
// misses that a requester stays with an object for long.
func (f *requesterFit) calibrate(ctx context.Context, t *traces.Trace, l *model.Locality) error {
	r := f.Requesters
	original, twin := startOf(t, requestersOf(r)), startOf(t, nil)
	if twin.audienceOf = f.audienceOf; t.Len() <= calibratedStart {
		var err error
		if twin, err = twinWithAudiences(ctx, *l, r.Audiences); err != nil {
			return err
		}
	}
	for row, id := range original.who {
		original.who[row] = f.rank[id]
	}
	// A gap is long if a hundredth of the objects come within it.
	longGap := l.Gaps[min(int(2*math.Log2(float64(original.objects)/100+1)), len(l.Gaps)-1)]
	// A short trace is tried several times, against its noise.
	want, fitted := make([]tierRatios, min(calibratedStart/2/len(twin.object)+1, 4)), r.Copies
	for seed := range want {
		want[seed] = original.edgeHitRatios(uint64(seed))
	}
	excess := func(s shifts) (mean tierRatios) {
		for seed := range want {
			twin.chooseRequesters(r, s.apply(fitted, longGap), t.Len(), uint64(seed))
			for tier, got := range twin.edgeHitRatios(uint64(seed)) {
				mean[tier] += (got - want[seed][tier]) / float64(len(want))
			}
		}
		return mean
	}
	// Each shift costs some realism, so it must cut the error to a worthwhile share.
	const rounds, worthwhile = 2, 0.85
	var best shifts
	residual := excess(best)
	for round := 0; round < rounds && floats.Norm(residual[:], math.Inf(1)) > 2*closeEnough && ctx.Err() == nil; round++ {
		next := best.improved(residual, excess)
		left := excess(next)
		if floats.Norm(left[:], 2) > worthwhile*floats.Norm(residual[:], 2) {
			break
		}
		best, residual = next, left
	}
	r.Copies = best.apply(fitted, longGap)
	return ctx.Err()
}

// twinWithAudiences learns the audiences of a twin's objects by giving each a client of its own.
func twinWithAudiences(ctx context.Context, l model.Locality, audiences []int64) (*requests, error) {
	kinds := make([][]int64, requester.Kinds)
	for kind := range kinds {
		kinds[kind] = make([]int64, requester.Audiences)
		kinds[kind][kind*requester.Audiences/requester.Kinds] = requester.Whole
	}
	l.Requesters = &model.Requesters{Groups: slices.Repeat([]int64{1}, requester.Audiences), Audiences: audiences, Draws: [][][]int64{kinds}}
	t, err := trialTwin(ctx, &l, trials)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	twin, names := startOf(t, clientsOf), t.Names(traces.Client)
	twin.audienceOf = make([]uint8, twin.objects)
	for row, id := range twin.object {
		name := names.At(twin.who[row]) // client1, client2, ...
		twin.audienceOf[id] = name[len(name)-1] - '1'
	}
	return twin, nil
}

// improved takes a Gauss-Newton step towards the least squares of the excess. A
// penalty on the shifts keeps them from following noise.
func (s shifts) improved(residual tierRatios, excess func(shifts) tierRatios) shifts {
	const probe, largest, sweeps = 0.2, 0.75, 100
	penalties := shifts{4e-4, 4e-4, 4e-4, bursts: 16e-4} // long bursts leave some clients out
	lowest, highest := shifts{-largest, -largest, -largest, bursts: 0}, shifts{largest, largest, largest, largest}
	var slopes [len(s)]tierRatios
	for i := range s {
		moved, step := s, probe
		if s[i] < 0 {
			step, highest[i] = -probe, 0 // the slope is far steeper above zero
		}
		moved[i] += step
		slopes[i] = excess(moved)
		floats.Sub(slopes[i][:], residual[:])
		floats.Scale(1/step, slopes[i][:])
	}
	for range sweeps {
		for i, slope := range slopes {
			best := s[i] - (floats.Dot(slope[:], residual[:])+penalties[i]*s[i])/(floats.Dot(slope[:], slope[:])+penalties[i])
			best = min(max(best, lowest[i]), highest[i])
			floats.AddScaled(residual[:], best-s[i], slope[:])
			s[i] = best
		}
	}
	return s
}

func (s shifts) apply(copies [][]int64, longGap float64) (rows [][]int64) {
	for _, row := range copies {
		weights := make([]float64, drawn+1)
		for source, weight := range row[1:] {
			weights[source] = float64(weight) / requester.Whole
		}
		weights[drawn] = max(1-floats.Sum(weights), 0)
		situation, repeats := requester.Describe(int(row[0])), s[quickRepeats]
		if situation.Gap > longGap {
			repeats = s[lateRepeats]
		} else if situation.Hot {
			repeats = s[hotRepeats]
		}
		move(repeats, weights[situation.ObjectSources:], weights[:situation.ObjectSources])
		if situation.Large && !situation.Hot {
			// What caches notice is the length of a burst, the inverse of the weight that is left.
			const longestBurst = 64
			move(1-math.Pow(longestBurst, -s[bursts]), weights[requester.LastOfKind+1:], weights[requester.LastOfKind:][:1])
		}
		rows = append(rows, append([]int64{row[0]}, thousandths(weights[:drawn])...))
	}
	return rows
}

// move gives a share of some weights to others, in proportion to what those have.
// A negative share goes the other way.
func move(share float64, from, to []float64) {
	if share < 0 {
		share, from, to = -share, to, from
	}
	if len(to) == 0 {
		return
	}
	const least = 1e-3
	moved, present := share*floats.Sum(from), floats.Sum(to)+least*float64(len(to))
	floats.Scale(1-share, from)
	for i, weight := range to {
		to[i] += moved * (weight + least) / present
	}
}

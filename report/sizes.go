package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/mrc"
)

// goals are the shares of the best possible hit ratio that get a cache size.
var goals = []float64{0.8, 0.9, 0.95}

func (a *analysis) findSizes(ctx context.Context, progress func(done, total int64)) error {
	if a.overview.Ranges.unplaced() {
		return nil
	}
	policy, err := cache.Parse(baseline + a.sharedParameters())
	if err != nil {
		return err
	}
	o := mrc.Options{Policies: []cache.Policy{policy}, Objects: a.unit == replay.Objects, Seed: a.Seed, Jobs: a.Jobs, Progress: progress}
	for _, goal := range goals {
		if a.best.Hits > 0 {
			o.Targets = append(o.Targets, mrc.Target{Ratio: goal * a.best.HitRatio()})
		}
	}
	for _, share := range a.curveSamples() {
		o.Sample, o.Sizes = share, a.sampledSizes(share)
		if a.curve, err = mrc.Run(ctx, a.replayed, o); err != nil || a.curveHolds() {
			return err
		}
	}
	o.Sample, o.Sizes = 1, nil
	a.curve, err = mrc.Run(ctx, a.replayed, o)
	return err
}

// curveSamples returns the shares that are worth a try, the smallest first.
func (a *analysis) curveSamples() (shares []float64) {
	const fewestRequests, fewestObjects = 200_000, 20_000
	for share := 1.0 / 8; a.isLarge() && share*float64(a.replayed.Len()) >= fewestRequests && share*float64(a.replayed.Objects()) >= fewestObjects; share /= 4 {
		shares = slices.Insert(shares, 0, share)
	}
	return shares
}

// sampledSizes returns the capacities of a curve: those of LRU's exact runs and some
// round ones, from where the sample's cache holds enough objects.
func (a *analysis) sampledSizes(share float64) (sizes []int64) {
	const fewestResidents = 200
	footprint := a.replayed.Footprint()
	if a.unit == replay.Objects {
		footprint = int64(a.replayed.Objects())
	}
	for _, divisor := range []int64{10000, 2000, 500, 200, 50, 20, 5, 2, 1} {
		sizes = append(sizes, footprint/divisor)
	}
	for _, r := range a.results[:len(a.Sizes)] {
		sizes = append(sizes, r.Capacity)
	}
	least := float64(footprint) / float64(a.replayed.Objects()) * fewestResidents / share
	return slices.DeleteFunc(sizes, func(size int64) bool { return float64(size) < least })
}

// curveHolds reports whether a sampled curve agrees with LRU's exact runs, and reaches
// down to its answers.
func (a *analysis) curveHolds() bool {
	const tolerance = 0.003
	points, checked := a.curve.Curves[0].Points, false
	for _, exact := range a.results[:len(a.Sizes)] {
		if at := slices.IndexFunc(points, func(p mrc.Point) bool { return p.Capacity == exact.Capacity }); at >= 0 {
			if checked = true; max(math.Abs(points[at].HitRatio-exact.HitRatio()), math.Abs(points[at].ByteHitRatio-exact.ByteHitRatio())) > tolerance {
				return false
			}
		}
	}
	return checked && !slices.ContainsFunc(a.curve.Answers, func(need mrc.Answer) bool { return need.Capacity < points[0].Capacity })
}

func (a *analysis) curveSample() float64 { return a.curve.Curves[0].Sample }

func (a *analysis) answerBest() Answer {
	w, r := a.overview.Workload, a.overview.Ranges
	if r.unplaced() {
		return Answer{Headline: between(r.BestHitRatio), Text: fmt.Sprintf(
			"It lies somewhere from %s of the requests and %s of the bytes, because %s. If each client reads in sequence, it is about %s and %s.",
			between(r.BestHitRatio), between(r.BestByteHitRatio), r.whyUnplaced(), units.Percent(w.BestHitRatio), units.Percent(w.BestByteHitRatio))}
	}
	reach := units.Percent(a.best.HitRatio()) + " of " + units.Plural(w.Requests, "request")
	if r.bytesUnplaced() {
		reach += " and " + between(r.BestByteHitRatio) + " of their bytes"
	} else if a.unit == replay.Bytes {
		reach += " and " + units.Percent(a.best.ByteHitRatio()) + " of their bytes"
	}
	why := "an object's first request always misses"
	if a.lifetimeSource != "" {
		why = "first requests, expired copies and uncacheable responses miss at any size"
	}
	answer := Answer{Headline: units.Percent(a.best.HitRatio())}
	answer.Text = fmt.Sprintf("A cache that keeps everything (%s) would serve %s, since %s.", a.capacity(a.fullCapacity()), reach, why)
	if start, chunked := a.best.Measure("start_hit_ratio"); chunked {
		answer.Text += " The origin would send " + units.Bytes(a.best.OriginBytes) + "."
		if start > a.best.HitRatio()+noticeableGain {
			answer.Text += " The first chunk would be there for " + units.Percent(start) + " of the requests, which is what a cache logs as hits."
			answer.Headline += " (" + units.Percent(start) + " as logs count)"
		}
	}
	if model := a.describeModel(); model != "" {
		answer.Text += " " + model
	}
	return answer
}

// fullCapacity is the room for all objects, or for all the chunks that are asked for.
func (a *analysis) fullCapacity() int64 { return a.curve.Best.Capacity }

func (a *analysis) answerSize() Answer {
	switch {
	case a.curve == nil:
		return unanswered(a.overview.Ranges.whyUnplaced())
	case len(a.curve.Answers) == 0 && a.lifetimeSource != "":
		return unanswered("nothing is requested again within its lifetime, so no cache of any size would hit")
	case len(a.curve.Answers) == 0:
		return unanswered("no object is requested twice, so no cache of any size would hit")
	}
	var needs []string
	for i, need := range a.curve.Answers {
		needs = append(needs, fmt.Sprintf("%s for %.0f%% of the best (a hit ratio of %s)", a.capacity(need.Capacity), 100*goals[i], units.Percent(need.HitRatio)))
	}
	const headlined = 1
	return Answer{
		Headline:  fmt.Sprintf("%s for %.0f%% of the best", a.capacity(a.curve.Answers[headlined].Capacity), 100*goals[headlined]),
		Text:      "An LRU cache" + a.ofChunks() + " needs " + strings.Join(needs[:len(needs)-1], ", ") + " and " + needs[len(needs)-1] + ".",
		Estimated: a.curveSample() < 1,
	}
}

func (a *analysis) ofChunks() string {
	if chunk := a.chunk(); chunk > 0 {
		return " of " + units.Bytes(chunk) + " chunks"
	}
	return ""
}

func (a *analysis) capacity(n int64) string {
	if a.unit == replay.Objects {
		return units.Plural(n, "object")
	}
	return units.Bytes(n)
}

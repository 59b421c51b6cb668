package report

import (
	"context"
	"fmt"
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
	o := mrc.Options{
		Policies: []cache.Policy{policy}, Objects: a.unit == replay.Objects, Sample: a.curveSample(),
		Seed: a.Seed, Jobs: a.Jobs, Progress: progress,
	}
	for _, goal := range goals {
		if a.best.Hits > 0 {
			o.Targets = append(o.Targets, mrc.Target{Ratio: goal * a.best.HitRatio()})
		}
	}
	a.curve, err = mrc.Run(ctx, a.replayed, o)
	return err
}

// curveSample is the median sample that the policies needed, and 1 if they all ran
// in full.
func (a *analysis) curveSample() float64 {
	var shares []float64
	for _, r := range a.results {
		if share, sampled := r.Measure("sample"); sampled {
			shares = append(shares, share)
		}
	}
	if len(shares) == 0 {
		return 1
	}
	slices.Sort(shares)
	return shares[len(shares)/2]
}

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

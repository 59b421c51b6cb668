package report

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

const (
	// baseline is the policy that the others are measured against.
	baseline = "lru"
	// bound is what no policy passes.
	bound = "pfoo-l"
	// noticeableGain is the least share that shows in a percentage with one decimal.
	noticeableGain = 0.0005
)

// replayPolicies also replays the networks, so that in an estimate they share
// LRU's exact runs.
func (a *analysis) replayPolicies(ctx context.Context, progress func(done, total int64)) (err error) {
	if a.overview.Ranges.unplaced() {
		return nil
	}
	if a.Sizes, err = a.distinctSizes(a.Sizes); err != nil {
		return err
	}
	setups, err := a.policySetups()
	if err != nil {
		return err
	}
	networks, err := a.planSharing()
	if err != nil {
		return err
	}
	// The bound keeps one core busy, so it goes first, while the twin has use for the others.
	bounds, err := a.bounds(ctx)
	if err != nil {
		return err
	}
	run, keepsAll := replay.Estimate, a.base()
	if keepsAll.Policy = "infinite" + a.sharedParameters(); a.Exact {
		run = replay.Run
	}
	results, err := run(ctx, a.replayed, slices.Concat(setups, networks, []replay.Setup{keepsAll}), replay.Options{Jobs: a.Jobs, Progress: progress})
	if err != nil {
		return err
	}
	a.results, a.best = slices.Concat(results[:len(setups)], bounds), results[len(results)-1]
	if a.sharing != nil {
		a.sharing.take(results[len(setups) : len(results)-1])
	}
	return nil
}

// policySetups returns LRU at each size, then the other policies. What only
// "all" asked for is left out if the trace cannot feed it.
func (a *analysis) policySetups() ([]replay.Setup, error) {
	var policies []string
	for _, name := range slices.Concat([]string{baseline}, a.Policies) {
		if name != "all" && name != bound && !slices.Contains(policies, name) {
			policies = append(policies, name)
		}
	}
	grid := replay.Grid{Policies: policies, Parameters: a.parameters(), Sizes: a.Sizes, Base: a.base()}
	if slices.Contains(a.Policies, "all") {
		grid.Policies = append(grid.Policies, "all")
	}
	setups, _, err := grid.Setups()
	return slices.DeleteFunc(setups, func(s replay.Setup) bool { return s.Policy == bound+a.sharedParameters() }), err
}

func (a *analysis) bounds(ctx context.Context) ([]replay.Result, error) {
	setup, sizes := a.base(), make([]replay.Size, len(a.Sizes))
	for i, size := range a.Sizes {
		sizes[i] = replay.Size(size)
	}
	setup.Policy = bound + a.sharedParameters()
	return replay.Bounds(ctx, a.replayed, setup, sizes)
}

// distinctSizes drops the sizes that a small trace rounds to nothing or to the
// same capacity. If none is left, the whole footprint stands in.
func (a *analysis) distinctSizes(sizes []string) ([]string, error) {
	var kept []string
	seen := map[int64]bool{0: true}
	for _, size := range sizes {
		capacity, err := replay.Size(size).Capacity(a.replayed, a.Unit)
		if err != nil {
			return nil, err
		}
		if !seen[capacity] {
			kept, seen[capacity] = append(kept, size), true
		}
	}
	if len(kept) == 0 {
		return []string{"100%"}, nil
	}
	return kept, nil
}

// brief returns the results under names without the parameters that all have.
func (a *analysis) brief() []replay.Result {
	results := slices.Clone(a.results)
	shared := strings.Split(a.results[0].Policy, ":")[1:]
	for i := range results {
		parts := slices.DeleteFunc(strings.Split(results[i].Policy, ":"), func(part string) bool { return slices.Contains(shared, part) })
		results[i].Policy = strings.Join(parts, ":")
	}
	return results
}

func meanOf(s replay.Standing, measure func(replay.Result) float64) float64 {
	var sum float64
	for _, r := range s.Results {
		sum += measure(r)
	}
	return sum / float64(len(s.Results))
}

func hitRatio(r replay.Result) float64    { return r.HitRatio() }
func originBytes(r replay.Result) float64 { return float64(r.OriginBytes) }

func practical(standings []replay.Standing) []replay.Standing {
	return slices.DeleteFunc(slices.Clone(standings), func(s replay.Standing) bool { return !s.Practical })
}

func (a *analysis) answerPolicy() Answer {
	if a.results == nil {
		return unanswered(a.overview.Ranges.whyUnplaced())
	}
	results := a.brief()
	all := replay.Rank(results, nil)
	rivals := practical(all)
	best, lru := rivals[0], all[slices.IndexFunc(all, func(s replay.Standing) bool { return s.Baseline })]
	sentence := fmt.Sprintf("Of the practical policies tried (%d), averaged over %s, ", len(rivals), units.Plural(int64(len(a.Sizes)), "cache size"))
	if best.Saved < noticeableGain {
		best, sentence = lru, sentence+"none hits noticeably more often than LRU."
	} else {
		sentence += fmt.Sprintf("%s avoids the most of LRU's misses (%s), and hits %s against LRU's %s (%s).", best.Name, units.Percent(best.Saved),
			units.Percent(meanOf(best, hitRatio)), units.Percent(meanOf(lru, hitRatio)), points(meanOf(best, hitRatio)-meanOf(lru, hitRatio)))
		if a.weighsBytes() {
			sentence += " It fetches " + originChange(best, lru) + "."
		}
	}
	thriftiest := practical(replay.Rank(results, originBytes))[0]
	if a.weighsBytes() && meanOf(thriftiest, originBytes) < meanOf(best, originBytes)*(1-noticeableGain) {
		sentence += fmt.Sprintf(" If bandwidth matters more, take %s, which fetches %s.", thriftiest.Name, originChange(thriftiest, lru))
	}
	if at := slices.IndexFunc(all, func(s replay.Standing) bool { return s.Name == bound }); at >= 0 {
		limit := meanOf(all[at], hitRatio)
		sentence += fmt.Sprintf(" No policy that fetches on demand can pass %s, which leaves at most %.1f points above %s.",
			units.Percent(limit), 100*max(limit-meanOf(best, hitRatio), 0), best.Name)
	}
	return Answer{Headline: best.Name, Text: sentence, Estimated: slices.ContainsFunc(results, replay.Result.Estimated)}
}

// weighsBytes reports whether the origin's traffic is known well enough to advise on.
func (a *analysis) weighsBytes() bool {
	return a.unit == replay.Bytes && !a.overview.Ranges.bytesUnplaced()
}

func originChange(s, lru replay.Standing) string {
	change, direction := meanOf(s, originBytes)/meanOf(lru, originBytes)-1, "fewer"
	if change > 0 {
		direction = "more"
	}
	return fmt.Sprintf("%s %s bytes from the origin than LRU", units.Percent(math.Abs(change)), direction)
}

// policyTable gives each policy's hit ratio at each size, the best first.
func (a *analysis) policyTable() *table.Captioned {
	if a.results == nil {
		return nil
	}
	header := []string{"hit ratio at"}
	for _, r := range a.results[:len(a.Sizes)] {
		header = append(header, a.capacity(r.Capacity))
	}
	t := &table.Captioned{Caption: "Hit ratios" + a.withModel(), Table: table.New(header...)}
	for _, standing := range replay.Rank(a.brief(), nil) {
		row := []string{standing.String()}
		for _, r := range standing.Results {
			if row = append(row, units.Percent(r.HitRatio())); r.Estimated() {
				row[len(row)-1] = "~" + row[len(row)-1]
			}
		}
		t.Row(row...)
	}
	if slices.ContainsFunc(a.results, replay.Result.Estimated) {
		t.Caption += " (~ marks an estimate from a sample of the objects; --exact replays them all)"
	}
	return t
}

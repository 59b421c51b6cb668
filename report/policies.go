package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
)

// noticeableGain is the least share that shows in a percentage with one decimal.
const noticeableGain = 0.0005

// contender is one policy's results, one for each size.
type contender []replay.Result

func (r *Report) contenders() []contender {
	return slices.Collect(slices.Chunk(contender(r.results), len(r.options.Sizes)))
}

func (c contender) name() string { return c[0].Policy }

func (c contender) meanHitRatio() float64 {
	var sum float64
	for _, result := range c {
		sum += result.HitRatio()
	}
	return sum / float64(len(c))
}

// missesAvoided is the mean share of LRU's misses that c avoids, by which the
// ranking chart orders the policies too. First requests keep misses above zero.
func (c contender) missesAvoided(lru contender) float64 {
	var sum float64
	for i, result := range c {
		sum += 1 - float64(result.Misses)/float64(lru[i].Misses)
	}
	return sum / float64(len(c))
}

func (c contender) originBytes() float64 {
	var sum float64
	for _, result := range c {
		sum += float64(result.OriginBytes)
	}
	return sum
}

// offline reports whether the policy knows the future.
func (c contender) offline() bool {
	policy, err := cache.Parse(c.name())
	return err == nil && policy.Offline()
}

// practical reports whether a real cache could run the policy.
func (c contender) practical() bool { return !c.offline() && !strings.HasPrefix(c.name(), "infinite") }

func (r *Report) answerPolicy() Answer {
	all := r.contenders()
	lru := all[slices.Index(r.options.Policies, baseline)]
	rivals := slices.DeleteFunc(all, func(c contender) bool { return !c.practical() })
	best := slices.MaxFunc(rivals, func(a, b contender) int { return cmp.Compare(a.missesAvoided(lru), b.missesAvoided(lru)) })
	scope := fmt.Sprintf("Of the practical policies tried (%d), averaged over %s", len(rivals), units.Plural(int64(len(lru)), "cache size"))

	answer := Answer{Headline: baseline, Text: scope + ", none hits noticeably more often than LRU."}
	if best.missesAvoided(lru) < noticeableGain {
		best = lru
	} else {
		answer = Answer{Headline: best.name(), Text: fmt.Sprintf("%s, %s avoids the most of LRU's misses (%s), and hits %s against LRU's %s (%s).",
			scope, best.name(), units.Percent(best.missesAvoided(lru)), units.Percent(best.meanHitRatio()), units.Percent(lru.meanHitRatio()),
			points(best.meanHitRatio()-lru.meanHitRatio()))}
		if r.unit == replay.Bytes {
			answer.Text += " It fetches " + originChange(best, lru) + "."
		}
	}
	thriftiest := slices.MinFunc(rivals, func(a, b contender) int { return cmp.Compare(a.originBytes(), b.originBytes()) })
	if r.unit == replay.Bytes && thriftiest.originBytes() < best.originBytes()*(1-noticeableGain) {
		answer.Text += fmt.Sprintf(" If bandwidth matters more, take %s, which fetches %s.", thriftiest.name(), originChange(thriftiest, lru))
	}
	return answer
}

func originChange(c, lru contender) string {
	change, direction := c.originBytes()/lru.originBytes()-1, "fewer"
	if change > 0 {
		direction = "more"
	}
	return fmt.Sprintf("%s %s bytes from the origin than LRU", units.Percent(math.Abs(change)), direction)
}

// PolicyTable gives each policy's hit ratio at each size.
func (r *Report) PolicyTable() *table.Table {
	contenders := r.contenders()
	header := []string{"hit ratio at"}
	for _, result := range contenders[0] {
		header = append(header, r.capacity(result.Capacity))
	}
	t := table.New(header...)
	for _, c := range contenders {
		row := []string{c.name()}
		if c.offline() {
			row[0] += " (offline)"
		}
		for _, result := range c {
			row = append(row, units.Percent(result.HitRatio()))
		}
		t.Row(row...)
	}
	return t
}

package charts

import (
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

// rankings compares every policy with LRU, or without LRU with the first.
func (g runGrid) rankings() []Figure {
	if len(g.contenders) < 2 {
		return nil
	}
	baseline := g.contenders[max(slices.IndexFunc(g.contenders, func(c contender) bool { return c.name == "lru" }), 0)]
	figures := []Figure{g.ranking("ranking", "Misses", baseline, func(r replay.Result) int64 { return r.Misses })}
	if g.unit == replay.Bytes {
		figures = append(figures, g.ranking("byte-ranking", "Origin traffic", baseline, func(r replay.Result) int64 { return r.OriginBytes }))
	}
	return figures
}

func (g runGrid) ranking(name, what string, baseline contender, cost func(replay.Result) int64) Figure {
	h := g.heatmap(runMeasure{label: what + " saved", unit: plots.Percent, value: func(r replay.Result) float64 {
		base := cost(baseline.runs[r.Capacity])
		if base == 0 {
			return math.NaN()
		}
		return 1 - float64(cost(r))/float64(base)
	}})
	h.Title, h.Diverging = what+" saved against "+baseline.name, true
	for i, policy := range h.Rows {
		if isIdeal(policy) && !strings.HasPrefix(policy, "infinite") {
			h.Rows[i] += " (offline)"
		}
	}
	caption := "The share of " + baseline.name + "'s " + strings.ToLower(what) + " that each policy avoids, best first: blue is better, orange worse."
	return Figure{Name: name, Caption: caption, Drawing: h}
}

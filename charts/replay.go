package charts

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
)

// mostLines is how many lines a reader can tell apart.
const mostLines = 8

// Replay draws the results of one trace. Single caches give "hit-ratio",
// "byte-hit-ratio", "origin-traffic", "bytes-written", "ranking" and
// "byte-ranking", and with windows the first four again with "-over-time".
// Networks give figures whose names start with "network-". A figure that would
// say nothing, such as one of bytes when objects were counted, is left out.
func Replay(results []replay.Result) []Figure {
	var single, networks []replay.Result
	for _, r := range results {
		switch {
		case r.Err != nil:
		case r.Routing == "":
			single = append(single, r)
		default:
			networks = append(networks, r)
		}
	}
	var figures []Figure
	if len(single) > 0 {
		figures = newRunGrid(single).cacheFigures()
	}
	if len(networks) > 0 {
		figures = append(figures, newRunGrid(networks).networkFigures()...)
	}
	return figures
}

// runMeasure is something to draw of each run.
type runMeasure struct {
	name, label, caption string
	unit                 plots.Unit
	lowIsGood            bool
	value                func(r replay.Result) float64
}

var (
	hitRatio = runMeasure{
		name: "hit-ratio", label: "Hit ratio", unit: plots.Percent,
		caption: "The share of requests served from cache; higher is better.",
		value:   replay.Result.HitRatio,
	}
	byteHitRatio = runMeasure{
		name: "byte-hit-ratio", label: "Byte hit ratio", unit: plots.Percent,
		caption: "The share of bytes served from cache; higher means less traffic from the origin.",
		value:   replay.Result.ByteHitRatio,
	}
	originTraffic = runMeasure{
		name: "origin-traffic", label: "Origin traffic", unit: plots.Bytes, lowIsGood: true,
		caption: "All that the origin sent, prefetching included; lower is better.",
		value:   func(r replay.Result) float64 { return float64(r.OriginBytes) },
	}
	bytesWritten = runMeasure{
		name: "bytes-written", label: "Bytes written", unit: plots.Bytes, lowIsGood: true,
		caption: "All that was stored in the cache, which is what wears flash; lower is better.",
		value:   func(r replay.Result) float64 { return float64(r.WrittenBytes) },
	}
)

// runGrid arranges results by contender and capacity.
type runGrid struct {
	contenders []contender
	capacities []int64 // ascending
	unit       replay.Unit
	subtitle   string
}

// contender is one policy or scheme at every size.
type contender struct {
	name string
	runs map[int64]replay.Result // by capacity
}

func newRunGrid(results []replay.Result) runGrid {
	first := results[0]
	g := runGrid{unit: first.Unit, subtitle: units.Plural(first.Requests, "request") + ", from an empty cache"}
	if first.Warmup > 0 {
		g.subtitle = units.Plural(first.Requests, "request") + ", after a warm-up of " + units.Count(first.Warmup)
	}
	varying, shared := RunNames(results)
	if shared != "" {
		g.subtitle += "; " + shared
	}
	for i, r := range results {
		at := slices.IndexFunc(g.contenders, func(c contender) bool { return c.name == varying[i] })
		if at < 0 {
			at = len(g.contenders)
			g.contenders = append(g.contenders, contender{varying[i], map[int64]replay.Result{}})
		}
		g.contenders[at].runs[r.Capacity] = r
		g.capacities = append(g.capacities, r.Capacity)
	}
	slices.Sort(g.capacities)
	g.capacities = slices.Compact(g.capacities)
	return g
}

func (g runGrid) cacheFigures() []Figure {
	measures := []runMeasure{hitRatio}
	if g.unit == replay.Bytes {
		measures = append(measures, byteHitRatio, originTraffic, bytesWritten)
	}
	var figures []Figure
	for _, m := range measures {
		figures = append(figures, g.bySize(m))
	}
	figures = append(figures, g.rankings()...)
	return append(figures, g.overTime("")...)
}

// values returns the measure at each of the grid's capacities, NaN where it is missing.
func (g runGrid) values(c contender, m runMeasure) []float64 {
	values := make([]float64, len(g.capacities))
	for i, capacity := range g.capacities {
		values[i] = math.NaN()
		if r, ok := c.runs[capacity]; ok {
			values[i] = m.value(r)
		}
	}
	return values
}

// ranked returns the contenders, best on average first.
func (g runGrid) ranked(m runMeasure) []contender {
	score := func(c contender) float64 {
		known := slices.DeleteFunc(g.values(c, m), math.IsNaN)
		total := 0.0
		for _, value := range known {
			total += value
		}
		if m.lowIsGood {
			total = -total
		}
		return total / float64(len(known))
	}
	return slices.SortedStableFunc(slices.Values(g.contenders), func(a, b contender) int { return cmp.Compare(score(b), score(a)) })
}

// chosen returns the contenders to draw as lines, best first, and a subtitle.
// Of too many it keeps the best, and the yardsticks that readers look for.
func (g runGrid) chosen(m runMeasure) ([]contender, string) {
	ranked := g.ranked(m)
	if len(ranked) <= mostLines {
		return ranked, g.subtitle
	}
	priority := func(c contender) int {
		switch {
		case c.name == "lru" || c.name == "belady" || c.name == "lce":
			return 0
		case isIdeal(c.name):
			return 2
		}
		return 1
	}
	kept := slices.SortedStableFunc(slices.Values(ranked), func(a, b contender) int { return priority(a) - priority(b) })[:mostLines]
	ranked = slices.DeleteFunc(ranked, func(c contender) bool {
		return !slices.ContainsFunc(kept, func(k contender) bool { return k.name == c.name })
	})
	return ranked, fmt.Sprintf("%d of %d: the best, and the usual yardsticks; %s", mostLines, len(g.contenders), g.subtitle)
}

// isIdeal reports whether no real cache could follow the policy.
func isIdeal(policy string) bool {
	name, _, _ := strings.Cut(policy, ":")
	parsed, err := cache.Parse(name)
	return err == nil && (parsed.Offline() || parsed.Name() == "infinite")
}

// bySize draws a measure against capacity, or as bars if there is only one.
func (g runGrid) bySize(m runMeasure) Figure {
	contenders, subtitle := g.chosen(m)
	chart := plots.Chart{
		Title: m.label + " by cache size", Subtitle: subtitle,
		X: capacityAxis(g.unit == replay.Objects), Y: plots.Axis{Label: m.label, Unit: m.unit, FromZero: m.lowIsGood},
	}
	if len(g.capacities) == 1 {
		chart.Title = m.label + " with a cache of " + g.capacityName(g.capacities[0])
		chart.X = plots.Axis{}
	}
	for i, c := range contenders {
		series := plots.Series{Name: c.name, Y: g.values(c, m), Dashed: isIdeal(c.name)}
		if len(g.capacities) == 1 {
			series.Name, series.Key, series.X, series.Style = "", c.name, []float64{float64(i)}, plots.Bars
			chart.X.Categories = append(chart.X.Categories, c.name)
		} else {
			for _, capacity := range g.capacities {
				series.X = append(series.X, float64(capacity))
			}
		}
		chart.Series = append(chart.Series, series)
	}
	return Figure{Name: m.name, Caption: m.caption, Drawing: chart}
}

func capacityAxis(objects bool) plots.Axis {
	if objects {
		return plots.Axis{Label: "Cache size (objects)", Log: true}
	}
	return plots.Axis{Label: "Cache size", Log: true, Unit: plots.Bytes}
}

func (g runGrid) capacityName(capacity int64) string {
	if g.unit == replay.Objects {
		return units.Plural(capacity, "object")
	}
	return units.Bytes(capacity)
}

// heatmap draws every contender, best first.
func (g runGrid) heatmap(m runMeasure) plots.Heatmap {
	h := plots.Heatmap{
		Title: m.label + " by cache size", Subtitle: g.subtitle,
		ColumnLabel: capacityAxis(g.unit == replay.Objects).Label, ValueLabel: m.label, Unit: m.unit,
	}
	for _, capacity := range g.capacities {
		h.Columns = append(h.Columns, strings.TrimSuffix(strings.TrimSuffix(g.capacityName(capacity), " objects"), " object"))
	}
	for _, c := range g.ranked(m) {
		h.Rows, h.Values = append(h.Rows, c.name), append(h.Values, g.values(c, m))
	}
	return h
}

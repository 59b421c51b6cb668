package charts

import (
	"slices"
	"strconv"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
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
		runs := newRunSet(single, "")
		figures = slices.Concat(runs.draw(runs.bySize, cachePlots), runs.draw(runs.ranking, rankingPlots), runs.draw(runs.overTime, cachePlots))
	}
	if len(networks) > 0 {
		runs := newRunSet(networks, "network-")
		figures = slices.Concat(figures, runs.draw(runs.bySize, slices.Concat(cachePlots[:3], networkPlots)),
			runs.draw(runs.overTime, slices.Concat(cachePlots, networkPlots)))
	}
	return figures
}

// A standardPlot is a column that [Replay] draws.
type standardPlot struct {
	name, column, caption string
	ofBytes               bool
}

var (
	cachePlots = []standardPlot{
		{"hit-ratio", "hit_ratio", "The share of requests served from cache; higher is better.", false},
		{"byte-hit-ratio", "byte_hit_ratio", "The share of bytes served from cache; higher means less traffic from the origin.", true},
		{"origin-traffic", "origin_bytes", "All that the origin sent, prefetching included; lower is better.", true},
		{"bytes-written", "written_bytes", "All that was stored in the cache, which is what wears flash; lower is better.", true},
	}
	rankingPlots = []standardPlot{{"ranking", "misses", "", false}, {"byte-ranking", "origin_bytes", "", true}}
	networkPlots = []standardPlot{
		{"local-hit-ratio", "local_hit_ratio", "The share of requests served by the client's own cache; higher is better.", false},
		{"hops", "mean_hops", "Links between the client and whoever served it; lower is better.", false},
		{"response-time", "response_ms", "Link delay plus transfer time; lower is better.", false},
		{"messages", "messages_per_request", "Queries and updates that the caches exchange: the price of cooperating.", false},
		{"load-imbalance", "load_imbalance", "The busiest server's load over the mean; 1 is even.", false},
		{"blocked", "blocked_ratio", "The share of requests turned away for want of a stream slot; lower is better.", false},
	}
)

// cost is the column as [replay.Rank] takes it: where higher is better, the
// share that is not reached.
func (p standardPlot) cost(r replay.Result) float64 {
	header, rows := replay.Table([]replay.Result{r})
	var value float64
	if at := slices.Index(header, p.column); at >= 0 {
		value, _ = strconv.ParseFloat(rows[0][at], 64) // an empty cell costs nothing
	}
	if quantityOf(p.column, false).better == catalog.Higher {
		return 1 - value
	}
	return value
}

// A runSet is the results of one trace, on single caches or else on networks.
type runSet struct {
	results    []replay.Result
	prefix     string
	subtitle   string
	capacities []int64 // ascending
}

func newRunSet(results []replay.Result, prefix string) runSet {
	s := runSet{results: results, prefix: prefix, subtitle: measured(results[0].Requests, results[0].Warmup)}
	if _, shared := replay.Names(results); shared != "" {
		s.subtitle += "; " + shared
	}
	for _, r := range results {
		s.capacities = append(s.capacities, r.Capacity)
	}
	slices.Sort(s.capacities)
	s.capacities = slices.Compact(s.capacities)
	return s
}

// measured says which requests a chart counts.
func measured(requests, warmup int64) string {
	if warmup > 0 {
		return units.Plural(requests, "request") + ", after a warm-up of " + units.Count(warmup)
	}
	return units.Plural(requests, "request") + ", from an empty cache"
}

// A layout completes the plot of one column, and returns the table to draw it
// from, or nil if there is nothing to draw. The standings come best first.
type layout func(p *Plot, standings []replay.Standing) *Table

func (s runSet) draw(arrange layout, wanted []standardPlot) (figures []Figure) {
	for _, standard := range wanted {
		if !s.shows(standard) {
			continue
		}
		q, standings := quantityOf(standard.column, false), replay.Rank(s.results, standard.cost)
		p := Plot{
			Name: s.prefix + standard.name, Caption: standard.caption, Subtitle: s.subtitle, YLabel: q.label, FromZero: q.better == catalog.Lower,
			X: "capacity", Y: []string{standard.column}, By: []string{"policy"}, Labels: map[string]string{},
		}
		for _, standing := range standings {
			p.Labels[standing.Name] = standing.String()
		}
		for _, capacity := range s.capacities {
			p.Labels[strconv.FormatInt(capacity, 10)] = s.capacityName(capacity)
		}
		if t := arrange(&p, standings); t != nil {
			drawn, _ := p.Figures(t) // fails only where no run has the column
			figures = append(figures, drawn...)
		}
	}
	return figures
}

// shows reports whether a plot would say something.
func (s runSet) shows(p standardPlot) bool {
	if !slices.Contains(networkPlots, p) {
		return !p.ofBytes || s.results[0].Unit == replay.Bytes
	}
	return slices.ContainsFunc(s.results, func(r replay.Result) bool {
		value, _ := r.Measure(p.column)
		return value > 0
	})
}

func (s runSet) capacityName(capacity int64) string {
	if s.results[0].Unit == replay.Objects {
		return units.Plural(capacity, "object")
	}
	return units.Bytes(capacity)
}

func newTable(header []string, rows [][]string) *Table { return &Table{Header: header, Rows: rows} }

// isIdeal reports whether no real cache could follow the policy.
func isIdeal(policy string) bool {
	return !replay.Rank([]replay.Result{{Policy: policy}}, nil)[0].Practical
}

package charts

import (
	"math"
	"slices"

	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

// measured reads a scheme's measure, scaled; it is NaN where a run lacks it.
func measured(name string, scale float64) func(replay.Result) float64 {
	return func(r replay.Result) float64 {
		if value, ok := r.Measure(name); ok {
			return value * scale
		}
		return math.NaN()
	}
}

var networkMeasures = []runMeasure{
	{
		name: "local-hit-ratio", label: "Local hit ratio", unit: plots.Percent, value: measured("local_hit_ratio", 1),
		caption: "The share of requests served by the client's own cache; higher is better.",
	},
	{
		name: "hops", label: "Mean hops", lowIsGood: true, value: measured("mean_hops", 1),
		caption: "Links between the client and whoever served it; lower is better.",
	},
	{
		name: "response-time", label: "Mean response time", unit: plots.Seconds, lowIsGood: true, value: measured("response_ms", 1e-3),
		caption: "Link delay plus transfer time; lower is better.",
	},
	{
		name: "messages", label: "Messages per request", lowIsGood: true, value: measured("messages_per_request", 1),
		caption: "Queries and updates that the caches exchange: the price of cooperating.",
	},
	{
		name: "load-imbalance", label: "Load imbalance", lowIsGood: true, value: measured("load_imbalance", 1),
		caption: "The busiest server's load over the mean; 1 is even.",
	},
	{
		name: "blocked", label: "Blocked requests", unit: plots.Percent, lowIsGood: true, value: measured("blocked_ratio", 1),
		caption: "The share of requests turned away for want of a stream slot; lower is better.",
	},
}

func (g runGrid) networkFigures() []Figure {
	measures := []runMeasure{hitRatio}
	if g.unit == replay.Bytes {
		measures = append(measures, byteHitRatio, originTraffic)
	}
	for _, m := range networkMeasures {
		if g.shows(m) {
			measures = append(measures, m)
		}
	}
	var figures []Figure
	for _, m := range measures {
		figure := g.bySize(m)
		if len(g.contenders) > mostLines {
			figure.Drawing = g.heatmap(m)
		}
		figure.Name = "network-" + m.name
		figures = append(figures, figure)
	}
	return append(figures, g.overTime("network-")...)
}

// shows reports whether any run has the measure above zero.
func (g runGrid) shows(m runMeasure) bool {
	return slices.ContainsFunc(g.contenders, func(c contender) bool {
		return slices.ContainsFunc(g.values(c, m), func(value float64) bool { return value > 0 })
	})
}

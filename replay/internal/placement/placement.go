// Package placement holds the schemes that decide where copies go ahead of
// demand, and the caches that their papers compare them with:
//
//   - Su, Katto and Yasuda, "Replication Algorithms to Retrieve Scalable Streaming
//     Media over Content Delivery Networks" (2003);
//   - Pallis, Stamos, Vakali, Thomos and Andreadis, "Integrating Caching
//     Techniques in CDNs using a Classification Approach".
//
// In all of them a client asks its local server, which fetches from the nearest
// copy. Only a scheme with oracle=true sees a request before it is made.
package placement

import (
	"slices"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/periods"
)

// habit is the best period of Pallis et al.; Su et al. state none.
var habit = periods.Habit{Time: 48 * time.Hour}

const autoPeriod = "; auto is 2d, at most 1/16 of the trace"

var (
	distanceParam = param("distance", "hops", "what nearest means: hops or delay")
	trainingParam = param("training", "auto", "time or requests to learn from before placing"+autoPeriod)
	oracleParam   = param("oracle", "false", "place once, before the first request, knowing the whole trace")
	fillParam     = param("fill", "counted", "the traffic of the first placement: counted, or free, as is that of caches that fill in a warm-up")
	baselineParam = []catalog.Param{param("peers", "true", "fetch a miss from the nearest copy, not always from the origin"), distanceParam}
)

var (
	layerHops     = []catalog.Measure{{Name: "layer_hops", Title: "Hops, summed over layers", Unit: catalog.Number, Better: catalog.Lower}}
	placeMeasures = append([]catalog.Measure{{Name: "static_share", Title: "Static share of the storage", Unit: catalog.Share}},
		periods.Measures("placement_period", "Period between placements")...)
	replicationMeasures = slices.Concat(placeMeasures, layerHops)
)

// Rows are the schemes, as --routing takes them.
var Rows = []network.Row{
	row("layered", nil, "Places the layers of streams greedily by hops saved, anew each period (Su et al.)", parseLayered, replicationMeasures,
		param("period", "auto", "time or requests between placements"+autoPeriod),
		gainParam("plain"), distanceParam,
		param("budget", "100%", "limit on the cost of all copies: a share of the cost of full servers, or a size at price 1"),
		param("prices", "1", "cost of storage at each server, as 1/2/4, repeated along the servers"),
		param("top-streams", "100%", "shortlist: place only this share of the streams, the most requested"),
		param("top-servers", "100%", "shortlist: use only this share of the servers, the busiest"),
		oracleParam, fillParam),
	row("stream-lru", nil, "Caches whole streams by LRU; a baseline of layered", baseline("lru", false), layerHops, baselineParam...),
	row("stream-lfu", nil, "Caches whole streams by LFU; a baseline of layered", baseline("lfu-perfect", false), layerHops, baselineParam...),
	row("layer-lfu", []string{"hierarchical-caching"}, "Caches each layer on its own by LFU; a baseline of layered",
		baseline("lfu-perfect", true), layerHops, baselineParam...),
	row("reward-penalty", []string{"r-p", "rp"}, "Splits each cache into a static and a dynamic part by quality values (Pallis et al.)",
		parseRewardPenalty, placeMeasures,
		param("period", "auto", "T: time or requests between classifications"+autoPeriod),
		param("max-static", "100%", "largest share of a cache that may be static"),
		param("start", "greedy", "greedy loads the placement of static after the first period; empty does not")),
	row("static", []string{"replication"}, "Places copies once, greedily by latency and load, and never caches", parseStatic, replicationMeasures,
		trainingParam, gainParam("load"), oracleParam, fillParam),
	row("caching", nil, "Caches at the local server, and fetches a miss from the nearest copy", parseCaching, nil),
	row("hybrid", nil, "Caching that gives room to static copies while that lowers response time (after Bakiras and Loukopoulos)",
		parseSplit(hybridShare), placeMeasures, trainingParam, gainParam("per-byte")),
	row("src", nil, "Caching with a static share equal to the similarity of both placements (after Stamos et al.)",
		parseSplit(similarityShare), placeMeasures, trainingParam, gainParam("load")),
}

func row(name string, aliases []string, summary string, parse network.Parser, measures []catalog.Measure, params ...catalog.Param) network.Row {
	return network.Row{Entry: catalog.Entry{Name: name, Aliases: aliases, Summary: summary, Params: params, Measures: measures}, Value: parse}
}

func param(name, value, help string) catalog.Param {
	return catalog.Param{Name: name, Default: value, Help: help}
}

func gainParam(value string) catalog.Param {
	return param("gain", value, "rank copies by distance saved (plain), that over size (per-byte) or that times size (load)")
}

// mean averages a value over the measured requests.
type mean struct {
	sum      float64
	requests int64
}

func (m *mean) add(n *network.Network, value float64) {
	if n.Measuring() {
		m.sum += value
		m.requests++
	}
}

func (m *mean) measure(name string) network.Measure {
	return network.Measure{Name: name, Value: m.sum / float64(max(m.requests, 1))}
}

func periodMeasure(clock *periods.Clock) network.Measure {
	name, value := clock.Measure("placement_period")
	return network.Measure{Name: name, Value: value}
}

// shareOfRoom returns an amount of storage as a share of all servers' capacity.
func shareOfRoom(n *network.Network, used float64) float64 {
	var room float64
	for _, server := range n.Servers() {
		room += float64(n.CapacityOf(server))
	}
	return used / max(room, 1)
}

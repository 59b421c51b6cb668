package network

import (
	"github.com/wlab/wlab/catalog"
)

// Measure is one named figure of a run.
type Measure struct {
	Name  string
	Value float64
}

// commonMeasure is a figure that every scheme reports, and how the meters give it.
type commonMeasure struct {
	name, title string
	unit        catalog.Unit
	better      catalog.Direction
	value       func(m *meters) float64
}

var commonMeasures = []commonMeasure{
	{"local_hit_ratio", "Local hit ratio", catalog.Share, catalog.Higher, func(m *meters) float64 { return m.perRequest(m.reached[atLocal]) }},
	{"cluster_hit_ratio", "Cluster hit ratio", catalog.Share, catalog.Higher,
		func(m *meters) float64 { return m.perRequest(m.reached[atLocal] + m.reached[inCluster]) }},
	{"global_hit_ratio", "Global hit ratio", catalog.Share, catalog.Higher, func(m *meters) float64 { return m.perRequest(m.hits()) }},
	{"local_byte_hit_ratio", "Local byte hit ratio", catalog.Share, catalog.Higher,
		func(m *meters) float64 { return ratio(float64(m.localBytes), float64(m.requestedBytes)) }},
	{"origin_load", "Requests served by the origin", catalog.Share, catalog.Lower, func(m *meters) float64 { return m.perRequest(m.reached[atOrigin]) }},
	{"mean_hops", "Mean hops", catalog.Number, catalog.Lower, func(m *meters) float64 { return m.perServed(float64(m.Hops)) }},
	{"response_ms", "Mean response time", catalog.Milliseconds, catalog.Lower, func(m *meters) float64 { return milliseconds(m.perServed(m.response)) }},
	{"response_p95_ms", "95th percentile of response time", catalog.Milliseconds, catalog.Lower,
		func(m *meters) float64 { return milliseconds(m.responses.quantile(0.95)) }},
	{"response_p99_ms", "99th percentile of response time", catalog.Milliseconds, catalog.Lower,
		func(m *meters) float64 { return milliseconds(m.responses.quantile(0.99)) }},
	{"routing_delay_ms", "Mean routing delay", catalog.Milliseconds, catalog.Lower, func(m *meters) float64 { return milliseconds(m.perServed(m.wait)) }},
	{"traffic_bytes", "Network traffic", catalog.Bytes, catalog.Lower, func(m *meters) float64 { return m.traffic[1] + m.traffic[2] + m.traffic[3] }},
	{"tier1_bytes", "Tier-1 traffic", catalog.Bytes, catalog.Lower, func(m *meters) float64 { return m.traffic[1] }},
	{"tier2_bytes", "Tier-2 traffic", catalog.Bytes, catalog.Lower, func(m *meters) float64 { return m.traffic[2] }},
	{"tier3_bytes", "Tier-3 traffic", catalog.Bytes, catalog.Lower, func(m *meters) float64 { return m.traffic[3] }},
	{"tier1_traffic_ratio", "Tier-1 traffic against no caching", catalog.Share, catalog.Lower,
		func(m *meters) float64 { return ratio(m.traffic[coreTier], m.uncachedCore) }},
	{"placement_bytes", "Sent to place copies", catalog.Bytes, catalog.Lower, func(m *meters) float64 { return m.placed }},
	{"query_messages", "Query messages", catalog.Count, catalog.Lower, func(m *meters) float64 { return float64(m.queries) }},
	{"update_messages", "Update messages", catalog.Count, catalog.Lower, func(m *meters) float64 { return float64(m.updates) }},
	{"messages_per_request", "Messages per request", catalog.Number, catalog.Lower, func(m *meters) float64 { return m.perRequest(m.queries + m.updates) }},
	{"blocked", "Blocked requests", catalog.Count, catalog.Lower, func(m *meters) float64 { return float64(m.Blocked) }},
	{"blocked_ratio", "Share of requests blocked", catalog.Share, catalog.Lower, func(m *meters) float64 { return m.perRequest(m.Blocked) }},
	{"load_imbalance", "Load imbalance", catalog.Number, catalog.Lower, (*meters).loadImbalance},
}

// Common describes the measures that every scheme reports.
var Common = describe(commonMeasures)

func describe(measures []commonMeasure) []catalog.Measure {
	described := make([]catalog.Measure, len(measures))
	for i, m := range measures {
		described[i] = catalog.Measure{Name: m.name, Title: m.title, Unit: m.unit, Better: m.better}
	}
	return described
}

// Measures returns what every scheme reports, and then the scheme's own.
func (n *Network) Measures() []Measure {
	measures := n.meters.measures()
	if reporter, ok := n.scheme.(Reporter); ok {
		measures = append(measures, reporter.Measures()...)
	}
	return measures
}

func (m *meters) measures() []Measure {
	measures := make([]Measure, len(commonMeasures))
	for i, common := range commonMeasures {
		measures[i] = Measure{common.name, common.value(m)}
	}
	return measures
}

func (m *meters) hits() int64 { return m.Requests - m.reached[atOrigin] - m.Blocked }

func (m *meters) perRequest(count int64) float64 { return ratio(float64(count), float64(m.Requests)) }

func (m *meters) perServed(sum float64) float64 { return ratio(sum, float64(m.Requests-m.Blocked)) }

// loadImbalance is the busiest server's load over the mean. A server's load is
// the requests that it streams to a client or supplies from its cache.
func (m *meters) loadImbalance() float64 {
	var peak, total int64
	for _, server := range m.servers {
		peak, total = max(peak, m.nodes[server].Load), total+m.nodes[server].Load
	}
	return ratio(float64(peak)*float64(len(m.servers)), float64(total))
}

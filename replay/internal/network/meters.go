package network

import (
	"math"
	"time"

	"github.com/wlab/wlab/replay/cache"
)

// Counts are the whole-number totals since measuring started. A blocked
// request is neither a hit nor a miss. Volumes are in the unit of the capacities.
type Counts struct {
	Requests, Hits, Misses, Blocked int64
	Hops                            int64

	HitVolume, MissedVolume, BlockedVolume int64
	PlacedFromOrigin                       int64 // sent by an origin to place copies
	Written                                int64 // stored by Caches, or placed by Copy
	// BeyondMisses is what origins sent for requests beyond the missed volume:
	// the rest of a piece, or the refresh of a stale copy.
	BeyondMisses int64

	StartHits int64 // requests whose first piece came from a cache
}

const (
	coreTier = 1
	tiers    = 3
)

type meters struct {
	totals
	servers   []Node
	nodes     []Usage
	links     []float64 // bytes, by link; nil unless asked for
	responses histogram
	byOutcome [1 << 8]int64 // requests, where there is an exchange

	coreLinks [][]int16 // by origin and by the client's place in the trunk, plus 1; 0 until known
}

type totals struct {
	Counts
	reached                    [reaches]int64
	queries, updates           int64
	localBytes, requestedBytes int64

	traffic                   [tiers + 1]float64 // bytes times links, by tier
	uncachedCore              float64            // the core's traffic if origins had served all
	placed                    float64
	roundTrip, response, wait float64 // nanoseconds
}

func newMeters(n *Network) meters {
	nodes := len(n.Graph.Nodes)
	m := meters{servers: n.servers, nodes: make([]Usage, nodes), responses: newHistogram(), coreLinks: make([][]int16, nodes)}
	if n.ByLink {
		m.links = make([]float64, len(n.Graph.Links))
	}
	return m
}

// StartMeasuring ends the warm-up and sets all meters to zero. Without a
// warm-up, copies placed before the first request stay counted.
func (n *Network) StartMeasuring() {
	if n.measuring = true; n.meters.Requests > 0 {
		n.meters = newMeters(n)
	}
}

// Measuring reports whether the warm-up is over.
func (n *Network) Measuring() bool { return n.measuring }

func (m *meters) block(volume, bytes int64) {
	m.Requests++
	m.Blocked++
	m.BlockedVolume += volume
	m.requestedBytes += bytes
}

func (m *meters) count(streamer Node, reach reach, requests, hopsEach int64) {
	m.Requests += requests
	m.reached[reach] += requests
	m.nodes[streamer].Load += requests
	m.Hops += requests * hopsEach
}

// record counts a served request and returns its response time in milliseconds.
func (m *meters) record(n *Network, r *Request, o *outcome) float64 {
	m.count(o.streamer, o.reach, 1, int64(o.hops))
	m.roundTrip += float64(o.roundTrip)
	m.wait += float64(o.wait)
	response := o.response + float64(o.wait)
	m.response += response
	m.responses.add(response)
	m.uncachedCore += float64((float64(o.bytes) + float64(n.Graph.MessageSize)) * float64(n.coreLinks(r)))
	return milliseconds(response)
}

// coreLinks counts the tier-1 links between a request's client and origin.
func (n *Network) coreLinks(r *Request) int {
	known := n.meters.coreLinks[r.Origin]
	if known == nil {
		known = make([]int16, len(n.trunk))
		n.meters.coreLinks[r.Origin] = known
	}
	client := &n.stubs[r.Client]
	if known[client.trunk] == 0 {
		known[client.trunk] = 1
		n.scratch = n.Extend(n.scratch.From(n.trunk[client.trunk]), r.Origin)
		for _, step := range n.scratch[1:] {
			if n.links[step.link].tier == coreTier && known[client.trunk] < math.MaxInt16 {
				known[client.trunk]++
			}
		}
	}
	if client.up.Node != None && n.links[client.up.link].tier == coreTier {
		return int(known[client.trunk])
	}
	return int(known[client.trunk]) - 1
}

// Counts returns the totals so far.
func (n *Network) Counts() Counts {
	c := n.meters.Counts
	c.Misses = n.meters.reached[atOrigin]
	c.Hits = n.meters.hits()
	if n.CountObjects {
		c.HitVolume, c.MissedVolume = c.Hits, c.Misses
	}
	return c
}

// RequestsWith counts the requests that were uncacheable, or found an expired,
// stale or revalidated copy.
func (n *Network) RequestsWith(bit cache.Outcome) (requests int64) {
	for outcome, count := range n.meters.byOutcome {
		if cache.Outcome(outcome)&bit != 0 {
			requests += count
		}
	}
	return requests
}

// RoundTripMs returns the summed delay, both ways, of the paths that content took.
func (n *Network) RoundTripMs() float64 { return milliseconds(n.meters.roundTrip) }

// ServedBy returns how many requests, or parts of one, each node supplied.
func (n *Network) ServedBy() map[string]int64 {
	served := map[string]int64{}
	for node, used := range n.meters.nodes {
		if used.Served > 0 {
			served[n.Graph.Nodes[node].Name] = used.Served
		}
	}
	return served
}

func ratio(part, whole float64) float64 {
	if whole == 0 {
		return 0
	}
	return part / whole
}

func milliseconds(nanos float64) float64 { return nanos / float64(time.Millisecond) }

// histogram gives quantiles to within 0.4%. Each bucket keeps its largest
// value, so a quantile is a value that occurred.
type histogram []bucket

type bucket struct {
	count   int64
	largest float64
}

const (
	fractionBits = 8  // of a float64 that choose the bucket
	octaves      = 80 // from one nanosecond
)

func newHistogram() histogram { return make(histogram, octaves<<fractionBits) }

func (h histogram) add(value float64) {
	const shift, one = 52 - fractionBits, 1023 << fractionBits
	b := &h[min(max(int(math.Float64bits(value)>>shift)-one, 0), len(h)-1)]
	b.count++
	if value > b.largest {
		b.largest = value
	}
}

// quantile returns the least value that the given share of all do not exceed.
func (h histogram) quantile(share float64) float64 {
	var total, seen int64
	for _, b := range h {
		total += b.count
	}
	for _, b := range h {
		if seen += b.count; b.count > 0 && float64(seen)/float64(total) >= share {
			return b.largest
		}
	}
	return 0
}

package topology

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/spec"
)

// attributes are the names that a file's nodes and edges may use.
var attributes = []string{
	"role", "cache", "cache_policy", "streams", "cluster", "demand", "label", "latitude", "longitude",
	"delay", "bandwidth", "linkspeedraw", "tier",
}

var roles = map[string]Role{"client": Client, "receiver": Client, "router": Router, "origin": Origin, "source": Origin}

// reader turns a document into a graph. It keeps the first error.
type reader struct {
	graph    *Graph
	index    map[string]int // nodes by id
	clusters map[string]int
	err      error
}

func newReader(g *Graph) *reader {
	return &reader{graph: g, index: map[string]int{}, clusters: map[string]int{}}
}

func (r *reader) read(doc *document) error {
	for i := range doc.nodes {
		r.addNode(&doc.nodes[i])
	}
	for i := range doc.edges {
		r.addLink(&doc.edges[i])
	}
	r.graph.estimateDelays()
	return r.err
}

func (r *reader) failf(e *element, format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf("%v: %w", e, fmt.Errorf(format, args...))
	}
}

func (r *reader) addNode(e *element) {
	if _, taken := r.index[e.id]; taken {
		r.failf(e, "the id is used twice")
	} else if e.id == "" {
		r.failf(e, "it has no id")
	}
	node := Node{Name: e.id, Label: e.values["label"]}
	if name, given := e.values["role"]; given {
		role, known := roles[strings.ToLower(name)]
		if !known {
			r.failf(e, "%w", spec.Unknown("role", name, []string{"client", "router", "origin"}))
		}
		node.Role = role
	}
	// A key's default reaches clients and origins too, and they have no cache.
	if capacity := r.whole(e, "cache", 0, math.MaxInt64); node.Role == Router {
		node.Cache, node.Capacity = capacity > 0, capacity
	}
	node.Streams = int(r.whole(e, "streams", 0, math.MaxInt32))
	node.Weight = r.number(e, "demand", 1e-9, 1e18)
	if name, given := e.values["cluster"]; given && node.Role == Router {
		if r.clusters[name] == 0 {
			r.clusters[name] = len(r.clusters) + 1
		}
		node.Cluster = r.clusters[name]
	}
	if node.Role == Router {
		node.Policy = e.values["cache_policy"]
	}
	if node.Located = e.values["latitude"] != "" && e.values["longitude"] != ""; node.Located {
		node.Latitude, node.Longitude = r.number(e, "latitude", -90, 90), r.number(e, "longitude", -360, 360)
	}
	r.index[e.id] = r.graph.add(node)
}

func (r *reader) addLink(e *element) {
	for _, end := range []string{e.source, e.target} {
		if _, known := r.index[end]; !known {
			r.failf(e, "there is no node %s", quote(end))
			return
		}
	}
	link := Link{
		A: r.index[e.source], B: r.index[e.target], Delay: unknownDelay,
		Bandwidth: r.number(e, "bandwidth", minBandwidth, 1e18),
		Tier:      int(r.whole(e, "tier", coreTier, accessTier)),
	}
	if link.Bandwidth == 0 {
		link.Bandwidth = math.Floor(r.number(e, "linkspeedraw", 0, 1e18)) / 1e6
	}
	if value, given := e.values["delay"]; given {
		var ok bool
		if link.Delay, ok = parseDelay(value); !ok {
			r.failf(e, "delay is %s; want milliseconds, from 0 to an hour", quote(value))
		}
	}
	if link.A != link.B {
		r.graph.Links = append(r.graph.Links, link)
	}
}

// number returns an attribute's value, or 0 if it is absent.
func (r *reader) number(e *element, name string, lo, hi float64) float64 {
	value, given := e.values[name]
	x, err := strconv.ParseFloat(value, 64)
	if given && (err != nil || !(x >= lo && x <= hi)) {
		r.failf(e, "%s is %s; want a number from %g to %g", name, quote(value), lo, hi)
		return 0
	}
	return x
}

// whole is number for integers, which tools also write as 100.0 or 1e9.
func (r *reader) whole(e *element, name string, lo, hi int64) int64 {
	value, given := e.values[name]
	n, err := strconv.ParseInt(value, 10, 64)
	if x, floatErr := strconv.ParseFloat(value, 64); err != nil && floatErr == nil && x == math.Trunc(x) && math.Abs(x) < 1<<63 {
		n, err = int64(x), nil
	}
	if given && (err != nil || n < lo || n > hi) {
		want := fmt.Sprintf("from %d to %d", lo, hi)
		if hi == math.MaxInt64 {
			want = fmt.Sprintf("of at least %d", lo)
		}
		r.failf(e, "%s is %s; want a whole number %s", name, quote(value), want)
		return 0
	}
	return n
}

// parseDelay reads a number of milliseconds, or a duration with its unit.
func parseDelay(s string) (delay time.Duration, ok bool) {
	if ms, err := strconv.ParseFloat(s, 64); err == nil {
		ns := math.Round(ms * float64(time.Millisecond))
		return time.Duration(ns), ns >= 0 && ns <= float64(maxDelay)
	}
	delay, err := time.ParseDuration(strings.ReplaceAll(s, " ", ""))
	return delay, err == nil && delay >= 0 && delay <= maxDelay
}

const unknownDelay time.Duration = -1

// estimateDelays gives a link without a delay the time that light in fibre
// needs between its ends or, where one has no place, the median of the others.
func (g *Graph) estimateDelays() {
	var known []time.Duration
	for i := range g.Links {
		link := &g.Links[i]
		if a, b := g.Nodes[link.A], g.Nodes[link.B]; link.Delay == unknownDelay && a.Located && b.Located {
			const kilometresPerMillisecond = 200
			link.Delay = time.Duration(kilometres(a, b) / kilometresPerMillisecond * float64(time.Millisecond)).Round(time.Microsecond)
		}
		if link.Delay != unknownDelay {
			known = append(known, link.Delay)
		}
	}
	typical := time.Millisecond
	if len(known) > 0 {
		slices.Sort(known)
		typical = known[len(known)/2]
	} else if len(g.Links) > 0 {
		g.Warnings = append(g.Warnings, "there are no delays or coordinates, so each link is taken to be 1 ms long")
	}
	for i := range g.Links {
		if g.Links[i].Delay == unknownDelay {
			g.Links[i].Delay = typical
		}
	}
}

// kilometres is the great-circle distance, by the haversine formula.
func kilometres(a, b Node) float64 {
	const earthRadius, radian = 6371, math.Pi / 180
	north := math.Sin((b.Latitude - a.Latitude) * radian / 2)
	east := math.Sin((b.Longitude - a.Longitude) * radian / 2)
	h := north*north + math.Cos(a.Latitude*radian)*math.Cos(b.Latitude*radian)*east*east
	return 2 * earthRadius * math.Asin(math.Sqrt(min(h, 1)))
}

package replay

import (
	"cmp"
	"io"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// NetworkDetail is what each node and link of a network did after the warm-up.
type NetworkDetail struct {
	Graph     *topology.Graph
	Nodes     []NodeUsage // in the order of Graph.Nodes
	LinkBytes []float64   // the traffic of each of Graph.Links, in both directions
	// Copies are those that a placement scheme had in place at the end, by node
	// and then in the order in which the trace first asks for their objects.
	Copies []PlacedCopy
}

// NodeUsage is what one node did.
type NodeUsage struct {
	Capacity int64 // in the run's unit, as is Written
	// Served counts the requests whose content it supplied: a cache's hits, and an
	// origin's misses. Load adds those that it streamed from another source.
	Served, Load int64
	// Lookups counts how often its cache was asked for an object or a chunk, and
	// Found how often it had a fresh copy. Placed copies count in neither.
	Lookups, Found int64
	SentBytes      int64 // supplied to clients and to other caches
	Written        int64
}

// PlacedCopy is an object, or one layer of it, that was put in a cache ahead of demand.
type PlacedCopy struct {
	Node   int // an index into Graph.Nodes
	Object string
	Layer  int // from 1
	Bytes  int64
}

func newNetworkDetail(n *network.Network) *NetworkDetail {
	d := &NetworkDetail{Graph: n.Graph, LinkBytes: n.LinkBytes()}
	for node, u := range n.Usage() {
		d.Nodes = append(d.Nodes, NodeUsage{n.CapacityOf(network.Node(node)), u.Served, u.Load, u.Lookups, u.Found, u.Sent, u.Written})
	}
	placed, names := n.Placed(), n.Trace.Names(traces.Object)
	slices.SortFunc(placed, func(a, b network.Placed) int {
		return cmp.Or(cmp.Compare(a.Server, b.Server), cmp.Compare(a.Object, b.Object), cmp.Compare(a.Layer, b.Layer))
	})
	for _, p := range placed {
		d.Copies = append(d.Copies, PlacedCopy{int(p.Server), names.At(p.Object), int(p.Layer) + 1, p.Bytes})
	}
	return d
}

// WriteNodesCSV writes one row for each router and origin of each run that has a Detail.
func WriteNodesCSV(w io.Writer, results []Result) error {
	header := []string{"node", "label", "role", "cluster", "node_capacity", "hits", "load", "lookups", "lookup_hit_ratio", "sent_bytes", "written_bytes"}
	return writeDetail(w, results, header, func(d *NetworkDetail) iter.Seq[[]string] {
		return func(yield func([]string) bool) {
			for i, node := range d.Graph.Nodes {
				u, hits, found := d.Nodes[i], d.Nodes[i].Served, ""
				if node.Role == topology.Origin {
					hits = 0
				}
				if u.Lookups > 0 {
					found = formatFloat(ratio(u.Found, u.Lookups))
				}
				if node.Role != topology.Client && !yield([]string{
					node.Name, node.Label, node.Role.String(), strconv.Itoa(node.Cluster), formatInt(u.Capacity),
					formatInt(hits), formatInt(u.Load), formatInt(u.Lookups), found, formatInt(u.SentBytes), formatInt(u.Written),
				}) {
					return
				}
			}
		}
	})
}

// WriteLinksCSV writes one row for each link of each run that has a Detail.
func WriteLinksCSV(w io.Writer, results []Result) error {
	return writeDetail(w, results, []string{"from", "to", "tier", "delay_ms", "traffic_bytes"}, func(d *NetworkDetail) iter.Seq[[]string] {
		return func(yield func([]string) bool) {
			for i, l := range d.Graph.Links {
				delay := formatFloat(float64(l.Delay) / float64(time.Millisecond))
				if !yield([]string{d.Graph.Nodes[l.A].Name, d.Graph.Nodes[l.B].Name, strconv.Itoa(l.Tier), delay, formatFloat(d.LinkBytes[i])}) {
					return
				}
			}
		}
	})
}

// WriteCopiesCSV writes one row for each placed copy of each run that has a Detail.
func WriteCopiesCSV(w io.Writer, results []Result) error {
	return writeDetail(w, results, []string{"node", "object", "layer", "bytes"}, func(d *NetworkDetail) iter.Seq[[]string] {
		return func(yield func([]string) bool) {
			for _, c := range d.Copies {
				if !yield([]string{d.Graph.Nodes[c.Node].Name, c.Object, strconv.Itoa(c.Layer), formatInt(c.Bytes)}) {
					return
				}
			}
		}
	})
}

// writeDetail puts each run's settings round its rows.
func writeDetail(w io.Writer, results []Result, header []string, rowsOf func(*NetworkDetail) iter.Seq[[]string]) error {
	return writeTable(w, slices.Concat(names(setupColumns), header, names(closingColumns)), func(yield func([]string) bool) {
		for _, r := range results {
			if r.Detail == nil {
				continue
			}
			opening, closing := cells(setupColumns, &r), cells(closingColumns, &r)
			for row := range rowsOf(r.Detail) {
				if !yield(slices.Concat(opening, row, closing)) {
					return
				}
			}
		}
	})
}

func formatInt(n int64) string { return strconv.FormatInt(n, 10) }

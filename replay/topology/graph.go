// Package topology describes networks of caches: clients, routers and origins
// joined by links. A graph is generated from a spec such as
// "tree:depth=3:fanout=4", read from a file of GraphML, GML or
// Rocketfuel's formats, or built by a program. It is plain data and knows
// nothing of requests.
package topology

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

// Role says what a node does.
type Role uint8

// The roles of a node.
const (
	Router Role = iota // forwards, and may have a cache
	Client             // is where requests start
	Origin             // has its share of all objects
)

// String returns the role as files write it.
func (r Role) String() string {
	switch r {
	case Client:
		return "client"
	case Origin:
		return "origin"
	}
	return "router"
}

// Node is a client, a router or an origin.
type Node struct {
	Name  string // unique in its graph
	Label string // a second name that a log's site may use; often empty
	Role  Role

	Cache    bool  // whether the router has a cache
	Capacity int64 // that cache's own capacity; 0 leaves it to the run
	Streams  int   // how many requests it can serve at once; 0 is no limit
	Cluster  int   // its group of cooperating caches, from 1; 0 is none

	// Weight is a client's share of the requests that are attached by hash.
	Weight float64
	// Address is a hierarchical id of four 16-bit fields, of which the first
	// three name the node's domain. It is 0 in a graph without addresses.
	Address uint64

	// Size, if not empty, sizes the cache whatever the run's size is. It is
	// written like that size ("5%", "100GiB"), or as a multiple of it ("4x").
	Size string
	// Policy, if not empty, replaces the run's policy in this cache.
	Policy string

	Located             bool    // whether the next two are known
	Latitude, Longitude float64 // degrees
}

// Multiple returns the factor of a Size such as "4x", and whether it is one.
func (n Node) Multiple() (float64, bool) {
	number, found := strings.CutSuffix(strings.ToLower(n.Size), "x")
	if !found {
		return 0, false
	}
	factor, err := units.ParseNumber(number)
	return factor, err == nil && factor > 0
}

// Link joins two nodes, given as indices into Graph.Nodes, in both directions.
type Link struct {
	A, B      int
	Delay     time.Duration // one way
	Bandwidth float64       // Mbit/s
	Tier      int           // 1 (core) to 3 (access)
}

// Graph is a connected network with at least one client, cache and origin.
type Graph struct {
	Name  string // the canonical spec, or the file as given
	Nodes []Node
	Links []Link
	// MessageSize is what a request, query or update adds to the traffic of
	// each link that it crosses, in bytes.
	MessageSize int64
	// Warnings say what had to be assumed or left out.
	Warnings []string
}

// HasCapacities reports whether the graph sizes its caches itself.
func (g *Graph) HasCapacities() bool {
	leftToRun := func(n Node) bool {
		_, multiple := n.Multiple()
		return multiple || n.Cache && n.Capacity == 0 && n.Size == ""
	}
	sized := func(n Node) bool { return n.Capacity > 0 || n.Size != "" }
	return slices.ContainsFunc(g.Nodes, sized) && !slices.ContainsFunc(g.Nodes, leftToRun)
}

const (
	maxNodes = 200_000
	maxLinks = 1_000_000
	maxDelay = time.Hour

	coreTier     = 1
	regionalTier = 2
	accessTier   = 3

	accessDelay = time.Millisecond
)

func (g *Graph) add(node Node) int {
	g.Nodes = append(g.Nodes, node)
	return len(g.Nodes) - 1
}

func (g *Graph) link(a, b int, delay time.Duration) {
	g.linkInTier(a, b, delay, 0)
}

func (g *Graph) linkInTier(a, b int, delay time.Duration, tier int) {
	g.Links = append(g.Links, Link{A: a, B: b, Delay: delay, Tier: tier})
}

// addLeaves hangs one client or origin from each of the given routers and
// returns the index of the first.
func (g *Graph) addLeaves(role Role, routers []int, delay time.Duration) int {
	first := len(g.Nodes)
	for i, router := range routers {
		name := "client" + strconv.Itoa(i+1)
		if role == Origin {
			name = "origin"
			if len(routers) > 1 {
				name += strconv.Itoa(i + 1)
			}
		}
		g.link(g.add(Node{Name: name, Role: role}), router, delay)
	}
	return first
}

// addOrigins links each of some origins to all the gateways.
func (g *Graph) addOrigins(count int, gateways []int, delay time.Duration) {
	for _, origin := range sequence(g.addLeaves(Origin, slices.Repeat(gateways[:1], count), delay), count) {
		for _, gateway := range gateways[1:] {
			g.link(origin, gateway, delay)
		}
	}
}

func (g *Graph) neighbours() [][]int {
	neighbours := make([][]int, len(g.Nodes))
	for _, link := range g.Links {
		neighbours[link.A] = append(neighbours[link.A], link.B)
		neighbours[link.B] = append(neighbours[link.B], link.A)
	}
	return neighbours
}

// byDegree returns the nodes' indices, best connected first.
func (g *Graph) byDegree() []int {
	neighbours := g.neighbours()
	order := sequence(0, len(g.Nodes))
	slices.SortStableFunc(order, func(a, b int) int { return len(neighbours[b]) - len(neighbours[a]) })
	return order
}

func sequence(first, count int) []int {
	numbers := make([]int, count)
	for i := range numbers {
		numbers[i] = first + i
	}
	return numbers
}

func (g *Graph) has(role Role) bool {
	return slices.ContainsFunc(g.Nodes, func(n Node) bool { return n.Role == role })
}

func (g *Graph) hasCache() bool {
	return slices.ContainsFunc(g.Nodes, func(n Node) bool { return n.Cache })
}

func (g *Graph) checkRoles() error {
	switch {
	case !g.has(Client):
		return errors.New("no node has the role client")
	case !g.has(Origin):
		return errors.New("no node has the role origin")
	case !g.has(Router):
		return errors.New("no node has the role router, so there is no place for a cache")
	}
	return nil
}

// splitLargestPart returns the nodes of the largest connected part and the rest.
func (g *Graph) splitLargestPart() (inside, outside []int) {
	neighbours := g.neighbours()
	seen := make([]bool, len(g.Nodes))
	for start := range g.Nodes {
		if seen[start] {
			continue
		}
		seen[start] = true
		part := []int{start}
		for i := 0; i < len(part); i++ {
			for _, next := range neighbours[part[i]] {
				if !seen[next] {
					seen[next] = true
					part = append(part, next)
				}
			}
		}
		if len(part) > len(inside) {
			inside, part = part, inside
		}
		outside = append(outside, part...)
	}
	slices.Sort(outside)
	return inside, outside
}

// describe names nodes for an error message.
func (g *Graph) describe(nodes []int) string {
	const shown = 10
	var names []string
	for _, i := range nodes[:min(len(nodes), shown)] {
		name := quote(g.Nodes[i].Name)
		if label := g.Nodes[i].Label; label != "" && label != g.Nodes[i].Name {
			name += " (" + text.Printable(text.Shorten(label, 40)) + ")"
		}
		names = append(names, name)
	}
	list := strings.Join(names, ", ")
	if len(nodes) > shown {
		list += fmt.Sprintf(" and %d more", len(nodes)-shown)
	}
	return list
}

func quote(s string) string { return strconv.Quote(text.Shorten(s, 60)) }

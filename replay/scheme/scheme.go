// Package scheme lets a Go program bring its own routing or placement scheme.
//
// A scheme is a function that is called for each request. It reads the network
// and acts on it through a [Network], which walks the paths and does all the
// counting, so that it is measured exactly as the built-in schemes are. It runs
// on any topology and under any policy, chunks and lifetimes included. Give it
// to package replay as Setup.Scheme.
package scheme

import (
	"math/rand/v2"
	"time"

	"github.com/wlab/wlab/replay/topology"
)

// Scheme is a routing or placement scheme.
type Scheme struct {
	// Name is shown in results.
	Name string
	// Start is called once for each run, and returns the function that serves the
	// run's requests in order. Runs go on in parallel, so keep a run's state in
	// that function's closure.
	Start func(n Network) (serve func(r Request), err error)
	// Reserved is the share of each cache, from 0 to 1, that is set aside for
	// [Network.Place]. The run's policy manages the rest. Placed copies are whole
	// and never expire, so a scheme with a share refuses chunks and logged lifetimes.
	Reserved float64
}

// Node is an index into the Nodes of the graph.
type Node int32

// Request is a request for an object or, where the policy caches chunks, for one chunk.
type Request struct {
	Object int32 // ids are dense, from 0
	Size   int64 // in the unit of the capacities
	// Hash is a hash of the object's name, the same for all its chunks and in every trace.
	Hash uint64
	Time time.Duration // since the first request; a trace without times has one a second

	Client Node // where it starts
	Local  Node // the cache nearest to the client
	Origin Node // that has the object
}

// Network is what a scheme sees of a run, and acts through. A request is served
// by exactly one call of Fetch or FetchFrom.
//
// Callers must not change the graph or the slices that it returns.
type Network interface {
	// Graph returns the nodes and links.
	Graph() *topology.Graph
	// Caches returns the nodes that have a cache.
	Caches() []Node
	// Capacity returns a cache's whole capacity, in the run's unit.
	Capacity(cache Node) int64
	// Path returns the nodes of the shortest path, both ends included.
	Path(from, to Node) []Node
	// Delay returns the one-way delay of that path.
	Delay(from, to Node) time.Duration
	// Has reports whether a node has a fresh copy. It costs nothing, and the policy
	// does not count it as a use.
	Has(node Node, object int32) bool
	// Random returns a generator that depends on the run's seed alone.
	Random() *rand.Rand

	// Fetch sends the request from its client through the given nodes, if any, to
	// its origin, and asks every cache on the way. The first that has the object
	// sends it back the same way. Fetch returns that source, and the caches that
	// missed, from the client upward; the slice is valid during this request.
	Fetch(via ...Node) (source Node, missed []Node)
	// FetchFrom is Fetch, but asks only the given caches.
	FetchFrom(caches ...Node) (source Node, missed []Node)
	// Store offers the fetched object to a cache, and reports whether its policy
	// stored it. To a cache that is off the way, the source sends a second copy.
	Store(cache Node) bool
	// Query counts a message between two nodes, and has the request wait for the
	// reply. The queries of one request are sent at the same time.
	Query(from, to Node)
	// Place replaces what a cache holds in its Reserved share. It takes the objects
	// in order, passing over those that do not fit, and returns how many it holds.
	// Those that it lacked are sent from their origins.
	Place(cache Node, objects []int32) int
	// Report adds a measure to the run's result, or changes its value.
	Report(name string, value float64)
}

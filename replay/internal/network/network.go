// Package network is what routing and placement schemes act through: nodes
// with caches, shortest paths, a clock and one set of meters.
//
// A scheme decides where a request looks and where copies go, and reports each
// transfer with Deliver or Copy. The network does the counting, so all schemes
// are measured alike. Each request is finished before the next starts; only
// the stream slots that it holds outlive it.
package network

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// Node is an index into the graph's nodes.
type Node int32

// None stands for no node.
const None Node = -1

// Request is one request at its place in the network. Its Size is in the unit
// of the capacities, and its Time in microseconds; a trace without times has
// one request a second. Where objects are cut into chunks, it is the request
// for one of them, and its Object, Size and Bytes are that chunk's.
type Request struct {
	cache.Request
	Bytes    int64 // the object's size in bytes, whatever the unit; 1 if unknown
	Position int64 // in the trace, from 0
	Duration int64 // of the stream in microseconds; 0 if unknown
	Lifetime int64 // of the response, as in the trace
	Whole    int32 // the trace's object
	Layers   int8  // how many layers it wants; 0 if the trace has none
	Client   Node
	Local    Node // the server nearest to Client
	Origin   Node
}

// Scheme serves requests. Serve must call Deliver at least once.
type Scheme interface {
	Serve(r *Request)
}

// Redirector is a Scheme in which a server other than the local one may stream
// to the client, and so needs a free slot. Streamer is asked before Serve,
// which is not called if the request is blocked, so it must change no cache.
type Redirector interface {
	Streamer(r *Request) Node
}

// Reporter is a Scheme with measures of its own. It should count only while
// the network is Measuring.
type Reporter interface {
	Measures() []Measure
}

// Design is a scheme with its parameters read, ready for any network.
type Design struct {
	Build func(n *Network) (Scheme, error)
	// Policy, if not empty, says that the scheme ignores the run's cache
	// policy, and is reported in its place.
	Policy string
	// Caching says that the scheme keeps every copy in Caches under the run's
	// policy, with room for Config.IDs, so that it can take chunks and lifetimes.
	Caching bool
}

// Parser reads a scheme's parameters. Its caller checks args.Err.
type Parser func(args *spec.Args) Design

// Row is one scheme's row in the table behind --routing.
type Row = spec.Row[Parser]

// Config is what a network is made from.
type Config struct {
	Graph        *topology.Graph
	Trace        *traces.Trace
	Policy       cache.Policy
	Capacity     int64 // of each cache
	CountObjects bool  // capacities count objects, not bytes
	Seed         uint64

	// Capacities and Policies, if not nil, give each node its own.
	Capacities []int64
	Policies   []cache.Policy

	// Pieces, if not nil, says what each request wants and what caches hold of
	// it. An offline policy then needs their Future.
	Pieces *chunks.Layout
	Future *chunks.Future

	Sites      map[string]Node     // by SiteKey
	Assignment map[string]Assigned // by the object's name
	RealPlaces bool                // the nodes stand for places that sites should name
	ByLink     bool                // keep each link's traffic
}

// Network is the state of one run. It is not safe for concurrent use.
type Network struct {
	Config
	routes
	layout
	ctx context.Context

	attachment attachment
	hashes     []uint32   // by object; see ObjectHash
	assigned   []Assigned // by object; nil without an Assignment
	scheme     Scheme
	redirector Redirector
	cascade    *cascade
	caches     []*Caches
	foresight  []*Caches // those that must learn of every request
	slots      []slots   // by node; nil if no server has a limit

	start, now, position int64
	lookups              int64 // requests or pieces so far
	timers               []timer
	request              Request
	outcome              outcome
	exchange             *exchange // nil unless there are pieces or proxies
	meters               meters
	earlier              *meters // as EndPeriod last saw them
	measuring            bool
	scratch              Path
	warnings             []string
	err                  error
}

// New builds a network and its scheme.
func New(ctx context.Context, config Config, design Design) (*Network, error) {
	n := &Network{Config: config, ctx: ctx, routes: newRoutes(config.Graph)}
	n.layout = newLayout(config.Graph, &n.routes)
	n.attachment = newAttachment(n)
	n.assign()
	if n.Pieces != nil {
		n.exchange = &exchange{}
	}
	n.slots = newSlots(config.Graph)
	n.meters = newMeters(n)
	if config.Trace.Columns().Has(traces.Time) {
		n.now, _ = config.Trace.Span()
		n.start = n.now
	}
	scheme, err := design.Build(n)
	if err != nil {
		return nil, err
	}
	n.scheme = scheme
	n.redirector, _ = scheme.(Redirector)
	n.cascade = newCascade(n)
	return n, nil
}

// Context ends when the run is cancelled. Long computations should then stop.
func (n *Network) Context() context.Context { return n.ctx }

// Random returns a generator that depends on the run's seed alone.
func (n *Network) Random() *rand.Rand {
	const stream = 0x6e657477 // keeps these draws apart from others with the same seed
	return rand.New(rand.NewPCG(n.Seed, stream))
}

// CapacityOf returns a node's capacity in the run's unit; 0 if it has no cache.
func (c *Config) CapacityOf(node Node) int64 {
	switch own := &c.Graph.Nodes[node]; {
	case !own.Cache:
		return 0
	case c.Capacities != nil:
		return c.Capacities[node]
	}
	return c.Capacity
}

func (c *Config) policyOf(node Node) cache.Policy {
	if c.Policies != nil {
		return c.Policies[node]
	}
	return c.Policy
}

// Unlimited reports whether the run's policy ignores capacities.
func (n *Network) Unlimited() bool { return n.Policy.Name() == "infinite" }

// Warn records a sentence for the run's result.
func (n *Network) Warn(format string, args ...any) {
	n.warnings = append(n.warnings, fmt.Sprintf(format, args...))
}

// Warnings returns what has been given to Warn.
func (n *Network) Warnings() []string { return n.warnings }

// Fail ends the run after the current request.
func (n *Network) Fail(err error) { n.err = cmp.Or(n.err, err) }

// Now returns the current request's time in microseconds; before the first
// request, that of the first.
func (n *Network) Now() int64 { return n.now }

// Elapsed returns the time since the first request.
func (n *Network) Elapsed() time.Duration { return time.Duration(n.now-n.start) * time.Microsecond }

type timer struct {
	period, due int64
	fire        func(periods int64)
}

// Every calls fire before the first request of each new period, counted from
// now. Its argument is 1, or more if periods have passed without a request.
func (n *Network) Every(period time.Duration, fire func(periods int64)) {
	micros := max(period.Microseconds(), 1)
	n.timers = append(n.timers, timer{period: micros, due: n.now + micros, fire: fire})
}

func (n *Network) advance(now int64) {
	n.now = now
	for i := range n.timers {
		if t := &n.timers[i]; now >= t.due {
			periods := (now-t.due)/t.period + 1
			t.due += periods * t.period
			t.fire(periods)
		}
	}
}

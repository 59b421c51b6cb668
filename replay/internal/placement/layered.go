package placement

import (
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/periods"
)

// noPolicy is reported as the cache policy of a scheme that never evicts.
const noPolicy = "none"

// limits are the constraints of layered beyond the servers' capacities.
type limits struct {
	prices                 []float64
	budgetShare            float64 // of the cost of full servers, unless budget is set
	budget                 int64
	topStreams, topServers float64
}

func parseLimits(args *spec.Args) limits {
	l := limits{topStreams: args.Float("top-streams", 0, 1), topServers: args.Float("top-servers", 0, 1)}
	if strings.HasSuffix(args.Text("budget"), "%") {
		l.budgetShare = args.Float("budget", 0, 1)
	} else if budget, err := units.ParseBytes(args.Text("budget")); err == nil && budget > 0 {
		l.budget = budget
	} else {
		args.Reject("budget", "a share such as 50%, or a size such as 10GB")
	}
	for text := range strings.SplitSeq(args.Text("prices"), "/") {
		price, err := units.ParseNumber(text)
		if err != nil || price < 0 || price > 1e12 {
			args.Reject("prices", "numbers from 0 to 1e12 with slashes between, as in 1/2/4")
		}
		l.prices = append(l.prices, price)
	}
	return l
}

func (l limits) apply(p *planner, q *problem) {
	var full float64
	for server, room := range q.room {
		q.prices[server] = l.prices[server%len(l.prices)]
		full += float64(q.prices[server] * float64(room))
	}
	if l.budget > 0 {
		q.budget = float64(p.room(l.budget))
	} else if l.budgetShare < 1 {
		q.budget = l.budgetShare * full
	}
	if l.topServers < 1 {
		var servers []int32
		for server := range int32(len(q.room)) {
			servers = append(servers, server)
		}
		listed := top(servers, l.topServers, func(server int32) float64 { return q.rates[server] })
		for _, server := range servers[len(listed):] {
			q.room[server] = 0
		}
	}
	if l.topStreams < 1 {
		q.items = shortlist(p, q.items, l.topStreams)
	}
}

// shortlist keeps the layers of the most requested streams. Every request wants
// the base layer, so its count is the stream's.
func shortlist(p *planner, items []item, share float64) []item {
	var bases []int32
	for _, it := range items {
		if it.id%p.layers == 0 {
			bases = append(bases, it.id)
		}
	}
	bases = top(bases, share, func(id int32) float64 { return float64(p.requests.Count(id)) })
	slices.Sort(bases)
	return slices.DeleteFunc(items, func(it item) bool {
		_, listed := slices.BinarySearch(bases, it.id-it.id%p.layers)
		return !listed
	})
}

func parseDistance(args *spec.Args) metric {
	if args.Choice("distance", "hops", "delay") == "delay" {
		return byDelay
	}
	return byHops
}

// schedule says when a scheme places its copies.
type schedule struct {
	name   string // of the parameter
	length periods.Length
	oracle bool
	repeat bool
	free   bool // the next placement causes no traffic
}

func parseSchedule(args *spec.Args, name string, repeat bool) schedule {
	s := schedule{name: name, length: periods.Parse(args, name), oracle: args.Bool("oracle")}
	s.free = args.Choice("fill", "counted", "free") == "free"
	if s.repeat = repeat && !s.oracle; s.oracle && args.Given(name) {
		args.Reject(name, "it only without oracle=true")
	}
	return s
}

func parseLayered(args *spec.Args) network.Design {
	when, weight, distance, limits := parseSchedule(args, "period", true), parseGain(args), parseDistance(args), parseLimits(args)
	return network.Design{Policy: noPolicy, Build: func(n *network.Network) (network.Scheme, error) {
		layers, err := traceLayers(n)
		if err != nil {
			return nil, err
		}
		p, err := newPlanner(n, layers, distance, weight)
		if err != nil {
			return nil, err
		}
		return newReplication(p, when, limits)
	}}
}

// parseStatic follows the account that Pallis et al. give of il2p: copies go
// where latency saved times load is greatest, load being requests times size.
func parseStatic(args *spec.Args) network.Design {
	when, weight := parseSchedule(args, "training", false), parseGain(args)
	unlimited := limits{prices: []float64{0}, budgetShare: math.Inf(1), topStreams: 1, topServers: 1}
	return network.Design{Policy: noPolicy, Build: func(n *network.Network) (network.Scheme, error) {
		p, err := newPlanner(n, wholeObjects(n), byDelay, weight)
		if err != nil {
			return nil, err
		}
		return newReplication(p, when, unlimited)
	}}
}

// replication serves from placed copies alone.
type replication struct {
	schedule
	limits   limits
	clock    periods.Clock
	planner  *planner
	replicas *replicas
	learning bool

	meter        layerMeter
	share        float64
	averageShare mean
}

func newReplication(p *planner, when schedule, l limits) (network.Scheme, error) {
	clock, err := periods.NewClock(p.network.Trace, when.name, when.length, habit)
	if err == nil && when.oracle {
		err = p.learnAll()
	}
	return &replication{
		schedule: when, limits: l, clock: clock, planner: p, replicas: p.noReplicas(), learning: true,
		meter: layerMeter{layering: p.layering, network: p.network},
	}, err
}

func (s *replication) Serve(r *network.Request) {
	if s.learning && (s.oracle || s.clock.Advance(r.Time) > 0) {
		s.place()
	}
	if s.learning {
		s.planner.learn(r)
	}
	for layer := range s.planner.wanted(r) {
		s.meter.deliver(r, layer, s.replicas.nearest(s.planner.id(r.Object, layer), r.Local, r.Origin))
	}
	s.meter.endRequest()
	s.averageShare.add(s.planner.network, s.share)
}

func (s *replication) place() {
	q := s.planner.problem(1)
	s.limits.apply(s.planner, &q)
	fetch := s.replicas.fetch
	if s.free {
		fetch, s.free = nil, false
	}
	s.replicas.replace(q, fetch)
	s.planner.forget()
	s.share, s.learning = s.replicas.share(), s.repeat
}

func (s *replication) Placed() iter.Seq[network.Placed] { return s.replicas.all }

func (s *replication) Measures() []network.Measure {
	measures := []network.Measure{s.averageShare.measure("static_share")}
	if !s.oracle {
		measures = append(measures, periodMeasure(&s.clock))
	}
	return append(measures, s.meter.Measures()...)
}

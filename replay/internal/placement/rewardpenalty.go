package placement

import (
	"iter"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/network"
	"github.com/wlab/wlab/replay/internal/periods"
)

// maxTicks bounds the ticks in a period, so that a time multiplied by a count of
// requests fits 63 bits. Two days then have ticks of 161 microseconds.
const maxTicks = 1 << 30

// rewardPenalty is the R-P method of Pallis et al.
type rewardPenalty struct {
	network    *network.Network
	clock      periods.Clock
	tick       int64 // in the clock's ticks
	maxStatic  float64
	surrogates []*surrogate // by node
	holders    *directory
	planner    *planner // nil unless the first placement is still to come

	share        float64
	averageShare mean
}

func parseRewardPenalty(args *spec.Args) network.Design {
	length, maxStatic := periods.Parse(args, "period"), args.Float("max-static", 0, 1)
	greedyStart := args.Choice("start", "greedy", "empty") == "greedy"
	return network.Design{Policy: "quality", Build: func(n *network.Network) (network.Scheme, error) {
		clock, err := periods.NewClock(n.Trace, "period", length, habit)
		if err != nil {
			return nil, err
		}
		s := &rewardPenalty{
			network: n, clock: clock, tick: (clock.Ticks()-1)/maxTicks + 1, maxStatic: maxStatic,
			surrogates: make([]*surrogate, len(n.Graph.Nodes)), holders: newDirectory(n, n.Trace.Objects(), byRoute),
		}
		flatObjects := min(n.Trace.Objects(), flatSlots/len(n.Servers()))
		for _, server := range n.Servers() {
			s.surrogates[server] = newSurrogate(n.CapacityOf(server), clock.Ticks()/s.tick, flatObjects,
				func(object int32) { s.holders.remove(object, server) })
		}
		if greedyStart {
			s.planner, err = newPlanner(n, wholeObjects(n), byDelay, byLoad)
		}
		return s, err
	}}
}

func (s *rewardPenalty) Serve(r *network.Request) {
	// After one period without requests, more of them change nothing.
	for range min(s.clock.Advance(r.Time), 2) {
		s.endPeriod()
	}
	if s.planner != nil {
		s.planner.learn(r)
	}
	source, time := r.Local, s.clock.Elapsed()/s.tick
	if !s.request(r, time) {
		source = s.holders.nearest(r.Object, r.Local, r.Origin)
		if s.store(r.Local, r.Object, r.Size, time) {
			s.network.Stored(r.Size)
		}
	}
	s.network.DeliverVia(r.Local, source, r.Bytes)
	s.averageShare.add(s.network, s.share)
}

func (s *rewardPenalty) request(r *network.Request, time int64) (hit bool) {
	if s.holders.lacks(r.Object, r.Local) {
		s.surrogates[r.Local].penalise(time)
		return false
	}
	return s.surrogates[r.Local].request(r.Object, time)
}

func (s *rewardPenalty) store(server network.Node, object int32, size, time int64) bool {
	stored := s.surrogates[server].store(object, size, time)
	if stored {
		s.holders.add(object, server)
	}
	return stored
}

func (s *rewardPenalty) endPeriod() {
	for _, server := range s.network.Servers() {
		s.surrogates[server].classify(part(s.network.CapacityOf(server), s.maxStatic))
	}
	if s.planner != nil {
		s.loadPlacement()
	}
	var static float64
	for _, server := range s.network.Servers() {
		static += float64(s.surrogates[server].static)
	}
	s.share = shareOfRoom(s.network, static)
}

// loadPlacement replaces the servers' contents with the greedy placement for the
// first period. A replica that stays keeps its class, and a new one is dynamic.
func (s *rewardPenalty) loadPlacement() {
	var additions []newCopy
	p, placement := s.planner, s.planner.noReplicas()
	placement.replace(p.problem(1), func(c newCopy) {
		if _, present := s.surrogates[c.server].slots.find(c.id); !present {
			p.send(c, s.holders.nearest(c.id, c.server, p.nodes[c.origin]))
			additions = append(additions, c)
		}
	})
	for _, server := range s.network.Servers() {
		for slot, r := range s.surrogates[server].replicas {
			if r.size > 0 && placement.nearest(r.object, server, network.None) != server {
				s.surrogates[server].evict(int32(slot))
			}
		}
	}
	for _, a := range additions {
		s.store(a.server, a.id, a.size, 0)
	}
	s.planner = nil
}

// Placed yields the static parts. Where capacities count objects, a copy has the
// bytes that its object first had.
func (s *rewardPenalty) Placed() iter.Seq[network.Placed] {
	return func(yield func(network.Placed) bool) {
		for _, server := range s.network.Servers() {
			for _, r := range s.surrogates[server].replicas {
				if s.network.CountObjects {
					r.size = s.network.Trace.FirstSizes()[r.object]
				}
				if r.static && !yield(network.Placed{Server: server, Object: r.object, Bytes: r.size}) {
					return
				}
			}
		}
	}
}

func (s *rewardPenalty) Measures() []network.Measure {
	return []network.Measure{s.averageShare.measure("static_share"), periodMeasure(&s.clock)}
}

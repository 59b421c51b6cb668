package network

import (
	"math"
	"slices"

	"github.com/wlab/wlab/internal/minheap"
	"github.com/wlab/wlab/replay/topology"
)

// slots are the streams in progress at one server.
type slots struct {
	limit int
	ends  minheap.Heap[int64]
}

func newSlots(g *topology.Graph) []slots {
	if !slices.ContainsFunc(g.Nodes, func(n topology.Node) bool { return n.Streams > 0 }) {
		return nil
	}
	all := make([]slots, len(g.Nodes))
	for i, node := range g.Nodes {
		all[i].limit = node.Streams
	}
	return all
}

// hasRoom reports whether a stream can start; one that ends now is over.
func (s *slots) hasRoom(now int64) bool {
	return s.limit == 0 || len(s.ends) < s.limit || s.ends[0].Key <= now
}

// hold takes a slot for the request's duration or, if that is unknown, for its
// response time.
func (s *slots) hold(r *Request, responseMs float64) {
	if s.limit == 0 {
		return
	}
	const forever = math.MaxInt64 / 2
	length := min(r.Duration, forever)
	if length <= 0 {
		length = int64(min(responseMs*1000, forever))
	}
	if end := min(r.Time, forever) + length; len(s.ends) > 0 && s.ends[0].Key <= r.Time {
		s.ends.Replace(end, 0)
	} else {
		s.ends.Push(end, 0)
	}
}

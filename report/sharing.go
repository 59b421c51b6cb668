package report

import (
	"context"
	"fmt"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

const (
	// assumedServers is how many edge servers a log without sites is spread over.
	assumedServers = 4
	mostServers    = 64
)

var (
	// The first scheme keeps the servers apart; the others make them cooperate.
	sharingSchemes = []string{"edge", "query", "hash"}
	sharingSizes   = []string{"0.3%", "1%", "3%", "10%"}
)

// sharing compares edge servers that work alone with servers that cooperate.
type sharing struct {
	servers int
	sizes   []string
	results []replay.Result // by size, then by scheme
}

func (s *sharing) topology() string { return fmt.Sprint("cluster:servers=", s.servers) }

func (r *Report) replaySharing(ctx context.Context, progress func(done, total int64)) (err error) {
	s := &sharing{servers: min(r.input.Overview.Sites, mostServers)}
	if s.servers < 2 {
		if s.servers = assumedServers; r.input.Overview.Clients < 2 {
			return nil
		}
	}
	if s.sizes, err = r.distinctSizes(sharingSizes); err != nil {
		return err
	}
	var setups []replay.Setup
	for _, size := range s.sizes {
		for _, scheme := range sharingSchemes {
			setups = append(setups, replay.Setup{Topology: s.topology(), Routing: scheme, Size: replay.Size(size), Unit: r.options.Unit, Seed: r.options.Seed})
		}
	}
	s.results, err = replay.Run(ctx, r.input.Trace, setups, replay.Options{Jobs: r.options.Jobs, Progress: progress})
	r.sharing = s
	return err
}

func (r *Report) answerSharing() Answer {
	s := r.sharing
	if s == nil {
		return unanswered("the input names no two sites or clients, so its requests cannot be divided between servers")
	}
	runs := s.results[len(s.sizes)/2*len(sharingSchemes):]
	alone, asking, hashing := runs[0], runs[1], runs[2]
	division := fmt.Sprintf("Suppose that the clients are spread over %d edge servers", s.servers)
	if r.input.Overview.Sites >= 2 {
		division = fmt.Sprintf("Take the log's %d sites as %d edge servers", r.input.Overview.Sites, s.servers)
	}
	return Answer{
		Headline: points(max(asking.HitRatio(), hashing.HitRatio()) - alone.HitRatio()),
		Text: fmt.Sprintf("%s, each an LRU cache of %s. Alone they hit %s. Asking each other on a miss gives %s, and giving each object one home by hashing gives %s.",
			division, r.capacity(alone.Capacity), units.Percent(alone.HitRatio()), units.Percent(asking.HitRatio()), units.Percent(hashing.HitRatio())),
	}
}

package report

import (
	"fmt"
	"slices"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

const (
	// assumedServers is how many edge servers a log without sites is spread over.
	assumedServers = 4
	mostServers    = 64

	whyUnshared = "the input names no two sites or clients, so its requests cannot be divided between servers"
)

var (
	// The first scheme keeps the servers apart; the others make them cooperate.
	sharingSchemes = []string{"edge", "query", "hash"}
	sharingSizes   = []string{"0.3%", "1%", "3%", "10%"}
)

// sharing compares edge servers that work alone with servers that cooperate, and
// with servers behind an origin shield.
type sharing struct {
	servers int
	sizes   []string
	results []replay.Result // by scheme, then by size
	// shielded has a shield as large as all the servers together, at the quoted size.
	shielded replay.Result
}

func (s *sharing) topology() string { return fmt.Sprint("cluster:servers=", s.servers) }

// planSharing returns the runs whose results take wants.
func (a *analysis) planSharing() (setups []replay.Setup, err error) {
	s := &sharing{servers: min(a.overview.Sites, mostServers)}
	if s.servers < 2 {
		if s.servers = assumedServers; a.overview.Clients < 2 {
			return nil, nil
		}
	}
	sizes := sharingSizes
	if a.isLarge() {
		sizes = sizes[2:] // Samples seldom do for the smaller ones, and networks are slow in full.
	}
	if s.sizes, err = a.distinctSizes(sizes); err != nil {
		return nil, err
	}
	base := a.base()
	base.Policy, base.Topology = baseline+a.sharedParameters(), s.topology()
	setups = slices.Collect(replay.Grid{Schemes: sharingSchemes, Sizes: s.sizes, Base: base}.All())
	base.Topology = fmt.Sprintf("tiers:regions=1:edges=%d:parent-size=0:shield-size=%[1]dx", s.servers)
	base.Routing, base.Size = "lce", replay.Size(s.sizes[s.quoted()])
	a.sharing = s
	return append(setups, base), nil
}

func (s *sharing) take(results []replay.Result) {
	s.results, s.shielded = results[:len(results)-1], results[len(results)-1]
}

// quoted returns which of the sizes the answers speak of: the last but one.
func (s *sharing) quoted() int { return max(len(s.sizes)-2, 0) }

// resultOf returns a scheme's result at that size.
func (s *sharing) resultOf(scheme string) replay.Result {
	return s.results[slices.Index(sharingSchemes, scheme)*len(s.sizes)+s.quoted()]
}

func (a *analysis) whyUnshared() string {
	if a.overview.Ranges.unplaced() {
		return a.overview.Ranges.whyUnplaced()
	}
	return whyUnshared
}

func (a *analysis) answerSharing() Answer {
	s := a.sharing
	if s == nil {
		return unanswered(a.whyUnshared())
	}
	alone, asking, hashing := s.resultOf("edge"), s.resultOf("query"), s.resultOf("hash")
	division := fmt.Sprintf("Suppose that the clients are spread over %d edge servers", s.servers)
	if a.overview.Sites >= 2 {
		division = fmt.Sprintf("Take the log's %d sites as %d edge servers", a.overview.Sites, s.servers)
	}
	return Answer{
		Headline: points(max(asking.HitRatio(), hashing.HitRatio()) - alone.HitRatio()),
		Text: fmt.Sprintf("%s, each an LRU cache of %s. Alone they hit %s. Asking each other on a miss gives %s, and giving each object one home by hashing gives %s.",
			division, a.capacity(alone.Capacity), units.Percent(alone.HitRatio()), units.Percent(asking.HitRatio()), units.Percent(hashing.HitRatio())),
		Estimated: alone.Estimated() || asking.Estimated() || hashing.Estimated(),
	}
}

func (a *analysis) answerShield() Answer {
	s := a.sharing
	if s == nil {
		return unanswered(a.whyUnshared())
	}
	alone := s.resultOf("edge")
	requests := 1 - float64(s.shielded.Misses)/float64(max(alone.Misses, 1))
	answer := Answer{Headline: units.Percent(requests) + " of origin requests", Estimated: alone.Estimated() || s.shielded.Estimated()}
	answer.Text = fmt.Sprintf("Behind %d edge servers of %s each, an LRU shield as large as all of them together would spare the origin %s of its requests",
		s.servers, a.capacity(alone.Capacity), units.Percent(requests))
	if a.weighsBytes() {
		answer.Text += fmt.Sprintf(", and take its traffic from %s to %s", units.Bytes(alone.OriginBytes), units.Bytes(s.shielded.OriginBytes))
	}
	answer.Text += "."
	return answer
}

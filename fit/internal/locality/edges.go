package locality

import (
	"math/rand/v2"
	"slices"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/requester"
	"github.com/wlab/wlab/traces"
)

// edgeTiers are what calibration watches: LRU caches of a share of the footprint each,
// among which the requesters are divided. Those of a cluster serve each other's misses.
var edgeTiers = [...]struct {
	clusters, peers int
	share           float64
}{{24, 1, 0.007}, {12, 1, 0.02}, {20, 1, 0.06}, {5, 1, 0.03}, {4, mostPeers, 0.007}, {5, 3, 0.015}, {3, mostPeers, 0.04}}

const mostPeers = 5

type tierRatios [len(edgeTiers)]float64

// requests are the start of a trace.
type requests struct {
	object, who []int32
	size        []int64
	audienceOf  []uint8 // by object
	objects     int
	footprint   int64
}

func startOf(t *traces.Trace, who func(*traces.Batch) []int32) *requests {
	length := min(t.Len(), calibratedStart)
	r := &requests{object: make([]int32, 0, length), size: make([]int64, 0, length)}
	for _, b := range t.Batches() {
		rows := min(b.Len(), calibratedStart-len(r.object))
		for row, id := range b.Object[:rows] {
			r.size = append(r.size, max(valueAt(b.Size, row), 1))
			if int(id) == r.objects {
				r.objects, r.footprint = r.objects+1, r.footprint+r.size[len(r.size)-1]
			}
		}
		if r.object = append(r.object, b.Object[:rows]...); who != nil {
			r.who = append(r.who, who(&b)[:rows]...)
		}
	}
	return r
}

func (r *requests) chooseRequesters(m *model.Requesters, copies [][]int64, traceLength int64, seed uint64) {
	weights := requester.Weights{Groups: m.Groups, Draws: m.Draws, Copies: copies}
	sampler := requester.NewSampler(weights, requester.NewHistory(int64(r.objects), m.LargeBytes, 1), traceLength, rand.New(rand.NewPCG(seed, 1)))
	r.who = slices.Grow(r.who[:0], len(r.object))
	for row, id := range r.object {
		sampler.PrefetchAhead(r.object, row)
		r.who = append(r.who, sampler.Choose(id, r.audienceOf[id], r.size[row]))
		sampler.End(r.who[row], 0)
	}
}

// edgeHitRatios sends requesters of one rank to the same caches in every trace, so
// that the luck of who shares a cache cancels.
func (r *requests) edgeHitRatios(seed uint64) (ratios tierRatios) {
	var caches [mostPeers]*lru
	for i := range caches {
		caches[i] = newLRU(r.objects, 0)
	}
	cacheOf, arrivals := make([]uint8, len(r.who)), make([]arrival, len(r.who))
	for i, tier := range edgeTiers {
		// A counting sort puts each cluster's requests together.
		next := make([]int, tier.clusters+1)
		for row, who := range r.who {
			hash := (seed<<32 | uint64(who+1)) * 0x9e3779b97f4a7c15
			cacheOf[row] = uint8((hash ^ hash>>32) * 0x9e3779b97f4a7c15 >> 32 * uint64(tier.clusters*tier.peers) >> 32)
			next[cacheOf[row]/uint8(tier.peers)+1]++
		}
		for cluster := range tier.clusters {
			next[cluster+1] += next[cluster]
		}
		for row, cache := range cacheOf {
			at := &next[cache/uint8(tier.peers)]
			arrivals[*at] = arrival{r.size[row], r.object[row], int32(cache % uint8(tier.peers))}
			*at++
		}
		start := 0
		for _, end := range next[:tier.clusters] {
			ratios[i] += clusterHits(caches[:tier.peers], int64(tier.share*float64(r.footprint)), arrivals[start:end]) / float64(len(r.object))
			start = end
		}
	}
	return ratios
}

type arrival struct {
	size         int64
	object, peer int32
}

func clusterHits(peers []*lru, capacity int64, arrivals []arrival) (hits float64) {
	for _, cache := range peers {
		cache.shrink(0)
		cache.capacity = capacity
	}
	for _, a := range arrivals {
		if slices.ContainsFunc(peers, func(cache *lru) bool { return cache.holds(a.object) }) {
			hits++
		}
		peers[a.peer].serve(a.object, a.size)
	}
	return hits
}

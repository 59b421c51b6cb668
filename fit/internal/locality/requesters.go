package locality

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/requester"
	"github.com/wlab/wlab/traces"
)

const (
	// The busiest requesters each have a group. The others share one with those of
	// about their activity, within a factor of four.
	loneRequesters = 24
	// The trace is cut into at most mostParts, of at least requestsPerPart.
	mostParts, requestsPerPart = 12, 2000
	// mostObservations bounds the time of the fit.
	mostObservations = 150_000
	mostOrderedSites = 1000
)

// requesterFit is a description of requesters that has yet to be calibrated.
type requesterFit struct {
	*model.Requesters
	rank       []int32 // by the trace's id, from the busiest
	audienceOf []uint8 // by object
}

// fitRequesters describes the trace's sites or, if it has none, its clients. It
// returns nil unless there are several.
func fitRequesters(ctx context.Context, t *traces.Trace, classOf []uint16, classes int) (*requesterFit, error) {
	r, names := &model.Requesters{Sites: hasSites(t)}, t.Names(traces.Client)
	if r.Sites {
		names = t.Names(traces.Site)
	}
	if names.Len() < 2 || names.Len() > mostClients {
		return nil, nil
	}
	r.LargeBytes = typicalSize(t)
	activity := tally(t, names.Len(), requestersOf(r))
	rank := rankByActivity(activity)
	if r.Sites && names.Len() <= mostOrderedSites {
		r.NameOrder = nameOrder(names, rank)
	}
	var groupOf []uint8
	groupOf, r.Groups = groupByActivity(activity, rank)
	audienceOf := findAudiences(t, r, classOf, classes, groupOf)
	return &requesterFit{r, rank, audienceOf}, estimateWeights(ctx, t, r, groupOf, audienceOf)
}

// typicalSize is about the geometric mean over the requests, or 0 without sizes.
func typicalSize(t *traces.Trace) int64 {
	if !t.Columns().Has(traces.Size) {
		return 0
	}
	sizes, logs := t.FirstSizes(), 0.0
	for id, count := range t.Counts() {
		logs += float64(count) * roughLog2(sizes[id])
	}
	return int64(math.Exp2(min(logs/float64(t.Len()), 62)))
}

func requestersOf(r *model.Requesters) func(*traces.Batch) []int32 {
	if r.Sites {
		return sitesOf
	}
	return clientsOf
}

// findAudiences sets those of the classes, and returns that of each object.
func findAudiences(t *traces.Trace, r *model.Requesters, classOf []uint16, classes int, groupOf []uint8) []uint8 {
	requests := make([][]float64, classes)
	for class := range requests {
		requests[class] = make([]float64, len(r.Groups))
	}
	stride := int(t.Len()/(10*mostObservations)) + 1
	for _, b := range t.Batches() {
		who := requestersOf(r)(&b)
		for row := 0; row < b.Len(); row += stride {
			requests[classOf[b.Object[row]]][groupOf[who[row]]]++
		}
	}
	r.Audiences = clusterAudiences(requests)
	audienceOf := memory.Allocate[uint8](len(classOf))
	for id, class := range classOf {
		audienceOf[id] = uint8(r.Audiences[class])
	}
	return audienceOf
}

func estimateWeights(ctx context.Context, t *traces.Trace, r *model.Requesters, groupOf, audienceOf []uint8) error {
	m := newMixture(r.Groups, int(min(mostParts, t.Len()/requestsPerPart+1)))
	history, stride := requester.NewHistory(int64(t.Objects()), r.LargeBytes, 1), t.Len()/mostObservations+1
	m.observations = make([]observation, 0, t.Len()/stride+1)
	var place, nextObserved, repeats, sameClient int64
	for _, b := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return err
		}
		for row, who := range requestersOf(r)(&b) {
			history.PrefetchAhead(b.Object, row)
			memory.PrefetchAhead(audienceOf, b.Object, row)
			situation, kind := history.Begin(b.Object[row], audienceOf[b.Object[row]], valueAt(b.Size, row))
			if place == nextObserved {
				nextObserved += stride
				m.observe(history, who, situation, kind, groupOf[who], float64(place)/float64(t.Len()))
			}
			client := valueAt(b.Client, row)
			if previous, sameSite := history.PreviousClient(who); sameSite {
				if repeats++; previous == client {
					sameClient++
				}
			}
			history.End(who, client)
			place++
		}
	}
	if r.Sites && t.Columns().Has(traces.Client) {
		r.SameClient = rounded(float64(sameClient) / float64(max(repeats, 1)))
	}
	m.estimate()
	r.Draws, r.Copies = m.drawWeights(), m.copyWeights()
	return nil
}

func rankByActivity(activity []int64) []int32 {
	keys, rank := make([]uint64, len(activity)), make([]int32, len(activity))
	for id, requests := range activity {
		keys[id] = uint64(math.MaxUint32-min(requests, math.MaxUint32))<<32 | uint64(id)
	}
	slices.Sort(keys)
	for place, key := range keys {
		rank[uint32(key)] = int32(place)
	}
	return rank
}

// nameOrder returns, by rank, how many names come before each.
func nameOrder(names traces.Names, rank []int32) []int64 {
	sorted, order := make([]string, len(rank)), make([]int64, len(rank))
	for id := range sorted {
		sorted[id] = names.At(int32(id))
	}
	slices.Sort(sorted)
	for id := range rank {
		before, _ := slices.BinarySearch(sorted, names.At(int32(id)))
		order[rank[id]] = int64(before)
	}
	return order
}

// groupByActivity returns each requester's group, and each group's number of members.
func groupByActivity(activity []int64, rank []int32) (groupOf []uint8, members []int64) {
	const levels = 33
	groupOf = make([]uint8, len(activity))
	var sizes [loneRequesters + levels]int64
	for id, requests := range activity {
		if groupOf[id] = uint8(rank[id]); rank[id] >= loneRequesters {
			groupOf[id] = uint8(len(sizes) - 1 - bits.Len64(uint64(requests))/2)
		}
		sizes[groupOf[id]]++
	}
	var number [len(sizes)]uint8 // once the empty groups have gone
	for group, size := range sizes {
		if number[group] = uint8(len(members)); size > 0 {
			members = append(members, size)
		}
	}
	for id, group := range groupOf {
		groupOf[id] = number[group]
	}
	return groupOf, members
}

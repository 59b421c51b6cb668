package generate

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/requester"
	"github.com/wlab/wlab/traces"
)

// twinRequesters gives a twin's requests their clients or sites.
type twinRequesters struct {
	*model.Requesters
	sampler *requester.Sampler
	siteIDs []int32 // by the sampler's number; nil if they are the same
	random  *rand.Rand

	audiences      *audienceTable
	batchAudiences []uint8
	crowdObjects   int32 // which come before the twin's own
}

// newTwinRequesters returns nil unless the model has requesters.
func newTwinRequesters(p plan, objects population) *twinRequesters {
	locality := p.model.Locality
	if locality == nil || locality.Requesters == nil {
		return nil
	}
	r := &twinRequesters{Requesters: locality.Requesters, random: newRandom(p.seed, forClients, 0)}
	if crowded, ok := objects.(*crowdedSource); ok {
		objects, r.crowdObjects = crowded.usualObjects, crowded.objects
	}
	r.audiences = objects.(*twinObjects).audiences
	roundLength := max(int64(float64(totalRequests(locality.Classes))*p.scale), 1)
	weights := requester.Weights{Groups: r.Groups, Draws: r.Draws, Copies: r.Copies}
	r.sampler = requester.NewSampler(weights, requester.NewHistory(roundLength, r.LargeBytes, p.scale), roundLength, r.random)
	byName := make([]int32, len(r.NameOrder))
	for id := range byName {
		byName[id] = int32(id)
	}
	slices.SortFunc(byName, func(a, b int32) int { return cmp.Compare(strconv.Itoa(int(a)+1), strconv.Itoa(int(b)+1)) })
	for _, place := range r.NameOrder {
		r.siteIDs = append(r.siteIDs, byName[place])
	}
	return r
}

// audienceTable holds the audience of each object of a twin. Its pages never move, so
// the source can add objects while the requesters of earlier batches are chosen.
type audienceTable [1 << 15]*[1 << 16]uint8

func (t *audienceTable) at(id int32) *uint8 { return &t[id>>16][uint16(id)] }

// add takes the ids in order.
func (t *audienceTable) add(id int32, audience int64) {
	if uint16(id) == 0 {
		t[id>>16] = new([1 << 16]uint8)
	}
	*t.at(id) = uint8(audience)
}

// fill asks anyClient for the clients of sites.
func (r *twinRequesters) fill(b *traces.Batch, anyClient func(site int32) int32) {
	// In a loop of their own, these cache misses overlap.
	resizeColumn(&r.batchAudiences, true, b.Len())
	for row, object := range b.Object {
		if r.batchAudiences[row] = 0; object >= r.crowdObjects {
			r.batchAudiences[row] = *r.audiences.at(object - r.crowdObjects)
		}
	}
	for row, object := range b.Object {
		r.sampler.PrefetchAhead(b.Object, row)
		var size int64
		if b.Size != nil {
			size = b.Size[row]
		}
		who := r.sampler.Choose(object, r.batchAudiences[row], size)
		client := who
		if r.Sites {
			if b.Site[row] = who; r.siteIDs != nil {
				b.Site[row] = r.siteIDs[who]
			}
			var sameSite bool
			if client, sameSite = r.sampler.PreviousClient(who); b.Client != nil && (!sameSite || r.random.Float64() >= r.SameClient) {
				client = anyClient(b.Site[row])
			}
		}
		if b.Client != nil {
			b.Client[row] = client
		}
		r.sampler.End(who, client)
	}
}

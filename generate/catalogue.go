package generate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/memory"
)

// catalogueWeights returns each object's share of the requests and, if the
// catalogue has types, the id after each type's last.
func catalogueWeights(m *model.Model) (weights []float64, typeEnds []int, err error) {
	weights, err = m.Popularity.Weights()
	if err != nil || m.Workload == nil || len(m.Workload.Types) == 0 {
		return weights, nil, err
	}
	types := m.Workload.Types
	counts := newShares(types, func(t model.ObjectType) float64 { return t.Objects }).apportion(int64(len(weights)))
	weights = weights[:0]
	for i, count := range counts {
		part := (&model.Model{Popularity: m.Popularity}).Clone()
		if err := part.Set("objects", strconv.FormatInt(count, 10)); err != nil {
			return nil, nil, err
		}
		within, err := part.Popularity.Weights()
		if err != nil {
			return nil, nil, fmt.Errorf("workload.types.%d gets too few objects: %w", i, err)
		}
		for _, weight := range within {
			weights = append(weights, weight*types[i].Requests)
		}
		typeEnds = append(typeEnds, len(weights))
	}
	return weights, typeEnds, nil
}

// catalogue holds the properties of objects that are drawn from laws. A property
// that the model lacks is nil.
type catalogue struct {
	types    []model.ObjectType
	typeEnds []int
	sizes    []int64
	streams  []streamObject
	homes    []int32
}

type streamObject struct{ seconds, complete float64 }

func newCatalogue(p plan, weights []float64, typeEnds []int) *catalogue {
	c := &catalogue{types: p.workload.Types, typeEnds: typeEnds}
	c.drawStreams(p, len(weights))
	c.drawSizes(p, len(weights))
	if sites := p.workload.Sites; sites != nil && sites.Taste > 0 {
		c.homes = assignHomes(weights, p.demand)
	}
	return c
}

func (c *catalogue) typeOf(id int) int {
	index, _ := slices.BinarySearch(c.typeEnds, id+1)
	return index
}

func (c *catalogue) drawStreams(p plan, objects int) {
	if len(c.types) > 0 && c.types[0].Seconds > 0 {
		c.streams = make([]streamObject, objects)
		for id := range c.streams {
			c.streams[id] = streamObject{c.types[c.typeOf(id)].Seconds, completeShare(p.model.Streams)}
		}
	} else if p.model.Streams != nil {
		c.streams = make([]streamObject, objects)
		laws := newStreamLaws(p.model.Streams)
		for id, u := range stratified(objects, newRandom(p.seed, forLengths)) {
			c.streams[id] = laws.object(u)
		}
	}
}

func (c *catalogue) drawSizes(p plan, objects int) {
	var size func(id int, u float64) int64
	switch m := p.model; {
	case len(c.types) > 0 && c.types[0].Bytes > 0:
		size = func(id int, _ float64) int64 { return c.types[c.typeOf(id)].Bytes }
	case m.Streams != nil && len(m.Streams.BitRates) > 0:
		laws := newStreamLaws(m.Streams)
		size = func(id int, u float64) int64 {
			return max(int64(math.Round(min(c.streams[id].seconds*laws.bitRate(u)/8, 1<<62))), 1)
		}
	case m.Sizes != nil:
		size = func(_ int, u float64) int64 { return m.Sizes.Quantile(u) }
	default:
		return
	}
	c.sizes = memory.Allocate[int64](objects)
	for id, u := range stratified(objects, newRandom(p.seed, forSizes)) {
		c.sizes[id] = size(id, u)
	}
}

// typical looks at a few thousand objects, which are in random order of size.
func (c *catalogue) typical() (id int32, size int64) {
	if c.sizes == nil {
		return 0, 1
	}
	sample := slices.Sorted(slices.Values(c.sizes[:min(len(c.sizes), 4096)]))
	size = sample[len(sample)/2]
	return int32(slices.Index(c.sizes, size)), size
}

// assignHomes gives each object, most popular first, to the site that is
// furthest below its demand, so that taste leaves demand as it is.
func assignHomes(weights, demand []float64) []int32 {
	var sites eventQueue
	perDemand := sum(weights) / sum(demand)
	for site, weight := range demand {
		sites.add(event{-weight * perDemand, int32(site)})
	}
	homes := make([]int32, len(weights))
	for _, id := range descending(weights) {
		homes[id] = sites[0].who
		sites.replaceFirst(event{sites[0].when + weights[id], sites[0].who})
	}
	return homes
}

// descending returns the indexes of values from the largest down, equal ones in order.
func descending(values []float64) []int32 {
	order := make([]int32, len(values))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(values[b], values[a]), cmp.Compare(a, b)) })
	return order
}

func (c *catalogue) name(dst []byte, id int32) []byte {
	if len(c.types) > 0 {
		index := c.typeOf(int(id))
		if dst = append(append(dst, c.types[index].Name...), '/'); index > 0 {
			id -= int32(c.typeEnds[index-1])
		}
	}
	return strconv.AppendInt(dst, int64(id)+1, 10)
}

func (c *catalogue) stream(id int32, _ int64) (seconds, complete float64) {
	return c.streams[id].seconds, c.streams[id].complete
}

func (c *catalogue) home(id int32) int32 { return c.homes[id] }

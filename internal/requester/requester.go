// Package requester remembers who made the recent requests of a trace, for the fit
// and the generator of a twin, which must see a request in the same way.
//
// A requester is a client or a site. That of a request is modelled as a copy of an
// earlier request's, or else as an independent draw: Raftery's mixture transition
// distribution ("A Model for High-order Markov Chains", 1985). Model files hold the
// numbers of situations, kinds and sources, so these must keep their meaning.
package requester

import (
	"math"
	"math/bits"

	"github.com/wlab/wlab/internal/branchless"
	"github.com/wlab/wlab/internal/memory"
)

// A source is some earlier requests: of the same object, of the same kind, or any.
const (
	objectSources = 5
	kindSources   = 5
	Sources       = objectSources + kindSources + 2
	// LastOfKind is the source that holds just the last request of the same kind.
	LastOfKind = objectSources
)

// The sources of each sort are the requests between these numbers of steps back.
var (
	objectLags = [objectSources + 1]int{0, 1, 2, 4, latest, latest + older}
	kindLags   = [kindSources + 1]int{0, 1, 3, 8, 32, longestLag}
	anyLags    = [3]int{0, 1, 8}
)

const (
	latest     = 8 // requests that an object remembers in order
	older      = 4 // and of those before, every olderStep-th
	olderStep  = 8
	longestLag = 128

	// mostObjects bounds the memory. Beyond it, objects take each other's places.
	mostObjects = 1 << 20
	hotCount    = 256

	countSteps, gapSteps = 7, 12

	// Situations is the number of situations, each with its own weights for the sources.
	Situations = countSteps * 2 * 2 * gapSteps
)

// The roles of a request. The first three are those that push others out of a cache.
const (
	first = iota
	rare
	popular
	smallOrHot
	roles
)

const (
	// Audiences is the number of sets of objects that different requesters may want.
	Audiences = 3
	// Kinds is the number of kinds of request: each role within each audience.
	Kinds = Audiences * roles
)

// History follows one trace. Call Begin and then End for each request.
type History struct {
	objects []object // a power of two of them
	byKind  [Kinds]recent
	all     recent
	now     uint32
	scale   float32
	large   int64

	current *object
	kind    int
	coming  [16]int32 // places in objects
}

// object fills one cache line.
type object struct {
	id          int32
	count, last uint32
	client      int32
	requesters  [latest + older]int32 // the latest first
}

// NewHistory starts a trace that is scale times as busy as the one that was fitted.
// Its objects are large from the given size on.
func NewHistory(objects, large int64, scale float64) *History {
	return &History{objects: memory.Allocate[object](1 << bits.Len64(uint64(min(objects, mostObjects-1)))), scale: float32(scale), large: large}
}

// PrefetchAhead is given each row of a column of objects, and keeps the state of those
// to come on its way.
func (h *History) PrefetchAhead(objects []int32, row int) {
	if row%len(h.coming) == 0 {
		h.prefetch(objects[row:])
	}
}

func (h *History) prefetch(objects []int32) {
	if len(objects) >= 2*len(h.coming) {
		for i, id := range objects[len(h.coming) : 2*len(h.coming)] {
			h.coming[i] = id & int32(len(h.objects)-1)
		}
		memory.Prefetch(h.objects, h.coming[:])
	}
}

// Begin describes the next request. Its situation tells how often the object was
// requested, whether twice in a row by one requester, whether it is large, and how
// long ago. Situations that differ only in the last have consecutive numbers.
func (h *History) Begin(id int32, audience uint8, size int64) (situation, kind int) {
	o := &h.objects[int(id)&(len(h.objects)-1)]
	// All of this is as good as random, so it is worked out without branches.
	o.id, o.count = id, o.count*uint32(branchless.OneIf(o.id == id))
	count := int(countStep[min(o.count, hotCount+1)])
	// A float's exponent is the number of its bits.
	gapBits := max(int(math.Float32bits(float32(h.now-o.last)/h.scale)>>23)-126, 0)
	gap := min((gapBits+1)>>1, gapSteps-1) * branchless.OneIf(count > 0)
	repeated, large := branchless.OneIf(o.count > 1)&branchless.OneIf(o.requesters[0] == o.requesters[1]), branchless.OneIf(size >= h.large)
	h.current, h.kind = o, int(roleOf[large][count])+int(audience)*roles
	return (4*count+2*repeated+large)*gapSteps + gap, h.kind
}

// countStep is by the number of an object's requests so far.
var countStep = func() (steps [hotCount + 2]uint8) {
	for count := 1; count <= hotCount; count++ {
		steps[count] = uint8(min(1+bits.Len(uint(count-1)), countSteps-2))
	}
	steps[hotCount+1] = countSteps - 1
	return steps
}()

// roleOf is by whether an object is large, and by the step of its count.
var roleOf = [2][countSteps]uint8{
	{first, smallOrHot, smallOrHot, smallOrHot, smallOrHot, smallOrHot, smallOrHot},
	{first, rare, rare, popular, popular, popular, smallOrHot},
}

// Situation is what the number of a situation tells.
type Situation struct {
	ObjectSources int     // how many of the first sources hold earlier requests for the object
	Gap           float64 // about how many requests ago the last of them was
	Hot, Large    bool
}

// Describe reads the number of a situation.
func Describe(situation int) Situation {
	count, gap := situation/gapSteps/4, situation%gapSteps
	return Situation{min(count, objectSources), float64(int(1)<<(2*gap)) / 2, count == countSteps-1, situation/gapSteps%2 == 1}
}

// Source returns the requesters in one source of the current request. There may be none.
func (h *History) Source(source int) []int32 {
	if source >= objectSources+kindSources {
		return h.all.between(anyLags[source-objectSources-kindSources:])
	}
	if source >= objectSources {
		return h.byKind[h.kind].between(kindLags[source-objectSources:])
	}
	o := h.current
	known := int(min(o.count, latest))
	if o.count > latest {
		known += int(min((o.count-latest-1)/olderStep+1, older))
	}
	return o.requesters[min(objectLags[source], known):min(objectLags[source+1], known)]
}

// PreviousClient returns the client of the object's last request, if that came from the site.
func (h *History) PreviousClient(site int32) (client int32, sameSite bool) {
	return h.current.client, h.current.count > 0 && h.current.requesters[0] == site
}

// End records who made the current request. The client matters where requesters are sites.
func (h *History) End(requester, client int32) {
	o := h.current
	r := &o.requesters
	if o.count%olderStep == 0 && o.count >= latest {
		copy(r[latest:], r[latest-1:])
	}
	r[0], r[1], r[2], r[3], r[4], r[5], r[6], r[7] = requester, r[0], r[1], r[2], r[3], r[4], r[5], r[6]
	o.client, o.last, o.count = client, h.now, max(o.count+1, o.count)
	h.byKind[h.kind].add(requester)
	h.all.add(requester)
	h.now++
}

// recent holds at least the last longestLag requesters, the latest last.
type recent struct {
	requesters [4 * longestLag]int32
	length     int
}

func (r *recent) add(requester int32) {
	if r.length == len(r.requesters) {
		r.length = copy(r.requesters[:], r.requesters[r.length-longestLag:])
	}
	r.requesters[r.length] = requester
	r.length++
}

func (r *recent) between(lags []int) []int32 {
	return r.requesters[max(r.length-lags[1], 0):max(r.length-lags[0], 0)]
}

package sampling

import (
	"cmp"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/wlab/wlab/traces"
)

// objectSet has a bit for each object.
type objectSet []uint64

func (s objectSet) bit(object int32) int {
	return int(s[uint32(object)/64] >> (uint32(object) % 64) & 1)
}

func (s objectSet) add(object int) { s[object/64] |= 1 << (object % 64) }

// rowsOf returns the rows of the members, in a buffer that has room for one more than all.
func (s objectSet) rowsOf(objects, buffer []int32) []int32 {
	n := 0
	for row, object := range objects {
		buffer[n] = int32(row)
		n += s.bit(object)
	}
	return buffer[:n]
}

func (s objectSet) requests(t *traces.Trace) (sum int64) {
	for id, count := range t.Counts() {
		sum += count * int64(s.bit(int32(id)))
	}
	return sum
}

// ranks counts the members before each word.
func (s objectSet) ranks() []int32 {
	ranks := make([]int32, len(s)+1)
	for i, word := range s {
		ranks[i+1] = ranks[i] + int32(bits.OnesCount64(word))
	}
	return ranks
}

// A stratum is the objects of about one size and popularity.
type stratum struct {
	objects int64
	chance  float64
	line    float64 // the sum of the chances of all objects before the next one
}

// choose returns the objects of a sample, and in their order the scales of their sizes.
func choose(t *traces.Trace, share, large float64, seed uint64) (kept objectSet, scales []float64) {
	const notable, fewest = 0.005, 100 // of the sample's requests
	counts, sizes, strata := t.Counts(), t.FirstSizes(), make([]stratum, magnitudes*magnitudes)
	stratumOf := func(id int) *stratum { return &strata[magnitude(sizes[id])*magnitudes+magnitude(counts[id])] }
	popularFrom := max(int64(float64(t.Len())*share*notable), fewest)
	isPopular := func(id int) bool { return counts[id] >= popularFrom && float64(sizes[id]) <= large }
	var popular []int
	for id := range counts {
		if isPopular(id) {
			popular = append(popular, id)
			continue
		}
		s := stratumOf(id)
		if s.objects++; s.objects == 1 {
			s.chance = min(share*max(float64(sizes[id])/large, 1), 1)
		}
	}
	line := rand.New(rand.NewPCG(seed, 0)).Float64()
	for i := range strata {
		strata[i].line = line
		line += float64(float64(strata[i].objects) * strata[i].chance)
	}
	kept = make(objectSet, len(counts)/64+1)
	kept.addPopular(popular, counts, share)
	for id := range counts {
		if isPopular(id) {
			if kept.bit(int32(id)) != 0 {
				scales = append(scales, 1)
			}
			continue
		}
		s := stratumOf(id)
		before := int64(s.line)
		if s.line += s.chance; int64(s.line) > before {
			kept.add(id)
			scales = append(scales, share/s.chance)
		}
	}
	return kept, scales
}

// addPopular takes those that give the sample its share of their requests, which
// chance would not. A policy that ages by counting requests then keeps its pace.
func (s objectSet) addPopular(popular []int, counts []int64, share float64) {
	slices.SortStableFunc(popular, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	var owed float64
	for _, id := range popular {
		count := float64(counts[id])
		if owed += float64(share * count); owed >= count/2 {
			s.add(id)
			owed -= count
		}
	}
}

// magnitudes is how many values magnitude has.
const magnitudes = 4 * 64

// magnitude divides each doubling of a positive number in four.
func magnitude(n int64) int {
	const one, kept = 1023 << 2, 64 - 12 - 2 // the sign, the exponent and two more bits of a float
	return int(math.Float64bits(float64(n))>>kept-one) & (magnitudes - 1)
}

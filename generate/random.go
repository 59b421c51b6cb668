package generate

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"sort"
	"strconv"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/traces"
)

// A purpose has random numbers of its own, so that changing one part of a model,
// such as its clients, leaves the other columns as they were.
type purpose uint64

const (
	forTimes purpose = iota + 1
	forObjects
	forSizes
	forLengths
	forLives
	forBirths
	forSites
	forClients
	forHomes
	forWatching
	forLayers
	forCrowds
	forMembers
	forPlayers
)

func newRandom(seed uint64, p purpose, indexes ...int) *rand.Rand {
	stream := mix(uint64(p))
	for _, index := range indexes {
		stream = mix(stream + uint64(index))
	}
	return rand.New(rand.NewPCG(mix(seed), stream))
}

// mix is the SplitMix64 step.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// hashed is a uniform number that is always the same for one object.
func hashed(seed uint64, p purpose, id int32) float64 {
	return (float64(mix(mix(seed)^uint64(p)<<32^uint64(id))>>12) + 0.5) / (1 << 52)
}

// stratified returns, in random order, one uniform number from each nth of (0, 1).
// A catalogue drawn so has nearly the same footprint for every seed.
func stratified(n int, random *rand.Rand) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = min(max((float64(i)+random.Float64())/float64(n), 1e-15), 1-1e-15)
	}
	random.Shuffle(n, func(i, j int) { values[i], values[j] = values[j], values[i] })
	return values
}

// sortedUniform yields a known number of independent uniform numbers in
// ascending order: the arrivals of a Poisson process, given their number.
type sortedUniform struct {
	left    int64
	reached float64
}

func (s *sortedUniform) next(random *rand.Rand) float64 {
	x := random.ExpFloat64() / float64(s.left)
	step := x * (1 - x*(0.5-x/6))
	if x > 1e-3 {
		step = -math.Expm1(-x)
	}
	s.left--
	s.reached += (1 - s.reached) * step
	return s.reached
}

// aliasTable draws an index by weight in constant time (Walker's method).
type aliasTable []aliasCell

type aliasCell struct {
	keep  uint32 // the chance of the cell's own index, out of 2^32
	other int32
}

func newAliasTable(weights []float64) aliasTable {
	table, mass := aliasTable(memory.Allocate[aliasCell](len(weights))), make([]float64, len(weights))
	factor := float64(len(weights)) / sum(weights)
	var light, heavy []int32
	for i, weight := range weights {
		table[i].other = int32(i)
		if mass[i] = weight * factor; mass[i] < 1 {
			light = append(light, int32(i))
		} else {
			heavy = append(heavy, int32(i))
		}
	}
	for len(light) > 0 && len(heavy) > 0 {
		taker, giver := light[len(light)-1], heavy[len(heavy)-1]
		light = light[:len(light)-1]
		table[taker] = aliasCell{uint32(mass[taker] * (1 << 32)), giver}
		if mass[giver] = max(mass[giver]-(1-mass[taker]), 0); mass[giver] < 1 {
			light, heavy = append(light, giver), heavy[:len(heavy)-1]
		}
	}
	return table
}

// at turns 64 random bits into an index.
func (t aliasTable) at(random uint64) int32 {
	index, fraction := bits.Mul64(random, uint64(len(t)))
	cell, chosen := t[index], int32(index)
	if uint32(fraction>>32) >= cell.keep {
		chosen = cell.other
	}
	return chosen
}

// shares divides (0, 1) by weight.
type shares []float64

func newShares[T any](items []T, weight func(T) float64) shares {
	ends, total := make(shares, len(items)), 0.0
	for i, item := range items {
		total += weight(item)
		ends[i] = total
	}
	for i := range ends {
		ends[i] /= total
	}
	return ends
}

func itself(weight float64) float64 { return weight }

// at returns the part in which u lies, and how far into it.
func (s shares) at(u float64) (index int, within float64) {
	index = sort.Search(len(s)-1, func(i int) bool { return s[i] > u })
	start := 0.0
	if index > 0 {
		start = s[index-1]
	}
	return index, (u - start) / (s[index] - start)
}

// apportion divides a total into whole parts, each within 1 of its share.
func (s shares) apportion(total int64) []int64 {
	parts := make([]int64, len(s))
	var given int64
	for i, end := range s {
		parts[i] = int64(math.Round(end*float64(total))) - given
		given += parts[i]
	}
	return parts
}

func zipfWeights(n int, exponent float64) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		weights[i] = math.Pow(float64(i+1), -exponent)
	}
	return weights
}

func sum[T int64 | float64](values []T) T {
	var total T
	for _, value := range values {
		total += value
	}
	return total
}

// numbered names ids from 1, after a prefix.
func numbered(prefix string) traces.Namer {
	return func(dst []byte, id int32) []byte { return strconv.AppendInt(append(dst, prefix...), int64(id)+1, 10) }
}

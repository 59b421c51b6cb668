package cache

import (
	"math"
	"math/bits"

	"github.com/wlab/wlab/internal/spec"
)

// lhd evicts the object with the lowest hit density: the chance that it is hit,
// over its size and the time that it is expected to stay. Both are learnt from the
// ages at which objects of its class were hit or evicted (Beckmann, Chen and Cidon,
// "LHD: Improving Cache Hit Rate by Maximizing Hit Density", NSDI 2018).
//
// Ages are counted in requests and binned by their logarithm, which needs no
// tuning to the cache's size.
type lhd struct {
	now, nextUpdate int64
	random          randomSource
	explorerRoom    int64
	hits, evictions [lhdClasses][ageBins]float32
	density         [lhdClasses][ageBins]float32
}

const (
	lhdClasses    = 16
	binsPerOctave = 4
	ageBins       = 32 * binsPerOctave

	// The model is rebuilt at doubling intervals up to this one, and each time
	// the past keeps lhdDecay of its weight.
	lastLHDInterval = 1 << 20
	lhdDecay        = 0.9

	// Explorers take up to this share of the room and are spared until they are
	// explorerAges times as old as there are residents, to learn about old age.
	explorerShare = 0.01
	explorerAges  = 100
)

func configureLHD(args *spec.Args) constructor {
	samples, first := args.Int("samples", 1, maxSamples), args.Int("first", 1, math.MaxInt32)
	return func(c Config) evicting {
		p := &lhd{nextUpdate: int64(first), random: newRandomSource(c.Seed, explorerStream)}
		p.explorerRoom = int64(explorerShare * float64(c.Capacity))
		p.update()
		return newSampled(c, samples, p)
	}
}

// ageBin reads the exponent and the first two bits of the mantissa of an age of
// at least 1.
func ageBin(age int64) uint32 {
	return min(math.Float32bits(float32(age))>>21-127*binsPerOctave, ageBins-1)
}

func binStart(bin int) float64 {
	return math.Ldexp(1+float64(bin%binsPerOctave)/binsPerOctave, bin/binsPerOctave)
}

func (p *lhd) tick() {
	if p.now++; p.now == p.nextUpdate {
		p.nextUpdate += min(p.now, lastLHDInterval)
		p.update()
	}
}

func (p *lhd) admitted(m *member, r Request) {
	m.time, m.weight = p.now, 1/float64(r.Size)
	if r.Size <= p.explorerRoom && p.random.unit() < explorerShare {
		m.explorer = true
		p.explorerRoom -= r.Size
	}
	p.tick()
}

// hit starts a new life in the class of the age just reached. Class 0 has had no hit.
func (p *lhd) hit(m *member, _ Request, size int64) {
	age := p.now - m.time
	p.hits[m.class][ageBin(age)]++
	m.time, m.class = p.now, uint8(min(1+bits.Len64(uint64(age))/2, lhdClasses-1))
	p.stopExploring(m, size)
	p.tick()
}

func (p *lhd) left(m *member, size int64) {
	p.evictions[m.class][ageBin(p.now-m.time)]++
	p.stopExploring(m, size)
}

func (p *lhd) stopExploring(m *member, size int64) {
	if m.explorer {
		m.explorer = false
		p.explorerRoom += size
	}
}

func (p *lhd) worst(sample []member, residents int, worst choice) choice {
	now, sparedUntil := p.now, explorerAges*int64(residents)
	for i := range sample {
		m := &sample[i]
		age := now - m.time
		density := float64(p.density[m.class%lhdClasses][ageBin(age)]) * m.weight
		if density < worst.worth && (!m.explorer || age > sparedUntil) {
			worst = choice{m.slot, density}
		}
	}
	return worst
}

// update sums, from the oldest age down, the hits still to come and the time still
// to be spent by the lives that reached each age.
func (p *lhd) update() {
	for class := range lhdClasses {
		var hits, lives, time float64
		for bin := ageBins - 1; bin >= 0; bin-- {
			start := binStart(bin)
			width := binStart(bin+1) - start
			ended := float64(p.hits[class][bin] + p.evictions[class][bin])
			hits += float64(p.hits[class][bin])
			time += float64((lives + float64(ended/2)) * width)
			lives += ended
			// One imagined life, as long again as its age and ending in a hit half
			// the time, makes ages that have no data rank as in LRU.
			p.density[class][bin] = float32((hits + 0.5) / (time + start))
			p.hits[class][bin] *= lhdDecay
			p.evictions[class][bin] *= lhdDecay
		}
	}
}

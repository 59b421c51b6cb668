package cache

import "github.com/wlab/wlab/internal/memory"

// sketch estimates how often objects were lately requested: a count-min sketch of
// 4-bit counters that are halved now and then (Einziger, Friedman and Manes,
// "TinyLFU: A Highly Efficient Cache Admission Policy", 2017). An object's
// counters share a cache line. It grows with the number of residents, which a
// capacity in bytes does not tell.
type sketch struct {
	lines    [][2 * sketchDepth]uint64 // a power of two of them
	recorded int64                     // since the last halving
	// coarse makes it Caffeine's: half the counters, and all of an object's are raised.
	// A request that raises none does not count towards the halving.
	coarse bool
}

const (
	sketchDepth      = 4
	maxFrequency     = 15
	residentsPerLine = 4
	// sampleFactor times the residents is the number of requests between halvings.
	sampleFactor = 10
)

func newSketch() sketch { return sketch{lines: make([][2 * sketchDepth]uint64, 1)} }

// counter is four bits of a word.
type counter struct {
	word  *uint64
	shift uint64
}

func (c counter) value() uint64 { return *c.word >> (c.shift & 63) & maxFrequency }

func (c counter) raiseIfBelow(limit uint64) { *c.word += (c.value() - limit) >> 63 << (c.shift & 63) }

func (s *sketch) hash(object int32) (line int32, picks uint64) {
	hash := mix(uint64(object) + goldenRatio)
	return int32(hash & uint64(len(s.lines)-1)), hash >> 40
}

// counterIn returns an object's counter in one row of its line. Five bits pick it.
func counterIn(line *[2 * sketchDepth]uint64, picks uint64, row uint64) counter {
	pick := picks >> (5 * row)
	return counter{&line[2*row+pick&1], pick << 1 & 60}
}

func (s *sketch) estimate(object int32) uint64 {
	index, picks := s.hash(object)
	line := &s.lines[index]
	return min(counterIn(line, picks, 0).value(), counterIn(line, picks, 1).value(), counterIn(line, picks, 2).value(), counterIn(line, picks, 3).value())
}

// lookAhead prefetches the counters of up to a block of objects.
func (s *sketch) lookAhead(objects []int32) {
	var lines [blockLen]int32
	objects = objects[:min(len(objects), blockLen)]
	for i, object := range objects {
		lines[i], _ = s.hash(object)
	}
	memory.Prefetch(s.lines, lines[:len(objects)])
}

// record counts a request, raising only the counters that hold the estimate.
func (s *sketch) record(object, residents int32) {
	room := residentsPerLine * len(s.lines)
	if s.coarse {
		room *= 2
	}
	if int(residents) > room {
		s.grow()
	}
	index, picks := s.hash(object)
	line := &s.lines[index]
	a, b, c, d := counterIn(line, picks, 0), counterIn(line, picks, 1), counterIn(line, picks, 2), counterIn(line, picks, 3)
	if least := min(a.value(), b.value(), c.value(), d.value()); least < maxFrequency {
		limit := least + 1
		if s.coarse {
			limit = maxFrequency
		}
		a.raiseIfBelow(limit)
		b.raiseIfBelow(limit)
		c.raiseIfBelow(limit)
		d.raiseIfBelow(limit)
	} else if s.coarse {
		return
	}
	// Going by the table as well keeps halving cheap when a few large objects
	// have displaced many small ones.
	if s.recorded++; s.recorded >= sampleFactor*max(int64(residents), int64(len(s.lines))) {
		s.halve()
	}
}

// grow repeats the lines, which keeps every estimate.
func (s *sketch) grow() {
	n := len(s.lines)
	s.lines = extended(s.lines, 2*n)
	copy(s.lines[n:], s.lines[:n])
}

func (s *sketch) halve() {
	s.recorded /= 2
	for i := range s.lines {
		for j, word := range s.lines[i] {
			s.lines[i][j] = word >> 1 & 0x7777777777777777
		}
	}
}

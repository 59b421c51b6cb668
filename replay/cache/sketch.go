package cache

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

// counters finds an object's line, and five bits for each row that pick a counter.
func (s *sketch) counters(object int32) (line *[2 * sketchDepth]uint64, picks uint64) {
	hash := mix(uint64(object) + goldenRatio)
	return &s.lines[hash&uint64(len(s.lines)-1)], hash >> 40
}

func counterAt(picks uint64, row int) (word int, shift uint64) {
	pick := picks >> (5 * row)
	return 2*row + int(pick&1), pick & 0b11110 << 1
}

func leastCounter(line *[2 * sketchDepth]uint64, picks uint64) uint64 {
	least := uint64(maxFrequency)
	for row := range sketchDepth {
		word, shift := counterAt(picks, row)
		least = min(least, line[word]>>shift&maxFrequency)
	}
	return least
}

func (s *sketch) estimate(object int32) uint64 { return leastCounter(s.counters(object)) }

// record counts a request, raising only the counters that hold the estimate.
func (s *sketch) record(object, residents int32) {
	room := residentsPerLine * len(s.lines)
	if s.coarse {
		room *= 2
	}
	if int(residents) > room {
		s.grow()
	}
	line, picks := s.counters(object)
	if least := leastCounter(line, picks); least < maxFrequency {
		for row := range sketchDepth {
			word, shift := counterAt(picks, row)
			var step uint64
			if count := line[word] >> shift & maxFrequency; count == least || s.coarse && count < maxFrequency {
				step = 1
			}
			line[word] += step << shift
		}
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

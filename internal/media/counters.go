package media

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// A field is a run of digits in a stem.
type field struct{ start, end int }

// A shape holds the names that differ only in their digits and hashes.
type shape struct {
	names  []*Name
	fields int
}

// findCounters decides which number in each name counts the segments, and takes
// a name without one for a File. Such numbers rise in even steps, in the order
// of first request, while the rest of the name stays.
func findCounters(names []Name) {
	hasManifests := slices.ContainsFunc(names, func(n Name) bool { return n.Kind == Manifest })
	shapes := map[string]*shape{}
	var fields []field
	var outline []byte
	for i := range names {
		if n := &names[i]; n.Kind == Segment || n.Kind == File {
			fields, outline = split(n.Stem, fields[:0], outline[:0])
			outline = append(append(outline, '.'), n.Ext...)
			s := shapes[string(outline)]
			if s == nil {
				s = &shape{fields: len(fields)}
				shapes[string(outline)] = s
			}
			s.names = append(s.names, n)
		}
	}
	counters, hashes := map[*shape]counter{}, 0
	for _, s := range shapes {
		if counters[s] = s.counter(hasManifests); !counters[s].proven {
			for _, n := range s.names {
				if _, isHashed := n.beforeHash(); isHashed {
					hashes++
				}
			}
		}
	}
	const leastHashes = 8
	for s, c := range counters {
		for _, n := range s.names {
			if !c.proven && hashes >= leastHashes {
				if before, isHashed := n.beforeHash(); isHashed {
					n.Stem, n.Unnumbered = before+Counter, true
					continue
				}
			}
			if n.Kind = File; c.found {
				n.Kind = Segment
				n.Stem, n.Number = withoutCounter(n.Stem, c.field, c.masked)
			}
		}
	}
}

// A counter is the field of a shape that counts its segments.
type counter struct {
	field int
	// masked says that other parts of the name change with it, and proven that
	// it was seen to rise evenly.
	found, masked, proven bool
}

// beforeHash returns what precedes the hash at the end of a segment's name.
func (n *Name) beforeHash() (before string, found bool) {
	const shortHash, longHash, longCounter = 8, 24, 9
	last := strings.LastIndexAny(n.Stem, "-_.=") + 1
	switch word := n.Stem[last:]; {
	case n.Kind != Segment || n.Ext == "" || len(word) <= longCounter && digitsEnd(word, 0) == len(word):
		return "", false
	case len(n.Stem) >= longHash && IsOpaque(n.Stem[:longHash/2]):
		return "", true
	default:
		return n.Stem[:last], len(word) >= shortHash && (IsOpaque(word) || strings.Trim(word, "abcdef") == "")
	}
}

// split appends a stem's fields, and its outline with them and its hashes blanked.
func split(stem string, fields []field, outline []byte) ([]field, []byte) {
	const mostDigits = 18
	for at := 0; at < len(stem); {
		if at == 0 || !isAlphanumeric(stem[at-1]) {
			if end := wordEnd(stem, at); isHash(stem[at:end]) {
				at, outline = end, append(outline, '*')
				continue
			}
		}
		switch end := digitsEnd(stem, at); {
		case end == at:
			at, outline = at+1, append(outline, stem[at])
		case end-at > mostDigits:
			at, outline = end, append(outline, '*')
		default:
			at, fields, outline = end, append(fields, field{at, end}), append(outline, '0')
		}
	}
	return fields, outline
}

func (s *shape) counter(hasManifests bool) counter {
	if s.fields == 0 {
		return counter{}
	}
	first := s.names[0]
	likely, named := likelyCounter(first.Stem)
	sure := first.Kind == Segment || named
	if !sure && !hasManifests {
		return counter{}
	}
	const sampled = 4096
	sample := s.names[:min(len(s.names), sampled)]
	for _, masked := range []bool{false, true} {
		best, score := likely, evenSteps(sample, likely, masked)
		for f := range s.fields {
			if f == likely {
				continue
			}
			if other := evenSteps(sample, f, masked); other > score+score/4+1 {
				best, score = f, other
			}
		}
		if score > 0 && (sure || 4*score >= len(sample)) {
			return counter{field: best, found: true, masked: masked, proven: true}
		}
	}
	return counter{field: likely, found: sure}
}

var counterWords = []string{"seg", "segment", "chunk", "frag", "fragment", "sequence", "_cs"}

// likelyCounter is the field after a word like "seg", or else the last that is
// no resolution or bit rate. named says that such a word occurs.
func likelyCounter(stem string) (counter int, named bool) {
	fields, _ := split(stem, nil, nil)
	counter = len(fields) - 1
	for i, f := range fields {
		if f.end < len(stem) && isAlphanumeric(stem[f.end]) {
			continue
		}
		before := strings.ToLower(stem[:f.start])
		if slices.ContainsFunc(counterWords, func(word string) bool { return strings.HasSuffix(strings.TrimRight(before, "-_"), word) }) {
			// In "segment_0_001" the rendition comes first.
			if last := fields[len(fields)-1]; last.end < len(stem) || isAlphanumeric(stem[last.start-1]) || last == f {
				return i, true
			}
			named = true
		}
		counter = i
	}
	return counter, named
}

// evenSteps counts the names whose field continues an even rise.
func evenSteps(names []*Name, f int, masked bool) int {
	type value struct {
		number int64
		order  int
	}
	groups := map[string][]value{}
	for order, n := range names {
		rest, number := withoutCounter(n.Stem, f, masked)
		groups[rest+n.Token] = append(groups[rest+n.Token], value{number, order})
	}
	count := 0
	for _, values := range groups {
		slices.SortFunc(values, func(a, b value) int { return cmp.Compare(a.number, b.number) })
		for i := 2; i < len(values); i++ {
			a, b, c := values[i-2], values[i-1], values[i]
			first, second := b.number-a.number, c.number-b.number
			if a.order < b.order && b.order < c.order && first > 0 && max(first, second)-min(first, second) <= first/8 {
				count++
			}
		}
	}
	return count
}

// withoutCounter cuts field f out of a stem. With masked, hashes and long
// numbers, such as times of day, go too.
func withoutCounter(stem string, f int, masked bool) (rest string, number int64) {
	const longNumber = 6
	var room [8]field
	var text [64]byte
	fields, outline := split(stem, room[:0], text[:0])
	number, _ = strconv.ParseInt(stem[fields[f].start:fields[f].end], 10, 64)
	if !masked {
		return stem[:fields[f].start] + Counter + stem[fields[f].end:], number
	}
	var out strings.Builder
	for i, between := range strings.Split(string(outline), "0") {
		switch out.WriteString(between); {
		case i == f:
			out.WriteString(Counter)
		case i < len(fields) && fields[i].end-fields[i].start < longNumber:
			out.WriteString(stem[fields[i].start:fields[i].end])
		}
	}
	return out.String(), number
}

// Step returns by how much the sorted numbers of a rendition's segments rise
// from one to the next: 1 for a count, more for a time.
func Step(numbers []int64) int64 {
	// No clock ticks so slowly that a segment lasts under 100 ticks, but for
	// seconds, whose steps repeat.
	const leastTicks, leastRepeats = 100, 3
	var gaps []int64
	for i := 1; i < len(numbers); i++ {
		if gap := numbers[i] - numbers[i-1]; gap > 0 {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) == 0 {
		return 1
	}
	slices.Sort(gaps)
	step := gaps[(len(gaps)-1)/2]
	if gaps[0] == 1 || step < leastTicks && len(gaps) < leastRepeats {
		return 1
	}
	return step
}

package formats

import "bytes"

// expectedKey is a key with all that parts its value from the one before: ,"key":
type expectedKey struct {
	text []byte // with room for a vector beyond its end
	// The value lay here when it was last skimmed, less its quotes.
	start, end int
	node       *jsonNode
}

// vector is how many bytes skimMembers may read at once.
const vector = 16

// expectedMembers is members for the outermost object, and quicker where the keys
// are as expected. It gives up on anything unusual.
func (s *jsonScanner) expectedMembers(root *jsonNode) bool {
	text, at := s.text, s.at
	for i := 0; at < len(text); i++ {
		if text[at] == '}' && i > 0 {
			s.at = at + 1
			return true
		}
		if count, end := skimMembers(text, at, s.expected[i:]); count > 0 {
			s.takeSkimmed(s.expected[i : i+count])
			i, at = i+count-1, end
			continue
		}
		if (i == len(s.expected) || !bytes.HasPrefix(text[at:], s.expected[i].text)) && !s.expect(root, i, at) {
			return false
		}
		if s.at = at + len(s.expected[i].text); !s.value(s.expected[i].node, 0) {
			return false
		}
		at = s.at
	}
	return false
}

func (s *jsonScanner) takeSkimmed(keys []expectedKey) {
	text, cells := s.text, s.cells
	for i := range keys {
		if key := &keys[i]; key.node != nil && key.node.column >= 0 {
			value := text[key.start:key.end]
			if string(value) == "null" && text[key.end] != '"' {
				value = nil
			}
			cells[key.node.column] = value
		}
	}
}

// expect learns the key that stands at a place, as the i-th.
func (s *jsonScanner) expect(root *jsonNode, i, at int) bool {
	if s.at = at; s.peek() != "{,"[min(i, 1)] {
		return false
	}
	s.at++
	key, ok := s.quoted()
	if !ok || s.peek() != ':' {
		return false
	}
	s.at++
	s.peek()
	if i == len(s.expected) {
		s.expected = append(s.expected, expectedKey{})
	}
	var room [vector]byte
	e := &s.expected[i]
	e.text, e.node = append(append(e.text[:0], s.text[at:s.at]...), room[:]...)[:s.at-at], root.child(key)
	return true
}

// skimPortably finds the values of keys that follow each other from a place on. It
// stops before a key that is not there, and before a value that is nested, has an
// escape or is otherwise odd. It returns how many it has found, and where they end.
func skimPortably(text []byte, at int, keys []expectedKey) (count, end int) {
	for i := range keys {
		key := &keys[i]
		start := at + len(key.text)
		if start >= len(text) || !bytes.HasPrefix(text[at:], key.text) || text[start]|0x20 == '{' {
			return i, at
		}
		if text[start] == '"' {
			length := bytes.IndexByte(text[start+1:], '"')
			if length < 0 || bytes.IndexByte(text[start+1:][:length], '\\') >= 0 {
				return i, at
			}
			key.start, key.end, at = start+1, start+1+length, start+2+length
			continue
		}
		for end = start; end < len(text) && int8(text[end]) > ',' && text[end]|0x20 != '}'; {
			end++
		}
		if end == len(text) || text[end] != ',' && text[end] != '}' {
			return i, at
		}
		key.start, key.end, at = start, end, end
	}
	return len(keys), at
}

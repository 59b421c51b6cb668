package formats

import (
	"bytes"
	"strconv"
)

const deepestJSON = 16

// jsonNode is a step of a dotted path.
type jsonNode struct {
	column   int // -1 if the value here is not wanted
	children []jsonChild
	// lengths has a bit for each child's length, which rules out most keys.
	lengths uint64
}

type jsonChild struct {
	key  string
	node *jsonNode
}

func (n *jsonNode) child(key []byte) *jsonNode {
	if n.lengths&(1<<(len(key)&63)) == 0 {
		return nil
	}
	for i := range n.children {
		if n.children[i].key == string(key) {
			return n.children[i].node
		}
	}
	return nil
}

// insert adds a path under every reading of its dots, since a key may hold one.
func (n *jsonNode) insert(path string, column, depth int) {
	for end := 1; end <= len(path); end++ {
		if end < len(path) && (path[end] != '.' || depth > deepestJSON/2) {
			continue
		}
		next := n.child([]byte(path[:end]))
		if next == nil {
			next = &jsonNode{column: -1}
			n.children = append(n.children, jsonChild{path[:end], next})
			n.lengths |= 1 << (end & 63)
		}
		if end == len(path) {
			next.column = column
		} else if bytes.Count([]byte(path[end:]), []byte(".")) <= deepestJSON/2 {
			next.insert(path[end+1:], column, depth+1)
		}
	}
}

// jsonScanner picks wanted values out of a line without building a tree. It
// passes bytes that are not UTF-8 through, so that keys stay distinct.
type jsonScanner struct {
	text      []byte
	at        int
	cells     [][]byte
	unescaped []byte
	// expected holds the outermost keys of the line before, which are seldom other
	// than this line's.
	expected []expectedKey
	// visit, if set, is told of every path, in place of filling cells.
	visit func(path string, value []byte)
	path  []byte
}

// scan reads the object that starts at the line's first brace.
func (s *jsonScanner) scan(line []byte, root *jsonNode) bool {
	if s.text, s.at, s.unescaped = line, 0, s.unescaped[:0]; !hasPrefix(line, "{") {
		s.at = bytes.IndexByte(line, '{')
	}
	clear(s.cells)
	if s.at < 0 || (s.visit != nil || !s.expectedMembers(root)) && !s.rescan(root) {
		return false
	}
	return s.at == len(line) || len(bytes.Trim(line[s.at:], " \t,]")) == 0
}

func (s *jsonScanner) rescan(root *jsonNode) bool {
	s.at = bytes.IndexByte(s.text, '{')
	return s.members(root, '}', 0)
}

// peek returns the next byte that is no blank, or 0 at the end.
func (s *jsonScanner) peek() byte {
	for ; s.at < len(s.text); s.at++ {
		if c := s.text[s.at]; c > ' ' {
			return c
		}
	}
	return 0
}

// members reads an object or array from its opening bracket. The elements of an
// array have the keys 0, 1 and so on, and the first also stands for the array.
func (s *jsonScanner) members(node *jsonNode, closing byte, depth int) bool {
	s.at++
	var digits [20]byte
	for index := int64(0); s.peek() != closing; index++ {
		var key []byte
		if closing == ']' {
			key = strconv.AppendInt(digits[:0], index, 10)
		} else {
			var ok bool
			if key, ok = s.quoted(); !ok || s.peek() != ':' {
				return false
			}
			s.at++
		}
		if !s.member(node, key, closing == ']' && index == 0, depth) {
			return false
		}
		if s.peek() == ',' {
			s.at++
		} else if s.peek() != closing {
			return false
		}
	}
	s.at++
	return true
}

func (s *jsonScanner) member(parent *jsonNode, key []byte, first bool, depth int) bool {
	if s.visit == nil {
		node := parent.child(key)
		if node == nil && first && parent.column >= 0 {
			node = parent
		}
		return s.value(node, depth)
	}
	length := len(s.path)
	s.path = append(append(s.path, '.'), key...)
	ok := s.value(parent, depth)
	s.path = s.path[:length]
	return ok
}

func (s *jsonScanner) value(node *jsonNode, depth int) bool {
	var value []byte
	switch c := s.peek(); c {
	case '{', '[':
		if node == nil || depth >= deepestJSON {
			return s.skipNested()
		}
		return s.members(node, c+2, depth+1) // Each closing bracket is two codes on.
	case '"':
		var ok bool
		if value, ok = s.quoted(); !ok {
			return false
		}
		if node != nil && bytes.IndexByte(value, '\\') >= 0 {
			start := len(s.unescaped)
			s.unescaped = appendUnescaped(s.unescaped, value)
			value = s.unescaped[start:]
		}
	default:
		rest, end := s.text[s.at:], 0
		for end < len(rest) && (isDigit(rest[end]) || rest[end] > ' ' && rest[end] != ',' && rest[end]|0x20 != '}') {
			end++
		}
		if value, s.at = rest[:end], s.at+end; string(value) == "null" {
			value = nil
		}
	}
	if s.visit != nil {
		s.visit(string(s.path[1:]), value)
	} else if node != nil && node.column >= 0 {
		s.cells[node.column] = value
	}
	return true
}

// quoted returns a string as written, escapes and all.
func (s *jsonScanner) quoted() ([]byte, bool) {
	if s.peek() != '"' {
		return nil, false
	}
	start := s.at + 1
	end := endOfString(s.text, start)
	if end < 0 {
		return nil, false
	}
	s.at = end + 1
	return s.text[start:end], true
}

func (s *jsonScanner) skipNested() bool {
	for depth := 0; s.at < len(s.text); {
		switch s.text[s.at] {
		case '"':
			if _, ok := s.quoted(); !ok {
				return false
			}
			continue
		case '{', '[':
			depth++
		case '}', ']':
			depth--
		}
		if s.at++; depth == 0 {
			return true
		}
	}
	return false
}

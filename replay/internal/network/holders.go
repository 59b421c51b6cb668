package network

// Holders records which nodes have each object. Its memory is four bytes an
// object and eight a copy.
type Holders struct {
	first  []int32  // by object, an index into copies; 0 ends a list
	copies []holder // from 1
	free   int32
}

type holder struct {
	node Node
	next int32
}

// NewHolders returns an empty record for ids below objects.
func NewHolders(objects int) *Holders {
	return &Holders{first: make([]int32, objects), copies: make([]holder, 1)}
}

// Add records a copy that is not yet recorded.
func (h *Holders) Add(object int32, node Node) {
	i := h.free
	if i == 0 {
		i, h.copies = int32(len(h.copies)), append(h.copies, holder{})
	}
	h.free = h.copies[i].next
	h.copies[i], h.first[object] = holder{node, h.first[object]}, i
}

// Remove forgets a copy, if it is recorded.
func (h *Holders) Remove(object int32, node Node) {
	for link := &h.first[object]; *link != 0; link = &h.copies[*link].next {
		if i := *link; h.copies[i].node == node {
			*link, h.copies[i].next, h.free = h.copies[i].next, h.free, i
			return
		}
	}
}

// Has reports whether a copy is recorded.
func (h *Holders) Has(object int32, node Node) bool {
	for i := h.first[object]; i != 0; i = h.copies[i].next {
		if h.copies[i].node == node {
			return true
		}
	}
	return false
}

// Append adds the object's holders to nodes.
func (h *Holders) Append(nodes []Node, object int32) []Node {
	for i := h.first[object]; i != 0; i = h.copies[i].next {
		nodes = append(nodes, h.copies[i].node)
	}
	return nodes
}

// Nearest returns the holder nearest to a node, or the fallback if that is
// nearer still or there is no holder. The fallback may be None. A holder wins
// a tie with it.
func (h *Holders) Nearest(n *Network, object int32, to, fallback Node) Node {
	return h.nearestAmong(n, object, to, fallback, nil)
}

// nearestAmong is Nearest for the holders that are eligible; nil is all.
func (h *Holders) nearestAmong(n *Network, object int32, to, fallback Node, eligible func(Node) bool) Node {
	best, least := None, distance{}
	for i := h.first[object]; i != 0; i = h.copies[i].next {
		node := h.copies[i].node
		if eligible != nil && !eligible(node) {
			continue
		}
		if d := n.distance(node, to); best == None || d.less(least) || d == least && node < best {
			best, least = node, d
		}
	}
	if best == None || fallback != None && n.distance(fallback, to).less(least) {
		return fallback
	}
	return best
}

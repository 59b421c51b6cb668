package traces

import (
	"fmt"

	"github.com/wlab/wlab/internal/memory"
)

// numbering replaces ids by their order of first appearance.
type numbering struct {
	count int32
	// given holds the given id by new id, and dense the new id plus one by given id.
	// Both are nil for as long as the given ids are already right, which spares
	// their memory and a random read a request.
	given, dense []int32
}

// givenID returns the id that has been replaced by id.
func (n *numbering) givenID(id int32) int32 {
	if n.given == nil {
		return id
	}
	return n.given[id]
}

func (n *numbering) renumber(ids []int32) error {
	if n.given == nil {
		if seen, ok := followsOn(ids, n.count); ok {
			n.count = seen
			return nil
		}
		n.given, n.dense = make([]int32, n.count), make([]int32, n.count)
		for id := range n.count {
			n.given[id], n.dense[id] = id, id+1
		}
	}
	for row, id := range ids {
		if uint(id) >= uint(len(n.dense)) {
			if id < 0 {
				return fmt.Errorf("id %d is negative", id)
			}
			n.dense = memory.Grow(n.dense, int(id)+1-len(n.dense))
			n.dense = n.dense[:cap(n.dense)]
		}
		if n.dense[id] == 0 {
			n.given, n.count = append(memory.Grow(n.given, 1), id), n.count+1
			n.dense[id] = n.count
		}
		ids[row] = n.dense[id] - 1
	}
	return nil
}

// follow makes n, which has renumbered the ids of first, stand for both steps. It
// can renumber no more afterwards.
func (n *numbering) follow(first *numbering) {
	for id, given := range n.given {
		n.given[id] = first.givenID(given)
	}
	if n.dense = nil; n.given == nil {
		n.given = first.given
	}
}

// followsOn reports whether ids are numbered by first appearance, given that
// seen came before them, and how many have been seen afterwards.
func followsOn(ids []int32, seen int32) (int32, bool) {
	for _, id := range ids {
		if uint32(id) > uint32(seen) {
			return 0, false
		}
		seen = max(seen, id+1)
	}
	return seen, true
}

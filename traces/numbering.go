package traces

import "fmt"

// numbering replaces ids by their order of first appearance.
type numbering struct {
	given []int32 // by new id
	// dense holds, by given id, the new id plus one. It is nil for as long as
	// the given ids are already right, which spares a random read a request.
	dense []int32
}

func (n *numbering) renumber(ids []int32) error {
	if n.dense == nil {
		if seen, ok := followsOn(ids, int32(len(n.given))); ok {
			for id := int32(len(n.given)); id < seen; id++ {
				n.given = append(n.given, id)
			}
			return nil
		}
		n.dense = make([]int32, len(n.given))
		for id := range n.dense {
			n.dense[id] = int32(id) + 1
		}
	}
	for row, id := range ids {
		if uint(id) >= uint(len(n.dense)) {
			if id < 0 {
				return fmt.Errorf("id %d is negative", id)
			}
			n.dense = append(n.dense, make([]int32, int(id)+1-len(n.dense))...)
		}
		if n.dense[id] == 0 {
			n.given = append(n.given, id)
			n.dense[id] = int32(len(n.given))
		}
		ids[row] = n.dense[id] - 1
	}
	return nil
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

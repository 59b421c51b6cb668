package cache

// Former names, until every policy uses the new ones.

func (s *store) discard(slot int32)              { s.evictForGood(slot) }
func (s *store) retire(slot int32, ghosts queue) { s.evictToGhosts(slot, ghosts) }
func (s *store) forget(slot int32)               { s.freeSlot(slot) }
func (j *journal) discard(r record)              { j.evictForGood(r) }
func (j *journal) retire(r record, ghosts queue) { j.evictToGhosts(r, ghosts) }
func (j *journal) forget(r record)               { j.dropGhost(r) }
func (j *journal) take(slot int32) record        { return j.dequeue(slot) }

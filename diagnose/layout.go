package diagnose

import "slices"

// findChunks sets the size of the chunks in which the cache stores ranges. With
// too small a size, chunks that were never fetched seem to hit; with too large a
// one, chunks that were fetched seem to miss.
func (s *source) findChunks(share float64) (best layout) {
	if (s.partial-s.unlocated)*100 < s.total.requests {
		return layout{}
	}
	// Of sizes that fit equally well, the earlier is the likelier.
	sizes := []int64{0, 1 << 20, 2 << 20, 4 << 20, 8 << 20, 16 << 20, 32 << 20, 64 << 20, 512 << 10, 256 << 10, 128 << 10, 64 << 10, 1e6, 2e6, 5e6, 10e6}
	if !slices.Contains(sizes, s.rangeBytes) {
		sizes = append(sizes, s.rangeBytes)
	}
	const mostChunksPerRequest = 16
	fewest := int64(-1)
	for _, size := range sizes {
		if size > 0 && s.total.bytes/size > mostChunksPerRequest*s.total.requests {
			continue
		}
		byFirst, byAll := s.history(layout{chunk: size}, share).contradictions()
		if count := min(byFirst, byAll); fewest < 0 || count < fewest-fewest/50 {
			best, fewest = layout{chunk: size, byFirstChunk: byFirst < byAll}, count
		}
	}
	return best
}

// contradictions counts the hits on what was never requested, and the misses on
// what was requested too recently to have been evicted. It counts them for each way
// to judge a request of several chunks.
func (h *history) contradictions() (byFirst, byAll int64) {
	for _, s := range h.sites {
		recently := max(len(s.events)/100, 100)
		lastUse := make([]int, len(s.entries)) // one more than the event's index
		var anyNew, allRecent bool
		for i := range s.events {
			e := &s.events[i]
			if e.period >= trainingPeriods {
				break
			}
			if e.passes() {
				continue
			}
			isNew := lastUse[e.entry] == 0
			recent := !isNew && i-lastUse[e.entry] < recently
			if lastUse[e.entry] = i + 1; e.place&opens != 0 {
				byFirst += count(e.kind.IsHit() && isNew || !e.kind.IsHit() && recent)
				anyNew, allRecent = false, true
			}
			if anyNew, allRecent = anyNew || isNew, allRecent && recent; e.place&closes != 0 {
				byAll += count(e.kind.IsHit() && anyNew || !e.kind.IsHit() && allRecent)
			}
		}
	}
	return byFirst, byAll
}

func count(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

// findMinUses returns at which request the cache stores an object: the fewest
// misses that commonly come before an object's first hit.
func (h *history) findMinUses() int {
	const most, done, fewestObjects = 8, 255, 20
	var before [most + 1]int
	var total int
	for _, s := range h.sites {
		misses := make([]uint8, len(s.entries))
		for i := range s.events {
			switch e := &s.events[i]; {
			case e.period >= trainingPeriods || e.passes() || misses[e.entry] == done:
			case e.place != opens|closes:
				misses[e.entry] = done
			case !e.kind.IsHit():
				misses[e.entry] = min(misses[e.entry]+1, most)
			default:
				if n := misses[e.entry]; n > 0 {
					before[n]++
					total++
				}
				misses[e.entry] = done
			}
		}
	}
	for uses := 1; uses < most && total >= fewestObjects; uses++ {
		// In a warm cache, some objects have had their first uses before the log began.
		if before[uses]*2 > before[uses+1] && before[uses]*10 > total {
			return uses
		}
	}
	return 1
}

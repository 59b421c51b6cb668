package cache

// record is a resident or a ghost in a journal. A size of 0 marks a hole.
type record struct {
	size   int64
	object int32
	queue  queue
	count  uint8 // hits or a reference bit, as the policy likes
}

// A journal's queues below firstGhosts hold residents, and the others ghosts. A
// fifth field in record would keep the compiler from holding it in registers.
const firstGhosts queue = 2

func (r *record) resident() bool { return r.queue < firstGhosts }

// journal serves the policies that only ever append to their queues. A queue is a
// chain of pages of records: moving a record leaves a hole and appends a copy.
// Unlike a linked list it touches no neighbours on a hit and finds its victims
// by reading in sequence, which about halves the time of a large cache.
//
// A slot is a position in records, and any push may change any record's slot.
type journal struct {
	index
	account
	records  []record // page 0 is unused, so that slot 0 stands for no record
	nextPage []int32  // by page: the first slot of the next in its chain
	freePage int32
	pageMask int32
	pageBits uint8
	chains   [journalQueues]chain
}

// chain is one queue. Its end always lies in a page that it owns.
type chain struct {
	start, end int32
	live       int32 // records that are not holes
	pages      int32
	weight     int64 // summed sizes
}

const (
	journalQueues = 4
	// Small pages suit the small caches of a network, and large ones the processor.
	smallPageBits, largePageBits = 4, 7
)

// newJournal takes the number of queues that the policy uses.
func newJournal(c Config, queues int) journal {
	j := journal{index: newIndex(c), account: newAccount(c), pageBits: largePageBits}
	if len(j.flat) == 0 {
		j.pageBits = smallPageBits
	}
	j.pageMask = 1<<j.pageBits - 1
	j.newPage()
	j.records[0].queue = firstGhosts
	for q := range queues {
		first := j.newPage()
		j.chains[q] = chain{start: first, end: first, pages: 1}
	}
	return j
}

func (j *journal) Contains(object int32) bool { return j.records[j.find(object)].resident() }

func (j *journal) Remove(object int32) bool {
	slot := j.find(object)
	if !j.records[slot].resident() {
		return false
	}
	j.release(j.dequeue(slot).size)
	j.unset(object)
	return true
}

func (j *journal) chain(q queue) *chain { return &j.chains[q%journalQueues] }

func (j *journal) weight(q queue) int64 { return j.chain(q).weight }

func (j *journal) empty(q queue) bool { return j.chain(q).live == 0 }

// admit makes an object the newest resident of q. Any ghost of it must be dropped first.
func (j *journal) admit(r Request, q queue) {
	j.occupy(r.Size)
	j.push(record{size: r.Size, object: r.Object, queue: q})
}

// push makes a record the newest of its queue, and points the index at it.
func (j *journal) push(r record) {
	c := j.chain(r.queue)
	slot := c.end
	j.records[slot] = r
	c.end++
	c.live++
	c.weight += r.size
	j.set(r.object, slot)
	if c.end&j.pageMask == 0 {
		j.extend(c)
	}
}

// dequeue returns a record and leaves a hole. The caller must push it or unset its object.
func (j *journal) dequeue(slot int32) record {
	r := j.records[slot]
	j.records[slot].size = 0
	c := j.chain(r.queue)
	c.live--
	c.weight -= r.size
	return r
}

// oldest returns the first record of a queue that is not empty.
func (j *journal) oldest(q queue) record {
	c := j.chain(q)
	for j.records[c.start].size == 0 {
		j.advance(c)
	}
	return j.records[c.start]
}

func (j *journal) advance(c *chain) {
	if c.start++; c.start&j.pageMask == 0 {
		j.leavePage(c)
	}
}

// pop is dequeue of the oldest, without the hole.
func (j *journal) pop(q queue) record {
	c := j.chain(q)
	for {
		r := j.records[c.start]
		j.advance(c)
		if r.size != 0 {
			c.live--
			c.weight -= r.size
			return r
		}
	}
}

// requeue makes a resident that was dequeued the newest of q, with a count of 0.
func (j *journal) requeue(r record, q queue) {
	j.push(record{size: r.size, object: r.object, queue: q})
}

// evictForGood evicts a resident that was dequeued, and leaves no ghost.
func (j *journal) evictForGood(r record) {
	j.unset(r.object)
	j.release(r.size)
	j.reportEviction(r.object)
}

// evictToGhosts evicts a resident that was dequeued, and makes it the newest of some ghosts.
func (j *journal) evictToGhosts(r record, ghosts queue) {
	j.push(record{size: r.size, object: r.object, queue: ghosts})
	j.release(r.size)
	j.reportEviction(r.object)
}

// dropGhost forgets a ghost that was dequeued.
func (j *journal) dropGhost(r record) { j.unset(r.object) }

// trimGhosts forgets the oldest ghosts until the rest weigh no more than limit.
func (j *journal) trimGhosts(ghosts queue, limit int64) {
	for j.weight(ghosts) > limit {
		j.dropGhost(j.pop(ghosts))
	}
}

// countHit adds one to a resident's count, up to limit, and reports a hit.
func (j *journal) countHit(object int32, limit uint8) bool {
	r := &j.records[j.find(object)]
	r.count = min(r.count+1, limit) // a ghost's count means nothing
	return r.resident()
}

// popUnused turns q as a clock: it recycles the oldest records, taking one from
// their count each time, and returns the first whose count is 0.
func (j *journal) popUnused(q queue) record {
	for {
		r := j.pop(q)
		if r.count == 0 {
			return r
		}
		r.count--
		j.push(r)
	}
}

// oldestUnused turns q as popUnused does, but leaves the record in place.
func (j *journal) oldestUnused(q queue) record {
	for {
		r := j.oldest(q)
		if r.count == 0 {
			return r
		}
		r.count--
		j.pop(q)
		j.push(r)
	}
}

func (j *journal) lookAhead(objects []int32) { prefetch(j.records, j.findAhead(objects)) }

package cache

// Batch is a run of requests by column. Without Size every size is 1, without
// Time every time is 0, and without Next no object is requested again.
type Batch struct {
	Object           []int32
	Size, Time, Next []int64
	// Lifetime is the column of a trace. Only a Logged policy reads it, and
	// without it every lifetime is unknown.
	Lifetime []int64
}

// Outcome is what became of one request: a set of bits, which a caller can count
// without branching. Most policies give just Bypassed, Hit or Stored; see
// [Policy.Outcomes].
type Outcome uint8

// The bits of an Outcome.
const (
	Bypassed    Outcome = 0  // a miss, and the object was not stored
	Hit         Outcome = 1  // the body came from the cache
	Stored      Outcome = 2  // a body was fetched and stored: after a miss, or to replace a Stale copy
	Expired     Outcome = 4  // a miss that found a copy too old to serve
	Stale       Outcome = 8  // a Hit on a copy past its lifetime, which was then refreshed
	Revalidated Outcome = 16 // a Hit on an old copy that the origin confirmed, sending no body
	Uncacheable Outcome = 32 // a miss on a response that may not be stored
)

// blockLen is the number of requests between look-aheads: about as many cache
// misses as a core can have under way.
const blockLen = 16

// block is a short Batch with every column present.
type block struct {
	object           []int32
	size, time, next []int64
	outcome          []Outcome
}

// A lookAheader can prefetch its state for the objects of the next two blocks.
type lookAheader interface{ lookAhead(objects []int32) }

// A blockRunner has a copy of runBlock's loop in which Get and Put are direct
// calls. Go compiles a generic loop to calls through a dictionary.
type blockRunner interface {
	runBlock(objects []int32, sizes []int64, outcomes []Outcome)
}

var ones, zeros, nevers = constantBlock(1), constantBlock(0), constantBlock(Never)

func constantBlock(value int64) []int64 {
	column := make([]int64, blockLen)
	for i := range column {
		column[i] = value
	}
	return column
}

// Run does a Get for each request, and a Put after each miss, and writes what
// happened to outcomes, which must be as long as the batch. It is several times
// as fast as making those calls one by one. For a [Proxy] it does a Serve.
func Run(c Cache, batch Batch, outcomes []Outcome) {
	ahead, looksAhead := c.(lookAheader)
	runner, hasLoop := c.(blockRunner)
	proxy, isProxy := c.(*Proxy)
	expirer, expires := c.(*expiring)
	for from := 0; from < len(batch.Object); from += blockLen {
		to := min(from+blockLen, len(batch.Object))
		b := block{
			object:  batch.Object[from:to],
			size:    columnOr(ones, batch.Size, from, to),
			time:    columnOr(zeros, batch.Time, from, to),
			next:    columnOr(nevers, batch.Next, from, to),
			outcome: outcomes[from:to],
		}
		if looksAhead {
			ahead.lookAhead(batch.Object[to:min(to+2*blockLen, len(batch.Object))])
		}
		switch {
		case hasLoop:
			runner.runBlock(b.object, b.size, b.outcome)
		case expires:
			expirer.serveBlock(&b, columnOr(zeros, batch.Lifetime, from, to))
		case isProxy:
			for i, logged := range columnOr(zeros, batch.Lifetime, from, to) {
				b.outcome[i] = proxy.Serve(Request{b.object[i], b.size[i], b.time[i], b.next[i]}, logged)
			}
		default:
			runBlock(c, &b)
		}
	}
}

func columnOr(absent, column []int64, from, to int) []int64 {
	if column == nil {
		return absent[:to-from]
	}
	return column[from:to]
}

func runBlock(c Cache, b *block) {
	for i, object := range b.object {
		if r := (Request{object, b.size[i], b.time[i], b.next[i]}); c.Get(r) {
			b.outcome[i] = Hit
		} else {
			b.outcome[i] = missed(c.Put(r))
		}
	}
}

// runPlainly is what a blockRunner falls back on.
func runPlainly(c Cache, objects []int32, sizes []int64, outcomes []Outcome) {
	runBlock(c, &block{objects, sizes, zeros, nevers, outcomes})
}

func missed(stored bool) Outcome {
	if stored {
		return Stored
	}
	return Bypassed
}

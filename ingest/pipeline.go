package ingest

import (
	"cmp"
	"runtime"
	"sync"

	"github.com/wlab/wlab/ingest/internal/formats"
)

// job is the reading of one stream.
type job struct {
	name, format string
	layout       *formats.Layout // nil for a binary format
	ready        []*chunk        // already read, for detection
	// next and prepare are called for one chunk at a time, in order.
	next    func(*chunk) (more bool, err error)
	prepare func(*chunk)
	// parse runs on many chunks at once.
	parse func(*chunk)
	tally tally
}

// tally sums up the chunks of one stream.
type tally struct {
	lines, requests int64
	skipped         [formats.Verdicts]int64
	faults          [formats.Verdicts]fault // the first of each kind
	timed           bool
	firstLine       string // for messages
}

func (r *reader) chunkSize() int { return cmp.Or(r.options.chunkSize, usualChunkSize) }

func (r *reader) takeChunk() *chunk {
	if last := len(r.spare) - 1; last >= 0 {
		c := r.spare[last]
		r.spare = r.spare[:last]
		return c
	}
	return &chunk{keys: r.options.keyRewriter()}
}

// run reads a stream to its end.
func (r *reader) run(j *job) error {
	if err := r.releaseMapped(); err != nil {
		return err
	}
	r.ledger.addFile(j.format)
	if j.layout != nil {
		r.ledger.addLayout(j.name, j.layout)
		r.guessedUnit = r.guessedUnit || j.layout.GuessedUnit
	}
	for _, c := range j.ready {
		if err := r.runChunk(j, c); err != nil {
			return err
		}
	}
	r.spare = append(r.spare, j.ready...)
	// One more chunk is done here, so that a small file starts no goroutine.
	for more, first := true, true; more; first = false {
		if !first && r.workers > 1 {
			if err := r.runParallel(j); err != nil {
				return err
			}
			break
		}
		c := r.takeChunk()
		var err error
		if more, err = j.next(c); err == nil {
			err = r.runChunk(j, c)
		}
		if r.spare = append(r.spare, c); err != nil {
			return err
		}
	}
	if j.tally.requests == 0 {
		r.noteEmpty(j.name, noRequests(j.format, &j.tally))
		return nil
	}
	return r.noteTimes(j.name, j.tally.timed)
}

func (r *reader) runChunk(j *job, c *chunk) error {
	if j.prepare != nil {
		j.prepare(c)
	}
	j.parse(c)
	return r.commit(j, c)
}

// runParallel has each worker read a chunk in its turn, parse it, and commit it
// in its turn, all while the chunk is in that core's cache.
func (r *reader) runParallel(j *job) error {
	p := pipeline{reader: r, job: j, lastTurn: make(chan struct{})}
	close(p.lastTurn)
	chunks := make([]*chunk, r.workers)
	if r.workers == runtime.GOMAXPROCS(0) {
		chunks = append(chunks, nil) // One more takes the core of whoever waits for a turn.
	}
	var workers sync.WaitGroup
	for i := range chunks {
		chunks[i] = r.takeChunk()
		workers.Go(func() { p.work(chunks[i]) })
	}
	workers.Wait()
	r.spare = append(r.spare, chunks...)
	return cmp.Or(p.commitErr, p.readErr)
}

type pipeline struct {
	reader *reader
	job    *job

	reading  sync.Mutex
	ended    bool
	readErr  error
	lastTurn chan struct{} // closed when the chunk read last is committed

	commitErr error // belongs to whoever has the turn
}

func (p *pipeline) work(c *chunk) {
	for {
		before, own := p.read(c)
		if own == nil {
			return
		}
		p.job.parse(c)
		p.reader.collector.lookUp(&c.rows)
		<-before
		if p.commitErr == nil {
			if p.commitErr = p.reader.commit(p.job, c); p.commitErr != nil {
				p.reader.cancel() // The next read fails, which ends the workers.
			}
		}
		close(own)
	}
}

// read fills c, and returns the turn before its own and its own, or nil at the
// end of the stream.
func (p *pipeline) read(c *chunk) (before, own chan struct{}) {
	p.reading.Lock()
	defer p.reading.Unlock()
	if p.ended {
		return nil, nil
	}
	more, err := p.job.next(c)
	if p.ended, p.readErr = !more || err != nil, err; err != nil {
		return nil, nil
	}
	if p.job.prepare != nil {
		p.job.prepare(c)
	}
	before, p.lastTurn = p.lastTurn, make(chan struct{})
	return before, p.lastTurn
}

// commit adds a parsed chunk to the trace and to the accounts.
func (r *reader) commit(j *job, c *chunk) error {
	after := Position{j.name, j.tally.lines}
	j.tally.lines += c.lines
	read := int64(c.rows.count + len(c.blockRuns) + len(c.events))
	j.tally.requests, r.ledger.Lines = j.tally.requests+read, r.ledger.Lines+read
	j.tally.timed = j.tally.timed || len(c.rows.time) > 0 || len(c.events) > 0 && c.events[0].Time != 0
	for verdict := range c.skips {
		if j.tally.skipped[verdict] == 0 {
			j.tally.faults[verdict] = c.skips[verdict].fault
		}
		j.tally.skipped[verdict] += c.skips[verdict].count
		r.ledger.Lines += c.skips[verdict].count
	}
	r.progress()
	if err := cmp.Or(r.ctx.Err(), r.ledger.addSkips(after, &c.skips)); err != nil {
		return err
	}
	if err := r.collector.add(&c.rows); err != nil {
		return err
	}
	if err := r.collector.addBlockRuns(c.blockRuns); err != nil {
		return err
	}
	return r.streams.add(after, c.events, r.collector, &r.ledger)
}

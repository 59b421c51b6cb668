package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"

	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/source"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

const (
	// mostWorkers is more than the one goroutine that builds the trace can keep up with.
	mostWorkers = 16
	// mostOpenFiles bounds the memory of those that are unpacked ahead.
	mostOpenFiles = 8
)

// reader is the state of one call to Read.
type reader struct {
	ctx      context.Context
	cancel   context.CancelFunc
	options  *Options
	settings formats.Settings
	workers  int

	walker     source.Walker
	totalBytes int64
	spare      []*chunk

	ledger    ledger
	collector *collector
	streams   streamPairer
	// mapped is a first input that is a trace already. If it stays the only one,
	// it is the result.
	mapped *traces.Trace

	timed, untimed string // the name of an input of each kind
	guessedUnit    bool   // of some input's times
	lastLayout     *formats.Layout
	strays         []stray
	// emptiness explains the first input that gave no request.
	emptiness error
}

func newReader(ctx context.Context, o *Options, settings formats.Settings) *reader {
	r := &reader{options: o, settings: settings}
	r.ctx, r.cancel = context.WithCancel(ctx)
	r.collector = newCollector(r.ctx, o)
	r.workers = min(cmp.Or(o.Jobs, runtime.GOMAXPROCS(0)), mostWorkers)
	r.ledger.strict = o.Strict
	r.walker.Visit = r.visit
	return r
}

func (r *reader) close() {
	r.cancel()
	r.collector.close()
	if r.mapped != nil {
		_ = r.mapped.Close()
	}
}

// unreadable says that a file is in no known format, or needs a flag.
type unreadable struct{ error }

func (u unreadable) Unwrap() error { return u.error }

// visit reads one stream. What was only found in a folder may be no log at all.
func (r *reader) visit(s *source.Stream) error {
	r.collector.merging = r.collector.merging || s.Found
	err := r.readStream(s)
	if errors.As(err, &unreadable{}) && s.Found && !r.options.Strict {
		r.ledger.warn("passed over %s: %s", s.Name, option.WithFlags(err))
		r.noteEmpty(s.Name, err)
		return nil
	}
	return err
}

func (r *reader) noteEmpty(name string, why error) {
	if r.emptiness == nil || errors.Is(r.emptiness, errEmptyFile) {
		r.emptiness = source.Named(name, why)
	}
}

var errEmptyFile = errors.New("no requests: the file is empty")

// noteTimes refuses to merge what has times with what has none.
func (r *reader) noteTimes(name string, timed bool) error {
	if timed {
		r.timed = name
	} else {
		r.untimed = name
	}
	switch {
	case !timed && r.options.limitsTime():
		return option.Errorf("%s and %s need times, and this input has none", fromOption, toOption)
	case r.timed != "" && r.untimed != "":
		return fmt.Errorf("cannot merge by time: %s has times and %s has none", r.timed, r.untimed)
	}
	return nil
}

func (r *reader) progress() {
	if r.options.Progress == nil {
		return
	}
	done := r.walker.BytesRead()
	if r.totalBytes > 0 {
		done = min(done, r.totalBytes)
	}
	r.options.Progress(done, r.totalBytes)
}

func (r *reader) finish() (*traces.Trace, error) {
	if err := r.settleStrays(false); err != nil {
		return nil, err
	}
	if t := r.mapped; t != nil {
		r.mapped = nil
		return t, nil
	}
	if err := r.streams.finish(r.collector, &r.ledger); err != nil {
		return nil, err
	}
	c := r.collector
	if err := c.releaseHeld(); err != nil {
		return nil, err
	}
	r.spare, r.ledger.Filtered = nil, c.seen-c.kept
	switch {
	case c.seen == 0:
		return nil, cmp.Or(r.emptiness, errors.New("the input holds no requests"))
	case c.kept == 0:
		return nil, c.nothingKept()
	}
	t, err := c.finish(&r.ledger)
	if err != nil {
		return nil, err
	}
	if err := r.checkClock(t); err != nil {
		return nil, errors.Join(err, t.Close())
	}
	return t, nil
}

// noRequests explains a file that was understood but gave nothing.
func noRequests(format string, tally *tally) error {
	worst := formats.Request
	for verdict := range formats.Verdicts {
		if tally.skipped[verdict] > tally.skipped[worst] {
			worst = verdict
		}
	}
	if worst == formats.Request {
		return fmt.Errorf("no requests: read as %s, it has no data lines%s", format, tally.firstLine)
	}
	return option.Errorf("no requests: read as %s, %s skipped (%s%s); check %s, %s or %s%s", format, units.Plural(tally.skipped[worst], "line"),
		worst, tally.faults[worst], formats.FormatOption, formats.ColumnsOption, formats.LogFormatOption, tally.firstLine)
}

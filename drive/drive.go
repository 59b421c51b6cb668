package drive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

// mostFailures in a row end a run: the target is down, or no cache of this origin.
const mostFailures = 1000

// exchange is one request as the viewer saw it.
type exchange struct {
	answer
	sent, latency time.Duration // sent counts from the start of the run
	state         state
}

type state uint8

const (
	unsent state = iota
	answered
	failed
)

// run is the state of one call of Run.
type run struct {
	Options
	script    *script
	origin    *origin
	start     time.Time
	elapsed   time.Duration
	exchanges []exchange // by position
	pace      Pace
	skipped   int64

	failures   atomic.Int64 // in a row
	firstError atomic.Pointer[error]
}

// Run sends the viewers' GET requests of t to the target, serves what the target
// asks of its origin, and replays the same requests at the times they were sent.
//
// When ctx ends, Run returns what was measured until then, marked as Interrupted.
// It is an error if no request was answered.
func Run(ctx context.Context, t *traces.Trace, o Options) (*Result, error) {
	if o.Listener != nil {
		defer o.Listener.Close()
	}
	if err := o.Check(); err != nil {
		return nil, err
	}
	if t.Len() == 0 {
		return nil, errors.New("the trace is empty")
	}
	if o.Size != "" {
		if _, err := o.Size.Capacity(t, replay.Bytes); err != nil {
			return nil, err
		}
	}
	o.Speed, o.Connections = cmp.Or(o.Speed, 1), cmp.Or(o.Connections, defaultConnections)
	if !t.Columns().Has(traces.Time) {
		o.Speed = FlatOut
	}
	target, _ := o.parseTarget()
	r := &run{Options: o, script: newScript(t, o.Speed), exchanges: make([]exchange, t.Len())}
	r.origin = newOrigin(r.script, strings.TrimSuffix(target.EscapedPath(), "/"))
	stopOrigin, err := r.startOrigin()
	if err != nil {
		return nil, err
	}
	err = r.send(ctx, target)
	interrupted := ctx.Err() != nil
	stopOrigin()
	if err != nil {
		return nil, err
	}
	return r.result(ctx, interrupted)
}

func (r *run) startOrigin() (stop func(), err error) {
	listener := r.Listener
	if listener == nil {
		address, _ := r.originAddress()
		if listener, err = net.Listen("tcp", address); err != nil {
			return nil, option.Errorf("cannot be the origin at %s: %w", originOption, err)
		}
	}
	server := &http.Server{Handler: r.origin, ErrorLog: log.New(io.Discard, "", 0)}
	go func() { _ = server.Serve(listener) }()
	return func() {
		// A cache may still be refreshing what it served stale, or fetching the
		// rest of an object of which it has sent a range.
		time.Sleep(50 * time.Millisecond)
		ctx, cancel := context.WithTimeout(context.Background(), time.Second)
		defer cancel()
		_ = server.Shutdown(ctx)
		_ = server.Close()
	}, nil
}

// send returns once every request is answered, or ctx has ended.
func (r *run) send(ctx context.Context, target *url.URL) error {
	clients := make([]client, r.Connections)
	for i := range clients {
		clients[i] = client{target: target, origin: r.origin}
	}
	if err := clients[0].connect(ctx); err != nil {
		return option.Errorf("cannot reach %s: %w", targetOption, err)
	}
	due := make(chan int64)
	var group sync.WaitGroup
	r.start = time.Now()
	for i := range clients {
		group.Go(func() {
			defer clients[i].close()
			for position := range due {
				r.exchange(ctx, &clients[i], position)
			}
		})
	}
	r.dispatch(ctx, due)
	close(due)
	group.Wait()
	r.elapsed = time.Since(r.start)
	return nil
}

func (r *run) exchange(ctx context.Context, c *client, position int64) {
	e := exchange{sent: time.Since(r.start), state: answered}
	var err error
	e.answer, err = c.get(ctx, position)
	e.latency = time.Since(r.start) - e.sent
	switch {
	case err == nil:
		r.failures.Store(0)
	case ctx.Err() != nil:
		return
	default:
		e.state = failed
		r.failures.Add(1)
		b, row := r.script.row(position)
		r.firstError.CompareAndSwap(nil, new(fmt.Errorf("GET %s: %w", r.script.targets[b.Object[row]], err)))
	}
	r.exchanges[position] = e
}

// unanswered explains a run in which nothing was measured.
func (r *run) unanswered(ctx context.Context, failures int64) error {
	if failures > 0 {
		return fmt.Errorf("%s failed and none succeeded; the first: %w", units.Plural(failures, "request"), *r.firstError.Load())
	}
	return cmp.Or(ctx.Err(), errors.New("the trace has no GET request of a viewer"))
}

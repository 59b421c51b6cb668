// Package generate turns a model into a trace.
//
// A model that was fitted to a log gives a twin of that log: a trace on which
// caches behave as they do on the original. Any other model, such as a preset,
// is drawn from its laws. Either way requests are made in time order and stream
// to disk, and the same model and seed give the same trace.
package generate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"math/bits"
	"runtime/debug"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/spill"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Options adjust what a model asks for. The zero value changes nothing.
type Options struct {
	// Requests is the length of the trace. A twin keeps its rate, and is cut short
	// or continued. Another model keeps its catalogue, and its rate or its
	// duration, whichever it states.
	Requests int64
	// Scale multiplies the request rate and, unless Requests is given, the number
	// of requests. A twin gets as many times the objects. 0 means 1.
	Scale float64
	Seed  uint64
	// Deliver, if set, turns each session of a stream model into the requests of a
	// player. Requests and Progress then count the sessions.
	Deliver Delivery
	// Jobs above 1, or 0, lets drawing and storing overlap. It never changes the trace.
	Jobs     int
	Progress func(done, total int64)
}

// Check reports an impossible option.
func (o Options) Check() error {
	if o.Requests < 0 || o.Requests > model.MaxRequests {
		return option.Errorf("%s is %d; it must be from 1 to %d", option.Name{Field: "Options.Requests", Flag: "--requests"}, o.Requests, int64(model.MaxRequests))
	}
	if o.Scale != 0 && !(o.Scale >= 1e-6 && o.Scale <= 1e6) {
		return option.Errorf("%s is %v; it must be from 0.000001 to 1000000", option.Name{Field: "Options.Scale", Flag: "--scale"}, o.Scale)
	}
	return o.Deliver.check()
}

// A source makes requests in time order.
type source interface {
	// fill sets the Object of every row, and the Time and Size where the batch has them.
	fill(b *traces.Batch) error
}

// population is what the other columns need to know of a source's objects.
type population interface {
	name(dst []byte, id int32) []byte
	// stream returns an object's length in seconds, and the chance that it is played to its end.
	stream(id int32, size int64) (seconds, complete float64)
	home(id int32) int32
	// typical returns an object of about the median size.
	typical() (id int32, size int64)
}

// plan is a model's workload with the options and defaults applied.
type plan struct {
	model    *model.Model
	workload *model.Workload
	requests int64
	scale    float64
	seed     uint64
	demand   []float64 // by site
}

const defaultRequests = 1_000_000

// Trace generates the trace that a model describes. The caller must close it.
func Trace(ctx context.Context, m *model.Model, o Options) (*traces.Trace, error) {
	if err := cmp.Or(o.Check(), m.Validate()); err != nil {
		return nil, err
	}
	p, err := newPlan(m, o)
	if err != nil {
		return nil, err
	}
	g, err := newGenerator(ctx, p)
	if err != nil {
		return nil, err
	}
	if o.Deliver != "" {
		return deliver(ctx, p, g, o)
	}
	if err := checkDisk(p.requests, g.columns); err != nil {
		return nil, err
	}
	builder := traces.NewBuilder(g.columns)
	defer builder.Discard()
	var done int64
	err = g.run(ctx, p.requests, o.Jobs, func(b *traces.Batch) error {
		g.audience.fill(b)
		g.sessions.fill(b)
		if done += int64(b.Len()); o.Progress != nil {
			o.Progress(done, p.requests)
		}
		return builder.Add(b)
	})
	if err != nil {
		return nil, err
	}
	return builder.Finish(ctx, traces.Tables{Object: g.objects.name, Client: numbered("client"), Site: numbered("site")})
}

func newPlan(m *model.Model, o Options) (plan, error) {
	p := plan{model: m, workload: cmp.Or(m.Workload, &model.Workload{}), scale: cmp.Or(o.Scale, 1), seed: o.Seed, demand: []float64{1}}
	if sites := p.workload.Sites; sites != nil {
		p.demand = zipfWeights(sites.Count, sites.Skew)
	}
	scaled := max(math.Round(float64(p.statedRequests())*p.scale), 1)
	if o.Requests == 0 && scaled > model.MaxRequests {
		return p, fmt.Errorf("a scale of %v makes %.3g requests; the most is %d", p.scale, scaled, int64(model.MaxRequests))
	}
	p.requests = cmp.Or(o.Requests, int64(scaled))
	return p, nil
}

func (p plan) statedRequests() int64 {
	switch m := p.model; {
	case p.workload.Requests > 0:
		return p.workload.Requests
	case m.Locality != nil:
		return totalRequests(m.Locality.Classes)
	case m.Popularity.Observed != nil && m.Popularity.Observed.Requests > 0:
		return m.Popularity.Observed.Requests
	}
	return defaultRequests
}

type generator struct {
	columns  traces.Columns
	source   source
	objects  population
	audience *audience
	sessions *sessions
}

func newGenerator(ctx context.Context, p plan) (*generator, error) {
	start := fromLaws
	if p.model.Locality != nil {
		start = fromLocality
	}
	g, err := start(ctx, p)
	if err != nil {
		return nil, err
	}
	g.audience, g.sessions = newAudience(p, g.objects), newSessions(p, g.objects)
	g.columns |= g.audience.columns() | g.sessions.columns(g.columns)
	return g, nil
}

// run hands the source's batches to store, in order.
func (g *generator) run(ctx context.Context, requests int64, jobs int, store func(*traces.Batch) error) error {
	buffers := 3
	if jobs == 1 {
		buffers = 1
	}
	free, filled := make(chan *traces.Batch, buffers), make(chan *traces.Batch, buffers)
	for range buffers {
		free <- new(traces.Batch)
	}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer close(filled)
		for left := requests; left > 0 && ctx.Err() == nil; left -= traces.BatchLen {
			select {
			case b := <-free:
				resize(b, g.columns, int(min(left, traces.BatchLen)))
				if err := g.source.fill(b); err != nil {
					return err
				}
				filled <- b
			case <-ctx.Done():
			}
		}
		return ctx.Err()
	})
	group.Go(func() error {
		for b := range filled {
			if err := store(b); err != nil {
				return err
			}
			free <- b
		}
		return nil
	})
	return group.Wait()
}

func resize(b *traces.Batch, columns traces.Columns, rows int) {
	resizeColumn(&b.Time, columns.Has(traces.Time), rows)
	resizeColumn(&b.Object, true, rows)
	resizeColumn(&b.Size, columns.Has(traces.Size), rows)
	resizeColumn(&b.Bytes, columns.Has(traces.Bytes), rows)
	resizeColumn(&b.Client, columns.Has(traces.Client), rows)
	resizeColumn(&b.Site, columns.Has(traces.Site), rows)
	resizeColumn(&b.Duration, columns.Has(traces.Duration), rows)
	resizeColumn(&b.Layers, columns.Has(traces.Layers), rows)
}

func resizeColumn[T any](column *[]T, present bool, rows int) {
	if !present {
		return
	}
	if cap(*column) < rows {
		*column = make([]T, rows)
	}
	*column = (*column)[:rows]
}

// bytesPerRanked is the memory of an object that is drawn from laws. It allows for the
// builder's tables and for the garbage that growing slices leave.
const bytesPerRanked = 200

// checkMemory refuses a catalogue that would end the program.
func checkMemory(objects, bytesPerObject float64) error {
	needed, free := objects*bytesPerObject, memory.Available()
	if needed > float64(free) {
		debug.FreeOSMemory() // the garbage of earlier work counts as used
		free = memory.Available()
	}
	if needed > float64(free) {
		return fmt.Errorf("%s live objects need about %s of memory, and %s is free; ask for fewer objects or a smaller scale",
			units.Figures(objects), units.Bytes(int64(needed)), units.Bytes(free))
	}
	return nil
}

// checkDisk refuses a trace that would fill the temporary folder and then fail.
func checkDisk(requests int64, columns traces.Columns) error {
	wide := bits.OnesCount16(uint16(columns & (traces.Time | traces.Size | traces.Bytes | traces.Duration)))
	narrow := 1 + bits.OnesCount16(uint16(columns&(traces.Client|traces.Site)))
	needed := requests * int64(8*wide+4*narrow)
	if free, known := spill.Room(); known && needed > max(free, 1<<30) {
		return fmt.Errorf("%s need %s of temporary space, and %s is free; ask for fewer, or point TMPDIR to a larger disk",
			units.Plural(requests, "request"), units.Bytes(needed), units.Bytes(free))
	}
	return nil
}

package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// zipfTrace is a trace of independent Zipf(0.9) requests, a thousand a second,
// for objects whose sizes are log-normal around 8 KiB. It does not come from
// wlab's generator, so a change there cannot move a benchmark of replay.
type zipfTrace struct {
	requests, objects int64
	footprint         int64
	arrow             string
}

func (z zipfTrace) String() string {
	return fmt.Sprintf("%s Zipf(0.9) requests over %s objects", units.Count(z.requests), units.Count(z.objects))
}

func (b *bench) zipf(ctx context.Context, requests, objects int64) (zipfTrace, error) {
	z := zipfTrace{requests: requests, objects: max(objects, 1)}
	var err error
	z.arrow, err = b.input(z.name()+".arrow", func(path string) error { return z.write(ctx, path) })
	if err != nil {
		return z, err
	}
	t, err := traces.Open(z.arrow)
	if err != nil {
		return z, err
	}
	z.footprint = t.Footprint()
	return z, t.Close()
}

func (z zipfTrace) name() string { return fmt.Sprintf("zipf-%d-%d", z.requests, z.objects) }

// convert has wlab write the same requests in the format of an extension.
func (b *bench) convert(ctx context.Context, z zipfTrace, extension string) (string, error) {
	return b.input(z.name()+extension, func(path string) error {
		_, err := b.measure(ctx, command{b.wlab, "ingest", z.arrow, "-o", path})
		return err
	})
}

func (z zipfTrace) write(ctx context.Context, path string) error {
	random := rand.New(rand.NewPCG(1, 2))
	cumulative, sizes, total := make([]float64, z.objects), make([]int64, z.objects), 0.0
	for rank := range cumulative {
		total += math.Pow(float64(rank+1), -0.9)
		cumulative[rank] = total
		sizes[rank] = 1 + int64(8192*math.Exp(random.NormFloat64()))
	}
	builder := traces.NewBuilder(traces.Time | traces.Object | traces.Size)
	defer builder.Discard()
	var batch traces.Batch
	for i := range z.requests {
		object := sort.SearchFloat64s(cumulative, random.Float64()*total)
		batch.Time = append(batch.Time, i*1000)
		batch.Object = append(batch.Object, int32(object))
		batch.Size = append(batch.Size, sizes[object])
		if batch.Len() < traces.BatchLen && i < z.requests-1 {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := builder.Add(&batch); err != nil {
			return err
		}
		batch = traces.Batch{Time: batch.Time[:0], Object: batch.Object[:0], Size: batch.Size[:0]}
	}
	t, err := builder.Finish(ctx, traces.Tables{})
	if err != nil {
		return err
	}
	defer t.Close()
	return t.Save(ctx, path)
}

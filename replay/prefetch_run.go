package replay

import (
	"context"
	"errors"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/periods"
	"github.com/wlab/wlab/replay/internal/prefetch"
)

// prefetchRows are the policies that fill a cache ahead of demand.
var prefetchRows = []spec.Row[designer]{
	{
		Entry: catalog.Entry{
			Name: "lbf", Summary: "Prefetches, once a window, by frequency and its trend (life-cycle based frequency; Kim et al.)",
			Params: []catalog.Param{prefetch.WindowParam, prefetch.SmoothingParam, prefetch.SignParam}, Measures: prefetchMeasures,
		},
		Value: func(args *spec.Args) (design, error) { return prefetchDesign(args, prefetch.ParseLBF(args)) },
	},
	{
		Entry: catalog.Entry{
			Name: "prefetch-frequency", Aliases: []string{"frequency"},
			Summary: "Prefetches, once a window, what the last window requested most; the baseline of lbf",
			Params:  []catalog.Param{prefetch.WindowParam}, Measures: prefetchMeasures,
		},
		Value: func(args *spec.Args) (design, error) {
			return prefetchDesign(args, prefetch.Settings{Window: periods.Parse(args, "window")})
		},
	},
}

var prefetchMeasures = append([]catalog.Measure{
	{Name: "prefetches", Title: "Objects prefetched", Unit: catalog.Count, Better: catalog.Lower},
	{Name: "prefetch_bytes", Title: "Prefetched", Unit: catalog.Volume, Better: catalog.Lower},
	{Name: "prefetch_fill_ratio", Title: "Share of the cache in use", Unit: catalog.Share},
}, periods.Measures("prefetch_window", "Window")...)

func prefetchDesign(args *spec.Args, settings prefetch.Settings) (design, error) {
	return design{
		policy: args.String(),
		start:  func(_ context.Context, p *plan) (engine, error) { return startPrefetcher(p, settings) },
	}, args.Err()
}

// prefetcher is a single cache that is loaded at the start of each window.
type prefetcher struct {
	cache    *prefetch.Cache
	capacity int64

	loads       int64
	loadedBytes int64   // not yet added to any Counts; negative after an overflow
	fill        float64 // the cache's contents, summed over requests
}

func startPrefetcher(p *plan, settings prefetch.Settings) (*prefetcher, error) {
	cache, err := prefetch.New(p.trace, settings, p.capacity, p.meanSize())
	if err != nil {
		return nil, err
	}
	e := &prefetcher{cache: cache, capacity: p.capacity}
	cache.OnLoad = e.countLoad
	return e, nil
}

func (e *prefetcher) countLoad(_ int32, size int64) {
	e.loads++
	if e.loadedBytes >= 0 {
		e.loadedBytes += size
	}
}

// request replays one row and counts it if it is a hit.
func (e *prefetcher) request(r *rows, row int, c *Counts) (hit bool) {
	request := r.request(row)
	if hit = e.cache.Request(request.Object, request.Size, request.Time); hit {
		c.Hits++
		c.HitBytes += request.Size
	}
	e.fill += float64(e.cache.Used())
	return hit
}

func (e *prefetcher) serve(r *rows, c *Counts) error {
	for row := range r.Object {
		e.request(r, row, c)
	}
	c.setHits(c.Hits, c.HitBytes)
	return e.chargeLoads(c)
}

func (e *prefetcher) chargeLoads(c *Counts) error {
	c.WrittenBytes, e.loadedBytes = e.loadedBytes, 0
	if c.OriginBytes += c.WrittenBytes; c.WrittenBytes|c.OriginBytes < 0 {
		return errors.New("the prefetched sizes add up to more than 8 EiB; check the size column, or count objects instead")
	}
	return nil
}

func (e *prefetcher) startMeasuring() { e.loads, e.fill = 0, 0 }

func (e *prefetcher) finish(r *Result) error {
	name, window := e.cache.Window()
	r.Measures = append(r.Measures,
		Measure{"prefetches", float64(e.loads)},
		Measure{"prefetch_bytes", float64(r.WrittenBytes)},
		Measure{"prefetch_fill_ratio", e.fill / float64(r.Requests) / float64(max(e.capacity, 1))},
		Measure{name, window},
	)
	return nil
}

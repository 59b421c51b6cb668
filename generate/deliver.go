package generate

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/minheap"
	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/traces"
)

// Delivery is how a player fetches a stream.
type Delivery string

// The deliveries.
const (
	// HLS is a master playlist, and for each rendition a playlist and segments with sound.
	HLS Delivery = "hls"
	// DASH is a manifest, and an init segment and segments for each rendition and for the sound.
	DASH Delivery = "dash"
	// Ranges is one file for each title, read in byte ranges.
	Ranges Delivery = "ranges"
)

var deliverOption = option.Name{Field: "Options.Deliver", Flag: "--deliver"}

func (d Delivery) check() error {
	if known := []string{string(HLS), string(DASH), string(Ranges)}; d != "" && !slices.Contains(known, string(d)) {
		return option.Errorf("%s: %w", deliverOption, spec.Unknown("delivery", string(d), known))
	}
	return nil
}

// players turns sessions into requests, in time order.
type players struct {
	*model.Player
	how     Delivery
	library *library
	random  *rand.Rand
	rungs   aliasTable
	segment int64 // microseconds

	viewers []viewer
	free    []int32
	due     minheap.Heap[int64]
	started int64

	batch   traces.Batch
	columns traces.Columns
	builder *traces.Builder
}

// deliver is Trace for a plan whose requests are sessions.
func deliver(ctx context.Context, p plan, g *generator, o Options) (*traces.Trace, error) {
	pl, err := newPlayers(p, g, o.Deliver)
	if err != nil {
		return nil, err
	}
	defer pl.builder.Discard()
	err = g.run(ctx, p.requests, o.Jobs, func(b *traces.Batch) error {
		g.audience.fill(b)
		g.sessions.fill(b)
		if pl.started == 0 {
			if err := checkDisk(pl.estimate(b, p.requests), pl.columns); err != nil {
				return err
			}
		}
		for row, start := range b.Time {
			if err := pl.playUntil(ctx, start); err != nil {
				return err
			}
			if pl.start(b, row); o.Progress != nil && (pl.started%256 == 0 || pl.started == p.requests) {
				o.Progress(pl.started, p.requests)
			}
		}
		return nil
	})
	if err == nil {
		err = pl.playUntil(ctx, math.MaxInt64)
	}
	if err == nil {
		err = pl.flush(ctx)
	}
	if err != nil {
		return nil, err
	}
	return pl.builder.Finish(ctx, traces.Tables{Object: pl.library.name, Client: numbered("client"), Site: numbered("site")})
}

func newPlayers(p plan, g *generator, how Delivery) (*players, error) {
	player := cmp.Or(p.model.Streams, &model.Streams{}).Player.WithDefaults()
	switch {
	case !g.columns.Has(traces.Duration):
		return nil, option.Errorf("%s needs a model of streams, and this one gives its objects no length; set one, such as length=10m, or fit a log's sessions", deliverOption)
	case !g.columns.Has(traces.Time):
		return nil, option.Errorf("%s needs times, and this model has none", deliverOption)
	case how == Ranges && player.Live:
		return nil, option.Errorf("%s: a live channel is no file to read in ranges; choose hls or dash", deliverOption)
	}
	pl := &players{
		Player: player, how: how, library: newLibrary(p.seed, g.objects, player, how), random: newRandom(p.seed, forPlayers),
		segment: int64(math.Round(player.SegmentSeconds * 1e6)), columns: traces.Time | traces.Size | traces.Client | g.columns&traces.Site,
	}
	var shares []float64
	for _, rung := range player.Ladder {
		shares = append(shares, rung.Share)
	}
	if pl.rungs = newAliasTable(shares); how == Ranges {
		pl.columns |= traces.Bytes | traces.Offset | traces.Status
	}
	if player.Live {
		pl.columns |= traces.Lifetime
	}
	pl.builder = traces.NewBuilder(pl.columns)
	return pl, nil
}

// estimate returns the requests of all sessions, going by the first.
func (pl *players) estimate(b *traces.Batch, sessions int64) int64 {
	var segments float64
	for _, duration := range b.Duration {
		segments += float64(duration)/float64(pl.segment) + 1
	}
	if pl.how == DASH || pl.Live {
		segments *= 2
	}
	return int64(min(segments/float64(b.Len())*float64(sessions), 1e16))
}

func (pl *players) playUntil(ctx context.Context, limit int64) error {
	for len(pl.due) > 0 && pl.due[0].Key <= limit {
		now, id := pl.due[0].Key, pl.due[0].ID
		if next, goesOn := pl.step(&pl.viewers[id], now); goesOn {
			pl.due.Replace(next, id)
		} else {
			pl.free = append(pl.free, pl.due.Pop().ID)
		}
		if pl.batch.Len() >= traces.BatchLen {
			if err := pl.flush(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func (pl *players) flush(ctx context.Context) error {
	b := &pl.batch
	err := cmp.Or(ctx.Err(), pl.library.check(), pl.builder.Add(b))
	b.Time, b.Object, b.Size, b.Client, b.Site = b.Time[:0], b.Object[:0], b.Size[:0], b.Client[:0], b.Site[:0]
	b.Bytes, b.Offset, b.Status, b.Lifetime = b.Bytes[:0], b.Offset[:0], b.Status[:0], b.Lifetime[:0]
	return err
}

func (pl *players) request(v *viewer, now int64, object int32, size, lifetime int64) {
	b := &pl.batch
	b.Time, b.Object, b.Size, b.Client = append(b.Time, now), append(b.Object, object), append(b.Size, size), append(b.Client, v.client)
	if pl.columns.Has(traces.Site) {
		b.Site = append(b.Site, v.site)
	}
	if pl.Live {
		b.Lifetime = append(b.Lifetime, lifetime)
	}
}

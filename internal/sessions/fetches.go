package sessions

import (
	"context"
	"slices"
	"sort"
)

// Rendition sums what was fetched of one rendition of a title.
type Rendition struct {
	// Height is a name such as "720p", if its keys have one.
	Height string
	Audio  bool
	Bytes  int64
	// Seconds is how long those bytes play; 0 when unknown.
	Seconds float64
}

// Renditions lists those of all titles.
func (f *Found) Renditions() []Rendition {
	var all []Rendition
	for _, line := range f.layout.timelines {
		for _, t := range line.tracks {
			all = append(all, Rendition{Height: t.Height, Audio: t.isAudio(), Bytes: t.bytes, Seconds: t.units * line.seconds})
		}
	}
	return all
}

// Fetch is a request for a part of a title on demand.
type Fetch struct {
	Title int32
	// From and To are shares of the title.
	From, To float64
	// New is the part of the bytes that nobody had fetched, whatever the tokens in the keys.
	Bytes, New float64
}

// Fetches visits the requests of the log that Find read, but for live channels
// and for ranges that were not logged.
func (f *Found) Fetches(ctx context.Context, log *Log, visit func(Fetch)) error {
	fetched := make([]coverage, len(f.layout.tracks))
	return log.eachVideo(ctx, f.layout.objects, func(r *request) {
		t := f.layout.tracks[r.track]
		if t.timeline == nil || t.title.live || t.isUnplaced() {
			return
		}
		if from, to, isMedia := t.place(r); isMedia && to > from {
			bytes, length := float64(r.bytes), t.timeline.length
			fresh := fetched[r.track].add(from, to) / (to - from)
			visit(Fetch{Title: t.title.id, From: min(from/length, 1), To: min(to/length, 1), Bytes: bytes, New: bytes * fresh})
		}
	})
}

// coverage holds disjoint spans in order.
type coverage []span

type span struct{ from, to float64 }

// add returns how much of the span is new.
func (c *coverage) add(from, to float64) float64 {
	spans, fresh, merged := *c, to-from, span{from, to}
	first := sort.Search(len(spans), func(i int) bool { return spans[i].to >= from })
	last := first
	for ; last < len(spans) && spans[last].from <= to; last++ {
		fresh -= min(to, spans[last].to) - max(from, spans[last].from)
		merged = span{min(merged.from, spans[last].from), max(merged.to, spans[last].to)}
	}
	*c = slices.Replace(spans, first, last, merged)
	return max(fresh, 0)
}

package stats

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/wlab/wlab/internal/media"
	"github.com/wlab/wlab/internal/sessions"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Streaming describes the viewings in a trace. Where the trace holds segments or
// ranges, they are inferred, as by ingest's Sessions option. Seconds are 0, and
// a curve is empty, where the trace does not show them.
type Streaming struct {
	Viewings int64 `json:"viewings"`
	// Titles counts the live channels too.
	Titles       int `json:"titles"`
	LiveChannels int `json:"live_channels"`
	// ByteShare is the viewings' part of all cacheable bytes.
	ByteShare     float64 `json:"byte_share"`
	SecondsPlayed float64 `json:"seconds_played"`
	// Top holds the ten titles with the most viewings.
	Top []Title `json:"top_titles"`
	// Retention[i] is the share of viewings that played at least i percent of their
	// title. It is over the titles on demand whose end the trace shows.
	Retention []float64 `json:"retention,omitempty"`
	// Stays is the share of viewings that lasted at least some seconds, live ones too.
	Stays      []Stay      `json:"stays,omitempty"`
	Audience   *Audience   `json:"audience,omitempty"`
	Renditions []Rendition `json:"renditions,omitempty"`
	// Prefixes ends with the whole of each title.
	Prefixes []Prefix `json:"prefixes,omitempty"`
	// Caveats say what the figures leave out.
	Caveats []string `json:"caveats,omitempty"`
}

// Title sums the viewings of one title.
type Title struct {
	Name          string  `json:"name"`
	Live          bool    `json:"live,omitempty"`
	Viewings      int64   `json:"viewings"`
	Bytes         int64   `json:"bytes"`
	SecondsPlayed float64 `json:"seconds_played"`
	// Seconds is its length, and MeanShare the part that a viewing plays. Both are
	// 0 unless the trace shows its end.
	Seconds   float64 `json:"seconds,omitempty"`
	MeanShare float64 `json:"mean_share,omitempty"`
}

// Stay is a point of the curve of how long viewings last.
type Stay struct {
	Seconds float64 `json:"seconds"`
	Share   float64 `json:"share"`
}

// Audience counts the concurrent viewers.
type Audience struct {
	Peak   int       `json:"peak"`
	PeakAt time.Time `json:"peak_at"`
	// Viewers[i] is the most at once in the i-th step from Start.
	Start       time.Time `json:"start"`
	StepSeconds float64   `json:"step_seconds"`
	Viewers     []int     `json:"viewers"`
}

// Rendition sums the renditions of one height, such as 720p, or else of about
// one bit rate. Sound that is fetched apart is named "audio", and has no TimeShare.
type Rendition struct {
	Name          string  `json:"name"`
	BitsPerSecond float64 `json:"bits_per_second,omitempty"`
	TimeShare     float64 `json:"time_share"`
	ByteShare     float64 `json:"byte_share"`
}

// Prefix is what a cache would give that kept only the start of every title on
// demand, in each rendition asked for, and never evicted. The start is Seconds
// long or, where lengths are unknown, a Share of the title.
type Prefix struct {
	Seconds float64 `json:"seconds,omitempty"`
	Share   float64 `json:"share,omitempty"`
	// Size is the room that it needs.
	Size int64 `json:"size"`
	// ByteHitRatio is over the bytes of those titles, from an empty cache.
	ByteHitRatio float64 `json:"byte_hit_ratio"`
}

// DescribeStreaming describes a trace of HLS, DASH or range requests, or of
// sessions with their durations. It returns nil for any other, and where video is
// under a quarter of the bytes.
func DescribeStreaming(ctx context.Context, t *traces.Trace) (*Streaming, error) {
	const leastShare = 0.25
	if !t.Columns().Has(traces.Time) || t.Len() == 0 {
		return nil, nil
	}
	if t.Columns().Has(traces.Duration) && !sessions.HasSegments(t.Objects(), t.Names(traces.Object).At) {
		return describeSessionRows(t), ctx.Err()
	}
	if sampledVideoShare(t) < leastShare/2 {
		return nil, nil
	}
	log := sessionLog(t)
	found, err := sessions.Find(ctx, log, nil)
	if err != nil {
		return nil, err
	}
	defer found.Close()
	s, bytes := describeViewings(found.Titles, found.Viewings())
	if all := cacheableBytes(t); all > 0 {
		s.ByteShare = float64(bytes) / float64(all)
	}
	// Whole files, each in one request, say nothing of how they were watched.
	if s.Viewings == 0 || bytes > 0 && s.ByteShare < leastShare || 2*found.Requests < 3*s.Viewings {
		return nil, nil
	}
	s.Renditions = renditionMix(found.Renditions())
	prefixes := newPrefixTally(found.Titles)
	if err := found.Fetches(ctx, log, prefixes.add); err != nil {
		return nil, err
	}
	if s.Prefixes = prefixes.result(); s.Prefixes == nil && bytes > 0 && s.LiveChannels < s.Titles {
		s.Caveats = append(s.Caveats, "The log does not say which ranges were sent, so it cannot show what the start of each title would give.")
	}
	if t.Names(traces.Client).Len() < 2 {
		s.Caveats = append(s.Caveats, "The log does not tell clients apart, so viewers of one title are told apart by their order of requests alone.")
	}
	return s, nil
}

// sampledVideoShare spares other logs the reading of all their keys.
func sampledVideoShare(t *traces.Trace) float64 {
	const samples = 20_000
	stride, names := int(t.Len()/samples)|1, t.Names(traces.Object)
	var video, all float64
	for _, b := range t.Batches() {
		bytes := sent(&b)
		for row := 0; row < b.Len(); row += stride {
			weight := 1.0
			if bytes != nil {
				weight += float64(bytes[row])
			}
			if all += weight; media.KindOf(names.At(b.Object[row])) != media.Other {
				video += weight
			}
		}
	}
	return video / all
}

func sessionLog(t *traces.Trace) *sessions.Log {
	log, cacheable := &sessions.Log{Objects: t.Objects(), Clients: t.Names(traces.Client).Len(), AppendKey: t.Tables().Object}, t.IsCacheable()
	for _, b := range t.Batches() {
		log.Batches = append(log.Batches, sessions.Batch{
			Time: b.Time, Size: b.Size, Bytes: b.Bytes, Offset: b.Offset, Object: b.Object, Client: b.Client, Site: b.Site, Status: b.Status,
			Keep: func(row int) bool { return cacheable(&b, row) },
		})
	}
	return log
}

func cacheableBytes(t *traces.Trace) (bytes int64) {
	cacheable := t.IsCacheable()
	for _, b := range t.Batches() {
		for row, n := range sent(&b) {
			if cacheable(&b, row) {
				bytes += n
			}
		}
	}
	return bytes
}

// describeViewings also returns their bytes.
func describeViewings(titles []sessions.Title, viewings iter.Seq[sessions.Viewing]) (s *Streaming, bytes int64) {
	const topTitles = 10
	s, totals := new(Streaming), make([]Title, len(titles))
	var curves curveTally
	for v := range viewings {
		total := &totals[v.Title]
		total.Viewings, total.Bytes, total.SecondsPlayed = total.Viewings+1, total.Bytes+v.Bytes, total.SecondsPlayed+v.Seconds
		if curves.add(v, titles[v.Title].Whole); titles[v.Title].Whole {
			total.MeanShare += (v.Share - total.MeanShare) / float64(total.Viewings)
		}
	}
	var unfinished int64
	for i, title := range titles {
		total := &totals[i]
		if total.Viewings == 0 {
			continue
		}
		total.Name, total.Live = title.Name, title.Live
		s.Titles, s.Viewings, s.SecondsPlayed, bytes = s.Titles+1, s.Viewings+total.Viewings, s.SecondsPlayed+total.SecondsPlayed, bytes+total.Bytes
		switch {
		case title.Live:
			s.LiveChannels++
		case title.Whole:
			total.Seconds = title.Seconds
		default:
			unfinished += total.Viewings
		}
	}
	slices.SortStableFunc(totals, func(a, b Title) int {
		return cmp.Or(cmp.Compare(b.Viewings, a.Viewings), cmp.Compare(b.Bytes, a.Bytes))
	})
	s.Top = slices.Clone(totals[:min(s.Titles, topTitles)])
	s.Retention, s.Stays, s.Audience = curves.retention(), curves.stays(), curves.audience()
	if untimed := s.Viewings - int64(len(curves.starts)); untimed > 0 {
		s.Caveats = append(s.Caveats, fmt.Sprintf("The time played is unknown in %s of %s; shares of a title are then of what was fetched.",
			units.Count(untimed), units.Plural(s.Viewings, "viewing")))
	}
	if unfinished > 0 && s.Retention != nil {
		s.Caveats = append(s.Caveats, fmt.Sprintf("Retention leaves out %s of titles whose end the log does not show.", units.Plural(unfinished, "viewing")))
	}
	return s, bytes
}

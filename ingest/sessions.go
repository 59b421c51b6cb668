package ingest

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/sessions"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// SessionSummary says what [Options.Sessions] found.
type SessionSummary struct {
	Sessions int64 `json:"sessions"`
	// Titles counts the live channels too.
	Titles       int `json:"titles"`
	LiveChannels int `json:"live_channels"`
	// Requests went into the sessions. LeftOut were no video, failed, or asked
	// for a manifest that nobody then played.
	Requests int64 `json:"requests"`
	LeftOut  int64 `json:"left_out"`
	// SecondsPlayed is the sum over the sessions.
	SecondsPlayed float64 `json:"seconds_played"`
	// SegmentSeconds is the median over the titles; 0 if none has segments of known length.
	SegmentSeconds float64 `json:"segment_seconds,omitempty"`
}

// toSessions returns a trace of the viewings in t, or t itself if its rows are
// viewings already.
func toSessions(ctx context.Context, t *traces.Trace, o *Options, l *ledger) (*traces.Trace, error) {
	if holdsViewings(t) {
		return t, nil
	}
	if !t.Columns().Has(traces.Time) {
		return nil, option.Errorf("%s needs times, and this input has none", sessionsOption)
	}
	log := sessionLog(t)
	log.OneCore = o.Jobs == 1
	found, err := sessions.Find(ctx, log, o.Title)
	if err != nil {
		return nil, err
	}
	defer found.Close()
	totals := sumByTitle(found)
	if l.Sessions = summariseSessions(found, totals, t.Len()); l.Sessions.Sessions == 0 {
		example := quote([]byte(t.Names(traces.Object).At(0)))
		if o.Title != nil {
			return nil, option.Errorf("no sessions: %s matches no video segment or file; the keys look like %s", titleOption, example)
		}
		return nil, option.Errorf("%s found no request for a video segment or file (.ts, .m4s, .mp4 and the like); the keys look like %s", sessionsOption, example)
	}
	warnOfSessions(l, t, found, totals)
	return buildSessions(ctx, t, found, totals)
}

// holdsViewings recognises a streaming server's log, or sessions that were saved.
func holdsViewings(t *traces.Trace) bool {
	if !t.Columns().Has(traces.Duration) {
		return false
	}
	// A server that logs its streams may log each segment too.
	return !sessions.HasSegments(t.Objects(), t.Names(traces.Object).At)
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

// titleTotal sums the viewings of a title.
type titleTotal struct {
	viewings, untimed int64
	seconds           float64
	// The sums of a least-squares line of bytes against the share played.
	shareBytes, shareSquares float64
	mostBytes                int64
}

// size is what a whole viewing is sent. Long viewings weigh the most, since a
// short one is mostly buffer. fit finds the title's length from the same line.
func (t titleTotal) size() int64 {
	if t.shareSquares == 0 {
		return max(t.mostBytes, 1)
	}
	return max(int64(math.Round(min(t.shareBytes/t.shareSquares, 1<<50))), 1)
}

func sumByTitle(found *sessions.Found) []titleTotal {
	totals := make([]titleTotal, len(found.Titles))
	for v := range found.Viewings() {
		total, share := &totals[v.Title], v.Share
		if length := found.Titles[v.Title].Seconds; v.Seconds > 0 && length > 0 {
			share = v.Seconds / length
		} else {
			total.untimed++
		}
		total.viewings, total.seconds, total.mostBytes = total.viewings+1, total.seconds+v.Seconds, max(total.mostBytes, v.Bytes)
		total.shareBytes, total.shareSquares = total.shareBytes+share*float64(v.Bytes), total.shareSquares+share*share
	}
	return totals
}

func summariseSessions(found *sessions.Found, totals []titleTotal, requests int64) *SessionSummary {
	s := &SessionSummary{Requests: found.Requests, LeftOut: requests - found.Requests}
	var segments []float64
	for i, title := range found.Titles {
		if totals[i].viewings == 0 {
			continue
		}
		s.Titles, s.Sessions, s.SecondsPlayed = s.Titles+1, s.Sessions+totals[i].viewings, s.SecondsPlayed+totals[i].seconds
		if title.Live {
			s.LiveChannels++
		}
		if title.SegmentSeconds > 0 {
			segments = append(segments, title.SegmentSeconds)
		}
	}
	if slices.Sort(segments); len(segments) > 0 {
		s.SegmentSeconds = segments[len(segments)/2]
	}
	return s
}

func warnOfSessions(l *ledger, t *traces.Trace, found *sessions.Found, totals []titleTotal) {
	var untimed, borrowed, unfinished int64
	for i, title := range found.Titles {
		untimed += totals[i].untimed
		if totals[i].viewings > 0 && title.Borrowed && title.SegmentSeconds == 0 {
			borrowed++
		}
		if totals[i].viewings > 0 && !title.Live && !title.Whole {
			unfinished++
		}
	}
	s := l.Sessions
	if s.LeftOut > 0 {
		l.warn("%s of %s are in no session: not video, not answered, or a manifest that nobody played", units.Count(s.LeftOut), units.Plural(t.Len(), "request"))
	}
	if t.Names(traces.Client).Len() < 2 && s.Sessions > 1 {
		l.warn("the log does not tell clients apart, so viewers of one title are told apart by their order of requests alone")
	}
	if untimed > 0 {
		l.warn("the seconds played are unknown (0) in %s of %s: the log has no CMCD, and no player there fetches at the pace of playing",
			units.Count(untimed), units.Plural(s.Sessions, "session"))
	}
	if borrowed > 0 {
		l.warn("the other files' bit rate stands in for that of %s never fetched at the pace of playing", units.Plural(borrowed, "title"))
	}
	if unfinished > 0 {
		l.warn("the log does not show the end of %s of %s; their sizes reach as far as anyone fetched", units.Count(unfinished), units.Plural(int64(s.Titles), "title"))
	}
}

func buildSessions(ctx context.Context, t *traces.Trace, found *sessions.Found, totals []titleTotal) (*traces.Trace, error) {
	builder := traces.NewBuilder(traces.Time)
	defer builder.Discard()
	has := t.Columns().Has
	var b traces.Batch
	flush := func() error {
		err := errors.Join(ctx.Err(), builder.Add(&b))
		b = traces.Batch{Time: b.Time[:0], Object: b.Object[:0], Size: b.Size[:0], Bytes: b.Bytes[:0], Client: b.Client[:0], Site: b.Site[:0], Duration: b.Duration[:0]}
		return err
	}
	for v := range found.Viewings() {
		b.Time, b.Object, b.Duration = append(b.Time, v.Start), append(b.Object, v.Title), append(b.Duration, int64(math.Round(v.Seconds*1e6)))
		if has(traces.Size) || has(traces.Bytes) {
			b.Size, b.Bytes = append(b.Size, totals[v.Title].size()), append(b.Bytes, v.Bytes)
		}
		if has(traces.Client) {
			b.Client = append(b.Client, v.Client)
		}
		if has(traces.Site) {
			b.Site = append(b.Site, v.Site)
		}
		if b.Len() == traces.BatchLen {
			if err := flush(); err != nil {
				return nil, err
			}
		}
	}
	if err := flush(); err != nil {
		return nil, err
	}
	tables := t.Tables()
	tables.Object = func(dst []byte, id int32) []byte { return append(dst, found.Titles[id].Name...) }
	return builder.Finish(ctx, tables)
}

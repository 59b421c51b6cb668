package sessions

import (
	"context"
	"slices"

	"github.com/wlab/wlab/internal/media"
)

const (
	// A silence of pauseTime ends a run, and one of idleTime a viewing.
	pauseTime = 45 * second
	idleTime  = 30 * 60 * second
	// Runs join viewings every sweepTime, once hindsight shows how they went on.
	sweepTime = 5 * 60 * second
	hindsight = 2 * 60 * second
)

// A run is a player's requests for consecutive pieces of one track.
type run struct {
	track *track
	// first and last are where its first and last request began, and next where the last ended.
	first, last, next float64
	start, end        int64
	token             uint32
	// tokenVaries marks a run whose requests are each signed anew.
	tokenVaries bool
	// opened marks a run that came just after an init segment.
	opened          bool
	client, site    int32
	requests, bytes int64
	clock           paceClock
}

// grain is the mean length of its requests.
func (r *run) grain() float64 { return (r.next - r.first) / float64(r.requests) }

// isOverdue reports whether a playing viewer would have asked for more by now.
func (r *run) isOverdue(now int64) bool {
	// Until it has waited once, its segments may be of any usual length.
	const longSegment = 12 * second
	if r.clock.best.seconds == 0 {
		return now-r.end > max(longSegment, 2*r.clock.longest)
	}
	return now-r.end > 2*r.clock.longest+2*second
}

// An entry is a request with which a viewing may begin.
type entry struct {
	time  int64
	token uint32
	// repeated says that another came shortly before, and between that media came since.
	repeated, between bool
}

// A group holds what one client, or one CMCD session, does with one title.
type group struct {
	key   groupKey
	title *title
	// open runs may go on, and waiting ones belong to no viewing yet.
	open, waiting []*run
	entries       []entry
	viewings      []*viewing

	lastEntry           entry
	entered             bool
	lastInit, lastHeard int64
	mediaSinceEntry     bool
	// overhead is the manifests and the like that no run has taken yet.
	overhead, overheadRequests int64
}

// groupKey numbers CMCD sessions after the clients.
type groupKey struct{ viewer, title int32 }

// A follower makes the pass that finds the viewings.
type follower struct {
	*Found
	log     *Log
	clients int32
	groups  []*group
	byKey   map[groupKey]*group
	// latest spares most look-ups in byKey.
	latest []*group
	record []float64
}

func newFollower(f *Found, log *Log) *follower {
	clients := max(log.Clients, 1)
	return &follower{Found: f, log: log, clients: int32(clients), byKey: map[groupKey]*group{}, latest: make([]*group, clients+f.layout.sessions)}
}

func (f *follower) follow(ctx context.Context) error {
	sweep := f.log.start() + sweepTime
	err := f.log.eachVideo(ctx, f.layout.objects, func(r *request) {
		t := f.layout.tracks[r.track]
		if t.title == nil {
			return
		}
		if r.time >= sweep {
			f.sweep(r.time)
			sweep = r.time + sweepTime
		}
		f.groupOf(r, t.title).add(r, t)
	})
	f.sweep(1 << 62)
	return err
}

func (f *follower) groupOf(r *request, t *title) *group {
	key := groupKey{r.client, t.id}
	if r.session > 0 {
		key.viewer = f.clients + r.session - 1
	}
	g := f.latest[key.viewer]
	if g != nil && g.title == t {
		return g
	}
	if g = f.byKey[key]; g == nil {
		g = &group{key: key, title: t}
		f.byKey[key], f.groups = g, append(f.groups, g)
		// A player may send its first manifest request without CMCD.
		if plain := f.byKey[groupKey{r.client, t.id}]; plain != nil && plain != g && len(plain.entries) > 0 && !plain.mediaSinceEntry {
			last := len(plain.entries) - 1
			g.entries, plain.entries = append(g.entries, plain.entries[last]), plain.entries[:last]
			g.overhead, g.overheadRequests, plain.overhead, plain.overheadRequests = plain.overhead, plain.overheadRequests, 0, 0
		}
	}
	f.latest[key.viewer] = g
	return g
}

func (g *group) add(r *request, t *track) {
	g.lastHeard = r.time
	if t.entry || t.kind == media.File && r.offset == 0 && !g.title.manifests {
		g.enter(r.time, r.token)
	}
	from, to, isMedia := t.place(r)
	if !isMedia {
		if t.kind == media.Extra {
			g.lastInit = r.time
		}
		g.overhead, g.overheadRequests = g.overhead+r.bytes, g.overheadRequests+1
		return
	}
	unplaced := t.unnumbered || t.kind == media.File && r.offset == unknownOffset
	current := g.continued(t, from, unplaced, r.time, r.token)
	if current == nil {
		current = &run{track: t, first: from, start: r.time, token: r.token, client: r.client, site: r.site}
		current.opened = g.lastInit != 0 && r.time-g.lastInit <= together
		g.open, g.waiting = append(g.open, current), append(g.waiting, current)
	} else {
		if unplaced {
			from, to = current.next, current.next+to
		}
		current.clock.tick(r.time-current.end, r.time, from)
		current.tokenVaries = current.tokenVaries || current.token != r.token
	}
	current.last, current.next, current.end = from, to, r.time
	current.requests, current.bytes = current.requests+1, current.bytes+r.bytes+g.overhead
	t.bytes, t.units = t.bytes+r.bytes, t.units+to-from
	g.overhead, g.mediaSinceEntry = 0, true
}

// place returns the part of its timeline that a request fetches, or false for
// one that fetches no new media.
func (t *track) place(r *request) (from, to float64, isMedia bool) {
	const headerStart = 16 << 10
	switch t.kind {
	case media.Segment:
		from = t.timeline.position(r.number)
		return from, from + 1, r.offset <= 0
	case media.File:
		offset, size := max(r.offset, 0), float64(max(t.size, 1))
		isHeader := offset < headerStart && r.bytes < t.header
		return float64(offset) / size, float64(offset+r.bytes) / size, r.bytes > 0 && !isHeader
	}
	return 0, 0, false
}

func (g *group) enter(now int64, token uint32) {
	const reloadTime = 15 * second
	e := entry{time: now, token: token, between: g.mediaSinceEntry}
	e.repeated = g.entered && now-g.lastEntry.time <= reloadTime && token == g.lastEntry.token
	g.entries, g.lastEntry, g.entered, g.mediaSinceEntry = append(g.entries, e), e, true, false
}

// continued returns the run that a request goes on with: one with its token, or
// else the one last heard from.
func (g *group) continued(t *track, from float64, unplaced bool, now int64, token uint32) *run {
	if unplaced && g.entered && !g.mediaSinceEntry && !g.lastEntry.repeated {
		return nil // Only the entry shows that another viewer has come.
	}
	var best *run
	stale := 0
	for _, r := range g.open {
		switch {
		case now-r.end > pauseTime:
			stale++
		case r.track != t || !unplaced && !r.leadsTo(from):
		case unplaced && g.open[len(g.open)-1].start > r.end: // It has switched away, and back.
		case g.entered && g.lastEntry.time > r.end && r.isOverdue(now):
		case r.token != token && r.requests > 1 && !r.tokenVaries:
		case best == nil || r.token == token && best.token != token || r.end >= best.end && (r.token == token || best.token != token):
			best = r
		}
	}
	if stale > 0 {
		g.open = slices.DeleteFunc(g.open, func(r *run) bool { return now-r.end > pauseTime })
	}
	return best
}

// leadsTo allows for segments of uneven length, and for a range of which the
// player took less than was sent.
func (r *run) leadsTo(position float64) bool {
	if r.track.kind == media.Segment {
		return position > r.last && position < r.next+0.9
	}
	length := r.next - r.last
	return position > r.last+length/2 && position <= r.next+length/64
}

// sweep joins runs to viewings, and writes out the viewings that have ended.
func (f *follower) sweep(now int64) {
	f.groups = slices.DeleteFunc(f.groups, func(g *group) bool {
		g.assign(now-hindsight, g.key.viewer >= f.clients)
		ended := now-g.lastHeard > idleTime
		if n := len(g.viewings); ended && n > 0 {
			g.viewings[n-1].runs[0].bytes += g.overhead
		}
		g.viewings = slices.DeleteFunc(g.viewings, func(v *viewing) bool {
			over := ended || now-v.end() > idleTime+hindsight
			if over {
				f.Requests, g.overheadRequests = f.Requests+g.overheadRequests, 0
				f.finish(v)
			}
			return over
		})
		if ended {
			if delete(f.byKey, g.key); f.latest[g.key.viewer] == g {
				f.latest[g.key.viewer] = nil
			}
		}
		return ended
	})
}

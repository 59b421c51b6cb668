package sessions

import (
	"math"
	"slices"

	"github.com/wlab/wlab/internal/media"
)

// A viewing is the runs of one viewer, in order of their start.
type viewing struct {
	start int64
	runs  []*run
	// recent holds the runs that a new one can follow or accompany.
	recent []*run
}

func (v *viewing) end() int64 {
	end := v.start
	for _, r := range v.recent {
		end = max(end, r.end)
	}
	return end
}

func (v *viewing) add(r *run) {
	v.recent = slices.DeleteFunc(v.recent, func(q *run) bool {
		return q.track.timeline == r.track.timeline && q.end < r.start-pauseTime
	})
	v.runs, v.recent = append(v.runs, r), append(v.recent, r)
}

// A relation is how a run could belong to a viewing, from the most to the least telling.
type relation uint8

const (
	// continues: it goes on where another stopped, after a switch of rendition or a retry.
	continues relation = iota
	// accompanies: it starts with another, as audio does with video.
	accompanies
	// resumes: it goes on where another stopped, after a pause.
	resumes
	seeks
	// conflicts: one player would not fetch both.
	conflicts
)

// A fit says how well a run suits a viewing. Of equal relations the lowest cost wins.
type fit struct {
	relation relation
	cost     float64
}

func (f fit) isBetter(than fit) bool {
	return f.relation < than.relation || f.relation == than.relation && f.cost < than.cost
}

// together is the time within which a player starts all its tracks.
const together = 5 * second

// assign gives each run that began before a time to a viewing.
func (g *group) assign(before int64, oneViewer bool) {
	// Only a log without clients has so many viewings in a group.
	const mostCandidates = 1024
	n := 0
	for ; n < len(g.waiting) && g.waiting[n].start < before; n++ {
		r := g.waiting[n]
		claim := g.entryFor(r)
		var best *viewing
		bestFit := fit{relation: conflicts}
		for _, v := range g.viewings[max(len(g.viewings)-mostCandidates, 0):] {
			if f := v.fit(r, claim >= 0); f.isBetter(bestFit) || oneViewer {
				best, bestFit = v, f
			}
		}
		if best == nil && g.title.live && !r.opened {
			best = g.refetching(r)
		}
		if best == nil || !oneViewer && g.beginsViewing(r, best, bestFit.relation, claim) {
			best = &viewing{start: r.start}
			g.viewings = append(g.viewings, best)
			if claim >= 0 {
				best.start = g.entries[claim].time
				g.entries = slices.Delete(g.entries, claim, claim+1)
			}
		}
		best.add(r)
	}
	g.waiting = slices.Delete(g.waiting, 0, n)
	g.entries = slices.DeleteFunc(g.entries, func(e entry) bool { return e.time < before-nextTime })
}

// refetching returns the viewing whose player asks for live segments again, as
// ffmpeg does. Another viewer would have fetched an init segment, as this one did.
func (g *group) refetching(r *run) *viewing {
	for _, v := range slices.Backward(g.viewings) {
		if v.runs[0].opened && slices.ContainsFunc(v.recent, func(q *run) bool { return q.track == r.track && q.token == r.token && q.end >= r.start }) {
			return v
		}
	}
	return nil
}

// entryFor returns the index of the entry that may have led to a run, or -1.
func (g *group) entryFor(r *run) int {
	for len(g.entries) > 0 && g.entries[0].time < r.start-nextTime {
		g.entries = g.entries[1:]
	}
	best, bestScore := -1, -1
	for i := 0; i < len(g.entries) && g.entries[i].time <= r.start; i++ {
		e := g.entries[i]
		// The latest of a manifest that is reloaded; the earliest of those that wait their turn.
		score := 4*count(e.token == r.token) + 2*count(r.start-e.time <= together) + count(g.isFresh(e, r))
		if score > bestScore || score == bestScore && !g.isFresh(e, r) {
			best, bestScore = i, score
		}
	}
	return best
}

// isFresh tells a new viewer's entry from a reload.
func (g *group) isFresh(e entry, r *run) bool {
	return !e.repeated || e.between && (g.title.layered || r.isAtBeginning())
}

func (r *run) isAtBeginning() bool {
	return !r.track.title.live && r.first < r.grain()/2+float64(count(r.track.kind == media.Segment))
}

// beginsViewing decides on a run that could belong to v.
func (g *group) beginsViewing(r *run, v *viewing, how relation, claim int) bool {
	silence, fresh := r.start-v.end(), claim >= 0 && g.isFresh(g.entries[claim], r)
	switch {
	case how == continues && !r.isAtBeginning():
		// On a live channel a newcomer begins where others are, but no switch needs the master.
		return fresh && g.title.live && g.title.layered && r.start-g.entries[claim].time <= together
	case fresh:
		return true
	case g.title.live:
		return silence > pauseTime
	}
	// Without an entry, as when the browser kept the manifest, a viewing shows by its return to the start.
	return r.isAtBeginning() && (how == seeks && silence > pauseTime || !g.entered && r.start-v.start > together)
}

func (v *viewing) fit(r *run, entered bool) fit {
	silence := float64(r.start-v.end()) / float64(second)
	if r.start-v.end() > idleTime {
		return fit{relation: conflicts}
	}
	// A viewer who seeks has just stopped fetching from where they were.
	best, bonus := fit{seeks, math.Abs(silence)}, 0.0
	for _, q := range v.recent {
		if r.isExcludedBy(q, entered) {
			return fit{relation: conflicts}
		}
		if f := r.fitAfter(q); f.isBetter(best) {
			best = f
		}
		if q.token == r.token {
			bonus = float64(idleTime / second)
		}
	}
	best.cost -= bonus
	return best
}

// isExcludedBy reports whether r must be another viewer's than q, which starts earlier.
func (r *run) isExcludedBy(q *run, entered bool) bool {
	const leastRequests = 3
	if q.track.timeline != r.track.timeline {
		return false
	}
	if q.track == r.track && entered && q.first == r.first && r.start-q.start <= together {
		return true
	}
	if min(q.end, r.end)-r.start < together || q.requests < leastRequests || r.requests < leastRequests {
		return false
	}
	grain := max(q.grain(), r.grain())
	switch startTogether := r.start-q.start <= together; {
	case q.track == r.track:
		return true
	case q.track.lightest || r.track.lightest:
		return r.first < q.first-3*grain || r.first > q.next+3*grain
	default:
		// ffmpeg, for one, can fetch every rendition at once.
		return entered || !startTogether || math.Abs(r.first-q.first) > 2*grain
	}
}

func (r *run) fitAfter(q *run) fit {
	gap, grain := float64(r.start-q.end)/float64(second), max(q.grain(), r.grain())
	sameLine := q.track.timeline == r.track.timeline
	// A switch may fetch again what is in the buffer.
	const mostRefetched = 10
	back := (q.next - r.first) / grain
	switch follows := sameLine && q.end <= r.start+second && back > -1.5 && back <= mostRefetched && r.first >= q.first; {
	case follows && back < 2.5 && !q.isOverdue(r.start):
		return fit{continues, math.Abs(back) + math.Abs(gap)/30}
	case q.track != r.track && r.start-q.start <= together && (!sameLine || math.Abs(r.first-q.first) <= 2*grain):
		return fit{accompanies, float64(r.start-q.start) / float64(second)}
	case follows:
		return fit{resumes, math.Abs(back) + math.Abs(gap)/30}
	}
	return fit{relation: conflicts}
}

package sessions

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/media"
)

// ballots count what a client was doing each time it turned to a family.
type ballots struct {
	// inside: it had come through the enclosing family.
	inside tally
	// after: it had just read a manifest that leads nowhere else.
	after tally
	// beside: it was at the same segment of another family.
	beside tally
}

type tally struct {
	votes        []vote
	against, all int
}

type vote struct {
	family *family
	count  int
}

// add takes nil for a ballot that names no family.
func (t *tally) add(f *family) {
	const mostCandidates = 8
	t.all++
	switch i := slices.IndexFunc(t.votes, func(v vote) bool { return v.family == f }); {
	case i >= 0:
		t.votes[i].count++
	case f != nil && len(t.votes) < mostCandidates:
		t.votes = append(t.votes, vote{f, 1})
	default:
		t.against++
	}
}

// winner has over a third of the ballots, and more than name nobody.
func (t *tally) winner() vote {
	if len(t.votes) == 0 {
		return vote{}
	}
	if best := slices.MaxFunc(t.votes, func(a, b vote) int { return cmp.Compare(a.count, b.count) }); best.count > t.against && 3*best.count > t.all {
		return best
	}
	return vote{}
}

// isOpen reports whether the family may be part of another's title.
func (f *family) isOpen() bool {
	return f.encloser != nil || f.rank < media.MasterRank && (!f.enclosesMedia || f.media > 0 && !f.layered && !f.folder)
}

// leadsAway reports whether the family is a manifest whose media lie elsewhere.
func (f *family) leadsAway() bool {
	return f.rank > media.NoManifest && f.media == 0 && !f.enclosesMedia && (f.encloser == nil || f.rank >= media.PlainRank)
}

// A visit is a client's latest request to a family.
type visit struct {
	family       *family
	time, order  int64
	segment      *track // nil before the first
	number, step int64
}

const (
	mostVisits = 32
	// A player asks for what a manifest names within this time.
	followTime = 3 * second
	// A player asks for the next segment within this time.
	nextTime = 30 * second
)

// vote reads the log for the families that paths leave open.
func (s *survey) vote(ctx context.Context) error {
	recent := make([][]visit, max(s.log.Clients, 1))
	start := s.log.start()
	sweep, order := start+idleTime, int64(0)
	return s.log.eachVideo(ctx, s.objects, func(r *request) {
		t := s.tracks[r.track]
		if t.family == nil || t.kind == media.Extra || t.kind != media.Manifest && !t.family.isOpen() {
			return
		}
		if r.time > sweep {
			for client, visits := range recent {
				if len(visits) > 0 && r.time-latest(visits) > idleTime {
					recent[client] = nil
				}
			}
			sweep = r.time + max(idleTime, (r.time-start)/8)
		}
		visits := recent[r.client]
		i := slices.IndexFunc(visits, func(v visit) bool { return v.family == t.family })
		if t.family.isOpen() && (i < 0 || r.time-visits[i].time > idleTime) {
			// At the log's start, viewers are under way whose manifests it lacks.
			t.family.cast(visits, t, r.number, r.time, r.time-start < 2*nextTime && t.kind != media.File)
		}
		if i < 0 {
			i = len(visits)
			if i < mostVisits {
				recent[r.client] = append(visits, visit{})
			} else {
				i = oldest(visits)
			}
			recent[r.client][i] = visit{family: t.family}
		}
		v := &recent[r.client][i]
		order++
		if v.time, v.order = r.time, order; t.kind == media.Segment {
			if v.segment == t && r.number > v.number {
				v.step = r.number - v.number
			}
			v.segment, v.number = t, r.number
		}
	})
}

func byTime(a, b visit) int { return cmp.Compare(a.time, b.time) }

func latest(visits []visit) int64 { return slices.MaxFunc(visits, byTime).time }

func oldest(visits []visit) int { return slices.Index(visits, slices.MinFunc(visits, byTime)) }

// cast records the ballots of a client that turns to the family.
func (f *family) cast(visits []visit, t *track, number, now int64, early bool) {
	if f.encloser != nil {
		if slices.ContainsFunc(visits, func(v visit) bool {
			return v.family == f.encloser || v.family != f && v.family.encloser == f.encloser && f.media > 0
		}) {
			f.inside.add(f.encloser)
		} else if !early {
			f.inside.add(nil)
		}
	}
	watching := slices.ContainsFunc(visits, func(v visit) bool { return v.segment != nil && now-v.time <= nextTime })
	if leader := f.closest(visits, func(v *visit) bool { return f.canFollow(v, now) }); leader != nil || !early && !watching {
		f.after.add(leader)
	}
	if f.rank == media.NoManifest && t.kind == media.Segment {
		starting := number <= 1
		other := f.closest(visits, func(v *visit) bool {
			if v.segment == nil || v.family.rank > media.NoManifest {
				return false
			}
			if starting {
				return now-v.time <= 2*second && v.number <= 8 && t.Audio && !v.segment.Audio && !f.hasVideo
			}
			return now-v.time <= nextTime && number >= v.number-v.step && number <= v.number+max(v.step+v.step/2, 1)
		})
		if other != nil || !starting && !early {
			f.beside.add(other)
		}
	}
}

func (f *family) canFollow(v *visit, now int64) bool {
	leader := v.family
	if !leader.leadsAway() {
		return false
	}
	if f.media == 0 && leader.rank <= f.rank && strings.Count(leader.key, "/") >= strings.Count(f.key, "/") {
		return false // They are alike: two titles' masters.
	}
	if now-v.time <= followTime {
		return true
	}
	// A switch of rendition can come at any time.
	return f.media > 0 && strings.HasPrefix(f.dir, leader.dir) && leader.dir != "/" || slices.ContainsFunc(leader.words, func(own string) bool {
		return slices.Contains(slices.Collect(media.Words(f.key)), own)
	})
}

// isInside needs no votes where the encloser can only be a master.
func (f *family) isInside() bool {
	votes, underMaster := f.inside.winner().count, f.encloser.media == 0 || f.encloser.rank == media.MasterRank
	if underMaster {
		return votes > 0 || f.inside.against == 0 && f.media > 0
	}
	// One that has segments of its own leads to no other playlist.
	return votes > f.after.winner().count && (f.media == 0 || f.encloser.folder || f.encloser.layered)
}

// joinByVotes takes the strongest links first. A title has one master, so that a
// chance vote cannot merge two.
func joinByVotes(all []*family) {
	type link struct {
		from *family
		vote
	}
	var links []link
	masters := map[*family]bool{}
	for _, f := range all {
		if f.rank > media.NoManifest {
			masters[f.after.winner().family] = true
		}
	}
	for _, f := range all {
		after, beside := f.after.winner(), f.beside.winner()
		switch {
		case f.encloser != nil && !masters[f] && f.isInside():
			f.join(f.encloser)
		case after.count > 0 && f.rank == media.NoManifest:
			f.join(after.family)
		case after.count > 0:
			links = append(links, link{f, after})
		}
		if beside.count > 0 {
			links = append(links, link{f, beside})
		}
	}
	for _, f := range all {
		if f.rank >= media.PlainRank && f.joined == nil && f.after.winner().count == 0 {
			f.led = true
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(b.count, a.count) })
	for _, l := range links {
		switch from, to := l.from.root(), l.family.root(); {
		case !from.led:
			from.join(to)
		case !to.led:
			to.join(from)
		}
	}
}

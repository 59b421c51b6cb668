package sessions

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/wlab/wlab/internal/spill"
)

// A stretch is a part of a title that a viewer played without seeking.
type stretch struct {
	from, to   float64
	start, end int64
	paused     int64
	grain      float64
	track      *track
}

// The spool holds, for each viewing, these fields and then its stretches'.
const (
	startField = iota
	endField
	timelineField
	clientField
	siteField
	bytesField
	stretchesField
	viewingFields
)

// For a stretch that another cuts off, the grain is 0.
const (
	fromField = iota
	toField
	secondsField
	grainField
	stretchFields
)

// finish writes a viewing to the spool.
func (f *follower) finish(v *viewing) {
	var bytes int64
	for _, r := range v.runs {
		bytes, f.Requests = bytes+r.bytes, f.Requests+r.requests
		r.track.timeline.notePace(r.clock.best)
	}
	main := v.mainTimeline()
	stretches := v.stretches(main)
	first := v.runs[0]
	f.record = append(f.record[:0], float64(v.start), float64(v.end()), float64(main.id),
		float64(first.client), float64(first.site), float64(bytes), float64(len(stretches)))
	reachedEnd := false
	for i, s := range stretches {
		end, grain := s.end, s.grain
		if i+1 < len(stretches) && stretches[i+1].start-s.end <= pauseTime {
			end, grain = stretches[i+1].start, 0
		}
		f.record = append(f.record, s.from, s.to, float64(end-s.start-s.paused)/float64(second), grain)
		if main.tracks[0].isUnplaced() {
			main.length = max(main.length, s.to)
		} else if s.to >= main.length*(1-1e-9) {
			reachedEnd = true
		}
	}
	main.viewings, main.ends = main.viewings+1, main.ends+count(reachedEnd)
	spill.Append(&f.spool, f.record)
}

// mainTimeline is the one of which the viewer got the most bytes. It also notes
// the runs that went beside larger ones, as audio does.
func (v *viewing) mainTimeline() *timeline {
	if len(v.runs) == 1 {
		return v.runs[0].track.timeline
	}
	var main *timeline
	var most int64
	for _, line := range v.runs[0].track.title.timelines {
		var bytes int64
		for _, r := range v.runs {
			if r.track.timeline == line {
				bytes += r.bytes + 1
			}
		}
		if bytes > most {
			main, most = line, bytes
		}
	}
	const neighbours = 4
	for i, r := range v.runs {
		if r.track.lightest && slices.ContainsFunc(v.runs[max(i-neighbours, 0):min(i+neighbours, len(v.runs))], func(q *run) bool {
			return q.track.weight() > r.track.weight() && max(q.start-r.start, r.start-q.start) <= 2*second && q.end <= r.end+together &&
				(q.first == r.first || q.track.timeline != r.track.timeline || r.track.timeline.files)
		}) {
			r.track.beside += r.next - r.first
		}
	}
	return main
}

func (v *viewing) stretches(line *timeline) []stretch {
	var all []stretch
	for _, r := range v.runs {
		if r.track.timeline != line {
			continue
		}
		if len(all) == 0 || !all[len(all)-1].absorb(r) {
			all = append(all, stretch{from: r.first, to: r.next, start: r.start, end: r.end, grain: r.grain(), track: r.track})
		}
	}
	return all
}

// absorb takes a run that goes on with the stretch, or that passes while it lasts.
func (s *stretch) absorb(r *run) bool {
	from, to := r.first, r.next
	if r.track.isUnplaced() {
		if r.start < s.end-second && r.track != s.track && (r.track.lightest || s.track.lightest) {
			return true
		}
		from, to = s.to, s.to+r.next
	}
	grain := max(s.grain, r.grain())
	back := (s.to - from) / grain
	// Another rendition may replace all that is in the buffer.
	const mostRefetched = 16
	goesOn := back > -1.5 && (back < 2.5 || r.track != s.track && from >= s.from-grain && (back <= mostRefetched || r.start <= s.end))
	if !goesOn {
		return r.end < s.end
	}
	if silence := r.start - s.end; silence > pauseTime {
		s.paused += silence
	}
	s.to, s.end, s.track = max(s.to, to), max(s.end, r.end), r.track
	return true
}

// measureTitles turns units into seconds, now that all paces are known.
func (f *Found) measureTitles() {
	setPaces(f.layout.timelines)
	confirmEnds(f.layout.timelines)
	f.Titles = make([]Title, len(f.layout.titles))
	for i, t := range f.layout.titles {
		f.Titles[i] = Title{Name: t.name, Live: t.live}
		if len(t.timelines) == 0 {
			continue
		}
		line := slices.MaxFunc(t.timelines, func(a, b *timeline) int {
			return cmp.Or(count(a.seconds > 0)-count(b.seconds > 0), count(b.isAudio())-count(a.isAudio()), count(a.whole)-count(b.whole),
				count(b.borrowed)-count(a.borrowed), cmp.Compare(a.length*a.seconds, b.length*b.seconds))
		})
		f.Titles[i].Seconds, f.Titles[i].Whole, f.Titles[i].Borrowed = line.length*line.seconds, line.whole, line.borrowed
		if !line.files {
			f.Titles[i].SegmentSeconds = line.seconds
		}
	}
}

// confirmEnds takes the furthest point for a title's end if two viewings stopped
// there, or if one did where nearly all play to the end.
func confirmEnds(lines []*timeline) {
	const leastOthers, leastOdds = 10, 4
	var others, ended float64
	for _, line := range lines {
		if line.ends > 0 && !line.title.live {
			others, ended = others+float64(line.viewings-1), ended+float64(line.ends-1)
		}
	}
	for _, line := range lines {
		likely := line.ends > 0 && others >= leastOthers && float64(line.viewings)*ended >= leastOdds*(others-ended)
		line.whole = !line.title.live && (line.whole || line.ends >= 2 || likely)
	}
}

func (line *timeline) isAudio() bool { return line.busiest().isAudio() }

func (t *track) isAudio() bool { return t.Audio || t.beside > 0.8*t.units }

// Viewings yields the viewings, roughly in the order in which they ended.
func (f *Found) Viewings() iter.Seq[Viewing] {
	return func(yield func(Viewing) bool) {
		for rest := spill.View[float64](&f.spool, spill.Extent{Len: f.spool.Size()}); len(rest) > 0; {
			length := viewingFields + stretchFields*int(rest[stretchesField])
			if !yield(f.read(rest[:length])) {
				return
			}
			rest = rest[length:]
		}
	}
}

func (f *Found) read(record []float64) Viewing {
	line := f.layout.timelines[int(record[timelineField])]
	v := Viewing{
		Start: int64(record[startField]), End: int64(record[endField]), Title: line.title.id,
		Client: int32(record[clientField]), Site: int32(record[siteField]), Bytes: int64(record[bytesField]),
	}
	var units float64
	for s := range slices.Chunk(record[viewingFields:], stretchFields) {
		units += line.played(s[fromField], s[toField], s[secondsField], s[grainField])
	}
	v.Seconds, v.Share = units*line.seconds, min(units/line.length, 1)
	// HLS and DASH versions of a title may differ a little in their measured length.
	if length := f.Titles[v.Title].Seconds; line.whole && math.Abs(line.length*line.seconds-length) < length/10 {
		v.Seconds = units / line.length * length
	}
	v.End = max(v.End, v.Start+int64(v.Seconds*float64(second)))
	return v
}

// played returns the units of a stretch that were played. What a player has in
// its buffer when it stops fetching is lost, unless the title has ended: so this
// is the time that passed, and half the wait for the request that never came.
func (line *timeline) played(from, to, seconds, grain float64) float64 {
	fetched := max(min(to, line.length)-from, 0)
	if line.seconds == 0 || grain > 0 && line.whole && to >= line.length*(1-1e-9) {
		return fetched
	}
	return min(fetched, seconds/line.seconds+grain/2)
}

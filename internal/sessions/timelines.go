package sessions

import (
	"cmp"
	"math"
	"slices"

	"github.com/wlab/wlab/internal/media"
)

// A timeline holds the tracks of a title whose positions can be compared. Its
// unit is one segment, or the whole of a file.
type timeline struct {
	id     int
	title  *title
	tracks []*track
	audio  bool
	files  bool
	// A segment lies at (number - origin) / step.
	origin, step int64
	// length is up to the furthest point fetched.
	length float64
	// whole says that the title is known to end there, and ends counts the
	// viewings that came so far.
	whole          bool
	viewings, ends int
	trend          trend

	paces []pace
	// seconds is the time that a unit plays; 0 when unknown.
	seconds  float64
	borrowed bool
}

// numbering sums the segments of a track.
type numbering struct {
	objects, sizes int64
	low, high      int64
	lastSize       int64 // of the highest
	previous       int64
	// counts says that the numbers rise by 1. Until that is known, they are kept.
	counts  bool
	numbers []int64
}

func (n *numbering) add(number, size int64) {
	const mostNumbers = 8192
	if n.objects++; n.objects == 1 {
		n.low, n.high, n.previous = number, number, number
	}
	if number > n.high {
		n.high, n.lastSize = number, 0
	}
	if number == n.high {
		n.lastSize = max(n.lastSize, size)
	}
	if number == n.previous+1 {
		n.counts, n.numbers = true, nil
	} else if !n.counts && len(n.numbers) < mostNumbers {
		n.numbers = append(n.numbers, number)
	}
	n.low, n.previous, n.sizes = min(n.low, number), number, n.sizes+size
}

// weight is the size of a segment, or of a file.
func (t *track) weight() float64 {
	if t.kind == media.Segment {
		return float64(t.sizes) / float64(t.objects)
	}
	return float64(t.size)
}

func (t *track) isUnplaced() bool {
	return t.unnumbered || t.kind == media.File && 2*t.unplaced > t.requests
}

func (s *survey) findTimelines() {
	for _, t := range s.titles {
		if s.addTimelines(t); len(t.timelines) == 0 {
			for _, m := range t.tracks {
				m.title = nil
			}
		}
	}
	for id, o := range s.objects {
		if o.track >= 0 && s.tracks[o.track].kind == media.Segment {
			line, u := s.tracks[o.track].timeline, &s.usages[id]
			line.trend.add(float64(u.first), line.position(o.number), float64(u.requests)/2)
			line.trend.add(float64(u.last), line.position(o.number), float64(u.requests)/2)
		}
	}
	// Without Content-Range, a file's size is only the furthest byte that was sent.
	sized := slices.ContainsFunc(s.tracks, func(t *track) bool { return t.kind == media.File && t.size > t.furthest && !t.isUnplaced() })
	for _, t := range s.titles {
		t.live = t.isLive()
		for _, line := range t.timelines {
			if line.files {
				line.measureFiles(sized)
			} else if !line.tracks[0].unnumbered {
				line.findEnds()
			}
		}
	}
}

func (s *survey) addTimelines(t *title) {
	const largestInit, largestHeader = 32 << 10, 64 << 10
	segmented := slices.ContainsFunc(t.tracks, func(m *track) bool { return m.kind == media.Segment })
	var tracks []*track
	var mostSent int64
	for _, m := range t.tracks {
		if m.kind == media.File && segmented && m.size <= largestInit {
			m.kind = media.Extra
		}
		if m.isMedia() {
			slices.Sort(m.numbers)
			m.numbers, tracks, mostSent = slices.Compact(m.numbers), append(tracks, m), max(mostSent, m.mostSent)
		}
	}
	// The tracks that show their step best come first.
	slices.SortStableFunc(tracks, func(a, b *track) int {
		return cmp.Or(count(b.counts)-count(a.counts), len(b.numbers)-len(a.numbers))
	})
	for _, m := range tracks {
		step := media.Step(m.numbers)
		if i := slices.IndexFunc(t.timelines, func(line *timeline) bool { return line.takes(m, step) }); i >= 0 {
			m.timeline = t.timelines[i]
		} else {
			m.timeline = &timeline{id: len(s.timelines), title: t, audio: m.Audio, files: m.kind == media.File, origin: m.low, step: step}
			t.timelines, s.timelines = append(t.timelines, m.timeline), append(s.timelines, m.timeline)
		}
		m.timeline.tracks, m.timeline.origin = append(m.timeline.tracks, m), min(m.timeline.origin, m.low)
	}
	for _, m := range tracks {
		m.numbers, m.header = nil, min(largestHeader, m.size/100, mostSent/4)
	}
	if slices.ContainsFunc(t.timelines, func(line *timeline) bool { return line.audio }) {
		return
	}
	for _, line := range t.timelines {
		lightest := slices.MinFunc(line.tracks, func(a, b *track) int { return cmp.Compare(a.weight(), b.weight()) })
		lightest.lightest = lightest.ext != "ts" && lightest.Height == ""
	}
}

func (line *timeline) takes(m *track, step int64) bool {
	first := line.tracks[0]
	switch {
	case line.audio != m.Audio || first.kind != m.kind || first.ext != m.ext || first.unnumbered != m.unnumbered:
		return false
	case line.files:
		return true
	case !m.counts && len(m.numbers) <= 3:
		// So few segments may lie far apart.
		return step >= line.step/2 && line.step > 1 && step%line.step == 0 || len(m.numbers) == 1 || line.step == 1 ||
			slices.Contains(first.numbers, m.high)
	}
	return max(step, line.step)-min(step, line.step) <= line.step/8
}

func (line *timeline) position(number int64) float64 {
	return float64(number-line.origin) / float64(line.step)
}

// measureFiles makes up for renditions that were fetched only in part, if sizes
// are not logged: under a manifest, all have as many ranges.
func (line *timeline) measureFiles(sized bool) {
	if line.tracks[0].isUnplaced() {
		return
	}
	if line.length, line.whole = 1, sized; sized || !line.title.manifests {
		return
	}
	ranges := func(t *track) float64 { return float64(t.size) / float64(max(t.mostSent, 1)) }
	longest := slices.MaxFunc(line.tracks, func(a, b *track) int { return cmp.Compare(ranges(a), ranges(b)) })
	for _, t := range line.tracks {
		const widestLadder = 30
		if ranges(t) < 0.7*ranges(longest) && t.mostSent < widestLadder*longest.mostSent {
			t.size = int64(ranges(longest) * float64(t.mostSent))
		}
	}
}

// findEnds takes the lowest segment for the first, if a viewing began in the log.
func (line *timeline) findEnds() {
	const (
		mostSegments = 20_000
		// shortLast is less than a variable bit rate makes of a whole segment.
		shortLast = 0.7
	)
	if before := line.origin / line.step; !line.title.manifests && !line.title.live && before > 1 && before < mostSegments {
		line.origin -= (before - 1) * line.step
	}
	last := slices.MaxFunc(line.tracks, func(a, b *track) int {
		return cmp.Or(cmp.Compare(a.high, b.high), cmp.Compare(a.objects, b.objects))
	})
	line.length = line.position(last.high) + 1
	if others := float64(last.sizes-last.lastSize) / float64(last.objects-1); float64(last.lastSize) < shortLast*others && !line.title.live {
		line.length, line.whole = line.length-1+float64(last.lastSize)/others, true
	}
}

// isLive wants all viewers at the same segment at the same time. A lone viewer
// is too, so they must also reload a manifest, or begin far from the first segment.
func (t *title) isLive() bool {
	var reloads int64
	for _, m := range t.tracks {
		if m.said.live {
			return true
		}
		if m.kind == media.Manifest {
			reloads = max(reloads, m.requests)
		}
	}
	return slices.ContainsFunc(t.timelines, func(line *timeline) bool {
		if line.files || line.trend.correlation() < 0.9 {
			return false
		}
		high := slices.MaxFunc(line.tracks, func(a, b *track) int { return cmp.Compare(a.high, b.high) }).high
		viewers, first := line.trend.weight/(line.position(high)+1), line.origin/line.step
		return float64(reloads) >= 3+2*viewers || first > 5 && (reloads >= 3 || viewers >= 3) && line.trend.correlation() > 0.99 || first > 20_000
	})
}

// A trend holds the weighted moments of positions against times.
type trend struct{ weight, x, y, xx, xy, yy float64 }

func (t *trend) add(x, y, weight float64) {
	t.weight, t.x, t.y = t.weight+weight, t.x+weight*x, t.y+weight*y
	t.xx, t.xy, t.yy = t.xx+weight*x*x, t.xy+weight*x*y, t.yy+weight*y*y
}

// slope is in seconds a unit.
func (t *trend) slope() float64 { return (t.xy - t.x*t.y/t.weight) / (t.yy - t.y*t.y/t.weight) }

func (t *trend) correlation() float64 {
	spread := (t.xx - t.x*t.x/t.weight) * (t.yy - t.y*t.y/t.weight)
	if !(spread > 0) {
		return 0
	}
	return (t.xy - t.x*t.y/t.weight) / math.Sqrt(spread)
}

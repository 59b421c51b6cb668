package sessions

import (
	"cmp"
	"math"
	"slices"
)

// A pace is a time in which a player moved on by some units of a timeline.
type pace struct{ seconds, units float64 }

func (p pace) value() float64 { return p.seconds / p.units }

// A paceClock times a run from when its buffer is full: a player then fetches as
// fast as it plays, one segment at a time or in bursts. It measures from one
// long wait to another, and starts again after a much longer one.
type paceClock struct {
	longest int64 // wait
	since   int64
	from    float64
	best    pace
}

func (c *paceClock) tick(wait, now int64, position float64) {
	switch {
	case wait == 0:
	case wait >= 2*c.longest:
		c.longest, c.since, c.from = wait, now, position
	case 5*wait > 2*c.longest:
		c.longest = max(c.longest, wait)
		if seconds := float64(now-c.since) / float64(second); seconds > c.best.seconds {
			c.best = pace{seconds, position - c.from}
		}
	}
}

// notePace keeps the longest measurements that are not of a download at full speed.
func (line *timeline) notePace(p pace) {
	const mostPaces, shortestSegment, leastForSegments, leastForFiles = 64, 0.3, 2, 8
	if p.units <= 0 || line.files && p.seconds < leastForFiles || !line.files && (p.seconds < leastForSegments || p.value() < shortestSegment) {
		return
	}
	if len(line.paces) < mostPaces {
		line.paces = append(line.paces, p)
		return
	}
	shortest := slices.MinFunc(line.paces, func(a, b pace) int { return cmp.Compare(a.seconds, b.seconds) })
	if p.seconds > shortest.seconds {
		line.paces[slices.Index(line.paces, shortest)] = p
	}
}

// typicalPace sums the paces near the median by time, which leaves out pauses
// and faster playback.
func typicalPace(paces []pace) (sum pace) {
	slices.SortFunc(paces, func(a, b pace) int { return cmp.Compare(a.value(), b.value()) })
	var left, median float64
	for _, p := range paces {
		left += p.seconds / 2
	}
	for i := 0; i < len(paces) && left > 0; i++ {
		left, median = left-paces[i].seconds, paces[i].value()
	}
	for _, p := range paces {
		if math.Abs(p.value()-median) <= 0.15*median {
			sum = pace{sum.seconds + p.seconds, sum.units + p.units}
		}
	}
	return sum
}

// setPaces gives each timeline the seconds of a unit: what CMCD says, or its own
// pace, or that of timelines like it. For files, those share their bit rate.
func setPaces(lines []*timeline) {
	const enoughSeconds = 30
	type likeness struct {
		ext   string
		step  int64
		audio bool
	}
	like := func(line *timeline) (likeness, float64) {
		key := likeness{line.tracks[0].ext, line.step, line.audio}
		if line.files {
			key.step = 0
			return key, line.busiest().weight()
		}
		return key, 1
	}
	own, pools := make([]pace, len(lines)), map[likeness][]pace{}
	for i, line := range lines {
		if own[i] = typicalPace(line.paces); own[i].seconds > 0 {
			key, scale := like(line)
			pools[key] = append(pools[key], pace{own[i].seconds, own[i].units * scale})
		}
	}
	usual := map[likeness]float64{}
	for key, pool := range pools {
		usual[key] = typicalPace(pool).value()
	}
	for i, line := range lines {
		key, scale := like(line)
		said := slices.MaxFunc(line.tracks, func(a, b *track) int { return cmp.Compare(a.said.seconds, b.said.seconds) }).said.seconds
		// CMCD gives each segment's own length, and of those the longest is kept.
		if own[i].seconds >= enoughSeconds && own[i].value() < 0.9*said {
			said = 0
		}
		switch others := usual[key] * scale; {
		case said > 0 && !line.files:
			line.seconds = said
		case line.title.live && line.trend.correlation() > 0.99 && (line.length >= 50 || line.length >= 10 && own[i].seconds == 0):
			// A channel keeps time by itself, whatever its players do.
			line.seconds = line.trend.slope()
		case own[i].seconds == 0:
			line.seconds, line.borrowed = others, others > 0
		case !line.files && own[i].seconds < enoughSeconds && math.Abs(own[i].value()-others) < others/3,
			!line.files && own[i].seconds < enoughSeconds/2 && own[i].value() < others: // perhaps still filling its buffer
			line.seconds = others
		default:
			line.seconds = own[i].value()
		}
		if whole := math.Round(line.seconds); !line.files && math.Abs(line.seconds-whole) < 0.03*whole && said == 0 {
			line.seconds = whole
		}
	}
}

func (line *timeline) busiest() *track {
	return slices.MaxFunc(line.tracks, func(a, b *track) int { return cmp.Compare(a.bytes, b.bytes) })
}

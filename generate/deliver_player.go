package generate

import (
	"math"

	"github.com/wlab/wlab/traces"
)

// A viewer is one session in progress. Times and positions are in microseconds.
type viewer struct {
	title        *title
	client, site int32
	stage        stage
	rung         int32
	opened       uint32 // the rungs whose playlist or init segment it has, as bits
	reloads      bool   // a live playlist, before the next segment
	next         int64  // segment
	// zero is the time at which playing would have been at position 0.
	zero, leaves, seeks, switches int64
	// fetching is how long a segment takes to arrive.
	fetching     int64
	video, audio blockCursor
}

type stage uint8

const (
	atManifest stage = iota
	atRendition
	atSegments
)

const (
	roundTrip = 40_000
	// liveDelay is the segments by which a player stays behind a live channel.
	liveDelay = 3
	// A connection is this many times as fast as the rendition that it plays.
	leastSpeed, mostSpeed = 3, 20
)

func (pl *players) start(b *traces.Batch, row int) {
	now, size := b.Time[row], int64(0)
	if b.Size != nil {
		size = b.Size[row]
	}
	v := viewer{
		title: pl.library.title(b.Object[row], size), client: int32(pl.started % math.MaxInt32), rung: pl.rungs.at(pl.random.Uint64()),
		zero: now, leaves: now + b.Duration[row], seeks: pl.after(now, pl.SeekSeconds), switches: pl.after(now, pl.SwitchSeconds),
		fetching: int64(float64(pl.segment) / (leastSpeed + (mostSpeed-leastSpeed)*pl.random.Float64())),
	}
	if b.Client != nil {
		v.client = b.Client[row]
	}
	if b.Site != nil {
		v.site = b.Site[row]
	}
	if pl.how == Ranges {
		v.stage, v.switches = atSegments, math.MaxInt64
	}
	if pl.Live {
		// Channels number their segments from a day before the first session.
		if pl.started == 0 {
			pl.library.onAir = now - microsPerDay
		}
		v.next, v.seeks = (now-pl.library.onAir)/pl.segment-liveDelay, math.MaxInt64
		v.zero = now - v.next*pl.segment
	}
	id := int32(len(pl.viewers))
	if last := len(pl.free) - 1; last >= 0 {
		id, pl.free = pl.free[last], pl.free[:last]
		pl.viewers[id] = v
	} else {
		pl.viewers = append(pl.viewers, v)
	}
	pl.started++
	pl.due.Push(now, id)
}

// after draws the time of an event that comes every so many seconds.
func (pl *players) after(now int64, meanSeconds float64) int64 {
	return now + int64(pl.random.ExpFloat64()*meanSeconds*1e6)
}

// step makes the requests that are due, and returns when the next are.
func (pl *players) step(v *viewer, now int64) (next int64, goesOn bool) {
	switch v.stage {
	case atManifest:
		pl.fetchPart(v, now, 0, manifestPart)
		v.stage = atRendition
		return now + roundTrip, true
	case atRendition:
		if pl.how == DASH {
			pl.fetchPart(v, now, pl.library.audioTrack(), openingPart)
		}
		pl.open(v, now)
		v.stage = atSegments
		return now + roundTrip, true
	}
	if now >= v.seeks {
		pl.seek(v, now)
	}
	if now >= v.switches {
		v.rung, v.switches = pl.rungs.at(pl.random.Uint64()), pl.after(now, pl.SwitchSeconds)
		pl.open(v, now)
	}
	pl.fetchSegment(v, now)
	v.next++
	buffer := max(int64(pl.BufferSeconds*1e6), pl.segment)
	if pl.Live {
		buffer = liveDelay * pl.segment
	}
	// The next segment is due once the buffer has room for it.
	due := v.zero + (v.next+1)*pl.segment - buffer
	next = max(due, now+v.fetching)
	v.reloads = pl.Live && next == due
	return next, next < v.leaves && (pl.Live || v.next < v.title.segments)
}

// open fetches a rendition's playlist or init segment, the first time that it plays.
func (pl *players) open(v *viewer, now int64) {
	if bit := uint32(1) << v.rung; v.opened&bit == 0 {
		v.opened |= bit
		v.reloads = v.reloads && pl.how != HLS
		pl.fetchPart(v, now, v.rung, openingPart)
	}
}

// seek jumps past the buffer, but leaves enough of the title for all that the
// session is still to play.
func (pl *players) seek(v *viewer, now int64) {
	v.seeks = pl.after(now, pl.SeekSeconds)
	nearest, furthest := v.next+2, (v.title.micros-(v.leaves-now))/pl.segment
	if furthest > nearest {
		// Most jumps are short.
		u := pl.random.Float64()
		v.next = nearest + int64(u*u*float64(furthest-nearest))
		v.zero = now - v.next*pl.segment
	}
}

func (pl *players) fetchPart(v *viewer, now int64, track int32, part int64) {
	var lifetime int64
	if isPlaylist := pl.how == HLS && part == openingPart || pl.how == DASH && part == manifestPart; isPlaylist {
		lifetime = pl.segment / 2
	}
	var cursor blockCursor
	pl.request(v, now, pl.library.id(&cursor, v.title, track, part), pl.library.partSize(v.title, part), lifetime)
}

func (pl *players) fetchSegment(v *viewer, now int64) {
	l, t := pl.library, v.title
	if pl.how == Ranges {
		const partialContent = 206
		from, to, b := t.offset(v.next*pl.segment), t.offset((v.next+1)*pl.segment), &pl.batch
		from = min(from, t.size-1)
		pl.request(v, now, l.id(&v.video, t, 0, manifestPart), t.size, 0)
		b.Offset, b.Bytes, b.Status = append(b.Offset, from), append(b.Bytes, max(to-from, 1)), append(b.Status, partialContent)
		return
	}
	if v.reloads && pl.how == HLS {
		pl.fetchPart(v, now, v.rung, openingPart)
	} else if v.reloads {
		pl.fetchPart(v, now, 0, manifestPart)
	}
	video, audio := l.segmentSizes(t, v.rung, v.next)
	pl.request(v, now, l.id(&v.video, t, v.rung, firstSegment+v.next), video, 0)
	if pl.how == DASH {
		pl.request(v, now, l.id(&v.audio, t, l.audioTrack(), firstSegment+v.next), audio, 0)
	}
}

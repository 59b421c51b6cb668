package generate

import (
	"errors"
	"math"
	"strconv"

	"github.com/wlab/wlab/fit/model"
)

// A library holds the objects into which titles are packaged. It numbers them a
// block at a time, as players reach them.
type library struct {
	*model.Player
	how     Delivery
	seed    uint64
	objects population
	// meanRate is the ladder's, with sound.
	meanRate float64
	onAir    int64

	titles []*title
	blocks []block
	firsts map[block]int32 // a block's first id
}

type title struct {
	id                     int32
	size, micros, segments int64
	// scale makes the ladder's mean the title's bit rate.
	scale float64
}

// offset returns the byte of the title's file at a position.
func (t *title) offset(position int64) int64 {
	if position >= t.micros {
		return t.size
	}
	return int64(float64(t.size) * (float64(position) / float64(t.micros)))
}

// The parts of a track. Only track 0 has the manifest, which for Ranges is the file.
const (
	manifestPart = iota
	openingPart  // the playlist, or the init segment
	firstSegment
)

const blockLen = 16

// A block is blockLen consecutive parts of a track: a rung of the ladder, or the sound.
type block struct {
	title, track int32
	index        int64
}

// A blockCursor spares the look-up of a block that was used last.
type blockCursor struct {
	block
	end int32 // the id after its last; 0 before the first use
}

func newLibrary(seed uint64, objects population, player *model.Player, how Delivery) *library {
	l := &library{Player: player, how: how, seed: seed, objects: objects, firsts: map[block]int32{}}
	var shares float64
	for _, rung := range player.Ladder {
		l.meanRate, shares = l.meanRate+rung.Share*rung.BitsPerSecond, shares+rung.Share
	}
	l.meanRate = l.meanRate/shares + player.AudioBitsPerSecond
	return l
}

func (l *library) audioTrack() int32 { return int32(len(l.Ladder)) }

// title takes a size of 0 where the model has none.
func (l *library) title(id int32, size int64) *title {
	if missing := int(id) + 1 - len(l.titles); missing > 0 {
		l.titles = append(l.titles, make([]*title, missing)...)
	}
	if l.titles[id] == nil {
		seconds, _ := l.objects.stream(id, max(size, 1))
		if size == 0 {
			size = max(int64(seconds*l.meanRate/8), 1)
		}
		l.titles[id] = &title{
			id: id, size: size, micros: max(int64(math.Round(seconds*1e6)), 1), scale: float64(size) * 8 / seconds / l.meanRate,
			segments: int64(math.Ceil(seconds/l.SegmentSeconds - 1e-6)),
		}
	}
	return l.titles[id]
}

func (l *library) id(cursor *blockCursor, t *title, track int32, part int64) int32 {
	if b := (block{t.id, track, part / blockLen}); cursor.end == 0 || cursor.block != b {
		first, known := l.firsts[b]
		if !known {
			first, l.blocks = int32(len(l.blocks)*blockLen), append(l.blocks, b)
			l.firsts[b] = first
		}
		*cursor = blockCursor{b, first + blockLen}
	}
	return cursor.end - blockLen + int32(part%blockLen)
}

// check refuses a library whose names a trace could not hold.
func (l *library) check() error {
	const mostObjects = 1 << 27
	if len(l.blocks)*blockLen > mostObjects {
		return errors.New("the players ask for over 100 million different segments; ask for fewer sessions or objects, or longer segments")
	}
	return nil
}

// segmentSizes vary with the picture by up to a fifth, alike in all renditions.
func (l *library) segmentSizes(t *title, rung int32, segment int64) (video, audio int64) {
	seconds := l.SegmentSeconds
	if !l.Live {
		seconds = min(seconds, float64(t.micros)/1e6-float64(segment)*seconds)
	}
	bytesPerBit := seconds * t.scale / 8
	picture := l.Ladder[rung].BitsPerSecond * (0.8 + 0.4*hashed(l.seed+uint64(segment), forPlayers, t.id))
	if l.how == HLS {
		picture += l.AudioBitsPerSecond
	}
	return max(int64(picture*bytesPerBit), 1), max(int64(l.AudioBitsPerSecond*bytesPerBit), 1)
}

func (l *library) partSize(t *title, part int64) int64 {
	const header, perRendition, perSegment, initSegment, liveWindow = 200, 150, 30, 800, 10
	switch {
	case part == manifestPart:
		return header + perRendition*int64(len(l.Ladder))
	case l.how == DASH:
		return initSegment
	case l.Live:
		return header + perSegment*liveWindow
	}
	return header + perSegment*t.segments
}

// name gives /17/master.m3u8, /17/2400k/index.m3u8 and /17/2400k/seg1.ts;
// /17/manifest.mpd, /17/audio/init.mp4 and /17/audio/seg1.m4s; or /17/video.mp4.
func (l *library) name(dst []byte, id int32) []byte {
	b := l.blocks[id/blockLen]
	part, names := b.index*blockLen+int64(id%blockLen), partNames[l.how]
	dst = append(l.objects.name(append(dst, '/'), b.title), '/')
	if part == manifestPart {
		return append(dst, names.manifest...)
	}
	if b.track == l.audioTrack() {
		dst = append(dst, "audio/"...)
	} else {
		dst = append(strconv.AppendInt(dst, l.kilobits(l.titles[b.title], b.track), 10), "k/"...)
	}
	if part == openingPart {
		return append(dst, names.opening...)
	}
	return append(strconv.AppendInt(append(dst, "seg"...), part-firstSegment+1, 10), names.segment...)
}

var partNames = map[Delivery]*struct{ manifest, opening, segment string }{
	HLS: {"master.m3u8", "index.m3u8", ".ts"}, DASH: {"manifest.mpd", "init.mp4", ".m4s"}, Ranges: {manifest: "video.mp4"},
}

// kilobits names a rung, so it differs from the one below at any scale.
func (l *library) kilobits(t *title, track int32) (rate int64) {
	for _, rung := range l.Ladder[:track+1] {
		rate = max(rate+1, int64(rung.BitsPerSecond*t.scale/1000+0.5))
	}
	return rate
}

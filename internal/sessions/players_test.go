package sessions

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A packager's layout is a set of patterns with these places:
//
//	{t} title     {T} its hash   {r} rendition from 0   {p} as 720p   {b} as a bit rate   {R} as a hash
//	{n} segment from 0   {N} from 00001   {time} at 90 kHz   {k} a viewing's token   {w} as a number
//	{e} an expiry time   {x} a token for one request   {q} rendition as hd   {h} segment as a hash
type packager struct {
	name                    string
	master, playlist, video string
	audioList, audio, init  string
	// ranged says that each rendition is one file.
	ranged bool
}

// A scene says how the simulated viewers behave.
type scene struct {
	name              string
	viewings, clients int
	seconds           float64 // within which they arrive
	segment, buffer   float64
	// burst is the segments fetched at a time; switches and seeks are chances by segment.
	burst           int
	switches, seeks float64
	live            bool
	// copies gives all titles the same bytes, as in a test bed.
	copies bool
	// cut is the seconds missing from the log's start.
	cut float64
}

type played struct {
	client, title int
	start, end    float64
	seconds       float64
}

type logged struct {
	time                float64
	key                 string
	client              int
	size, bytes, offset int64
}

const (
	simulatedTitles = 9
	audioTrack      = 3
	logStart        = 1_750_000_000
)

var simulatedRates = []float64{600e3, 1500e3, 3600e3, 96e3}

func titleLength(title int) float64 { return 150 + 47*float64(title) }

func digest(parts ...any) string {
	h := fnv.New128a()
	fmt.Fprint(h, parts...)
	fmt.Fprintf(h, "%v", h.Sum(nil))
	return fmt.Sprintf("%x", h.Sum(nil))
}

type simulation struct {
	packager
	scene
	random *rand.Rand
	lines  []logged
	truth  []played
}

func simulate(p packager, s scene, seed uint64) (*Log, []played) {
	sim := &simulation{packager: p, scene: s, random: rand.New(rand.NewPCG(seed, 1))}
	for i := range s.viewings {
		title := int(simulatedTitles * math.Pow(sim.random.Float64(), 2))
		if i < simulatedTitles {
			title = i
		}
		sim.view(played{client: sim.random.IntN(s.clients), title: title, start: sim.random.Float64() * s.seconds})
	}
	slices.SortStableFunc(sim.lines, func(a, b logged) int { return cmp.Compare(a.time, b.time) })
	b := Batch{Keep: func(int) bool { return true }}
	var keys []string
	ids := numberer{}
	for _, line := range sim.lines {
		if line.time < s.cut {
			continue
		}
		if int(ids.of(line.key)) == len(keys) {
			keys = append(keys, line.key)
		}
		b.Time, b.Object, b.Client = append(b.Time, (logStart+int64(line.time))*second), append(b.Object, ids[line.key]), append(b.Client, int32(line.client))
		b.Size, b.Bytes, b.Offset = append(b.Size, line.size), append(b.Bytes, line.bytes), append(b.Offset, line.offset)
	}
	log := &Log{Batches: []Batch{b}, Objects: len(keys), Clients: s.clients, AppendKey: func(dst []byte, id int32) []byte { return append(dst, keys[id]...) }}
	return log, sim.truth
}

func (s *simulation) key(pattern string, v *played, track, n int) string {
	var key strings.Builder
	for i, part := range strings.Split(strings.ReplaceAll(pattern, "}", "{"), "{") {
		if i%2 == 1 {
			part = s.fill(part, v, track, n)
		}
		key.WriteString(part)
	}
	return key.String()
}

func (s *simulation) fill(place string, v *played, track, n int) string {
	switch place {
	case "t":
		return []string{"alien", "alien-2", "brazil", "ep1", "ep10", "ep2", "the_third_man", "12", "121"}[v.title]
	case "T":
		return digest("title", v.title)
	case "r":
		return strconv.Itoa(track)
	case "p":
		return []string{"360p", "720p", "1080p", "audio"}[track]
	case "q":
		return []string{"sd", "hd", "fhd", "audio"}[track]
	case "h":
		return digest(v.title, track, n)[:12]
	case "b":
		return strconv.Itoa(int(simulatedRates[track]))
	case "R":
		return digest("rendition", v.title, track)
	case "n":
		return strconv.Itoa(n)
	case "N":
		return fmt.Sprintf("%05d", n+1)
	case "time":
		if track == audioTrack {
			return strconv.Itoa(int(float64(n)*s.segment*48000) / 1024 * 1024)
		}
		return strconv.Itoa(int(float64(n) * s.segment * 90000))
	case "k":
		return digest(v.start)[8:28]
	case "w":
		return strconv.Itoa(int(v.start*1e6)%899_999_999 + 1e8)
	case "e":
		return strconv.Itoa(logStart + 3600 + int(v.start)/60*60)
	case "x":
		return digest(s.random.Uint64())[8:24]
	}
	panic(place)
}

func (s *simulation) segmentSize(title, track, n int) int64 {
	seconds := s.segment
	if !s.live {
		seconds = min(seconds, titleLength(title)-float64(n)*s.segment)
	}
	if s.copies {
		title = 0
	}
	noise := 1 + 0.2*math.Sin(float64(n*n+7*title))
	return int64(simulatedRates[track] / 8 * seconds * noise)
}

// view plays a title: it fetches whenever the buffer has room.
func (s *simulation) view(v played) {
	now := v.start
	get := func(pattern string, track, n int, size, bytes, offset int64) {
		if now += 0.03; pattern != "" {
			s.lines = append(s.lines, logged{now, s.key(pattern, &v, track, n), v.client, size, bytes, offset})
		}
	}
	segments := int(math.Ceil(titleLength(v.title) / s.segment))
	getSegment := func(pattern string, track, n int) {
		size := s.segmentSize(v.title, track, n)
		whole, offset := size, int64(0)
		if s.ranged {
			whole = 0
			for i := range segments {
				if i == n {
					offset = whole
				}
				whole += s.segmentSize(v.title, track, i)
			}
		}
		get(pattern, track, n, whole, size, offset)
	}
	open := func(playlist string, track int) {
		get(playlist, track, 0, 900, 900, 0)
		get(s.init, track, 0, 800, 800, 0)
	}
	track, n, buffer := s.random.IntN(3), 0, s.buffer
	if !regexp.MustCompile(`\{[rpqbR]}`).MatchString(s.video) {
		track, s.switches = 1, 0
	}
	if s.live {
		n, segments, buffer = 5000+int(now/s.segment), math.MaxInt, 3*s.segment
	}
	get(s.master, 0, 0, 500, 500, 0)
	open(s.playlist, track)
	if s.audio != "" {
		open(s.audioList, audioTrack)
	}
	leaves, fetched := v.start+5+s.random.ExpFloat64()*150, 0.0
	for i := 0; n < segments; i, n = i+1, n+1 {
		if due := v.start + fetched + s.segment - buffer; i%s.burst == 0 && due > now {
			if now = due; now > leaves {
				break
			}
			if s.live {
				get(cmp.Or(s.playlist, s.master), track, 0, 900, 900, 0)
			}
			if u := s.random.Float64(); u < s.switches {
				track = (track + 1) % 3
				open(s.playlist, track)
			} else if u < s.switches+s.seeks && !s.live {
				n, fetched = 3+s.random.IntN(segments-3), now-v.start
			}
		}
		getSegment(s.video, track, n)
		if s.audio != "" {
			getSegment(s.audio, audioTrack, n)
		}
		fetched += s.segment
	}
	if v.end = min(leaves, v.start+fetched); now > s.cut+s.segment*float64(s.burst) {
		v.seconds = v.end - max(v.start, s.cut)
		s.truth = append(s.truth, v)
	}
}

package sessions

import (
	"cmp"
	"context"
	"hash/crc32"
	"regexp"
	"slices"
	"unsafe"

	"github.com/wlab/wlab/internal/media"
)

// layout is what is known of a log's objects before any viewing is followed.
type layout struct {
	objects   []object
	tracks    []*track
	timelines []*timeline
	titles    []*title
	sessions  int // distinct CMCD session ids
}

type object struct {
	number int64 // of a segment
	track  int32 // negative outside any title
	// token is a hash of the query and the tokens in the path; 0 if there are none.
	token   uint32
	session int32 // from CMCD; 0 if there is none
}

// A track is one rendition's segments, or one file or manifest, whatever the
// tokens in its keys.
type track struct {
	media.Scope
	kind      media.Kind
	dir, text string
	ext       string
	named     string // the title by the user's pattern
	said      claims

	family   *family
	title    *title
	timeline *timeline
	// entry marks the manifest with which a viewing begins.
	entry bool
	// lightest marks a track that may be audio, though its name does not say so.
	lightest bool

	requests, partial, unplaced int64
	size                        int64 // of the largest object
	mostSent                    int64
	// header is the size below which a request at the start of a file is for its index.
	header int64
	numbering

	// What the viewings fetched, and how much of it beside a larger track.
	bytes         int64
	units, beside float64
}

// claims are what players said in CMCD.
type claims struct {
	content            string
	seconds            float64
	audio, extra, live bool
}

func (c *claims) add(d *media.CMCD) {
	c.content, c.seconds = cmp.Or(c.content, d.Content), max(c.seconds, d.Seconds)
	c.audio, c.live = c.audio || d.Type == "a", c.live || d.Live
	c.extra = c.extra || d.Type == "c" || d.Type == "tt" || d.Type == "k"
}

func (t *track) isMedia() bool { return t.kind == media.Segment || t.kind == media.File }

// usage sums the requests for one object. Times are in seconds from the log's start.
type usage struct {
	size, mostSent              int64
	requests, partial, unplaced uint32
	first, last                 uint32
	client                      int32 // or severalClients
}

const severalClients = -1

func (u *usage) add(r *request, seconds uint32) {
	if u.requests++; u.requests == 1 {
		u.first, u.client = seconds, r.client
	} else if u.client != r.client {
		u.client = severalClients
	}
	u.last, u.size = seconds, max(u.size, r.size, r.offset+r.bytes)
	u.mostSent = max(u.mostSent, r.bytes)
	// A tenth allows for headers in the bytes.
	if r.offset > 0 || r.bytes > 0 && r.bytes < r.size-r.size/10 {
		u.partial++
	}
	if r.offset == unknownOffset {
		u.unplaced++
	}
}

// A survey holds what is needed only while the layout is learnt.
type survey struct {
	*layout
	*media.Catalog
	log    *Log
	usages []usage
	// claims holds, by folder and name, what was said of them.
	claims map[media.Path]*claims
}

func learnLayout(ctx context.Context, log *Log, pattern *regexp.Regexp) (*layout, error) {
	s := &survey{layout: &layout{objects: make([]object, log.Objects)}, log: log, claims: map[media.Path]*claims{}}
	if s.readKeys(); len(s.Names) == 0 {
		s.objects = nil
		return s.layout, nil
	}
	s.usages = make([]usage, log.Objects)
	start := log.start()
	if err := log.each(ctx, func(r *request) { s.usages[r.object].add(r, uint32((r.time-start)/second)) }); err != nil {
		return nil, err
	}
	s.findTracks(s.findTokens(), pattern)
	if pattern != nil {
		s.takeNamedTitles()
	} else if err := s.findTitles(ctx); err != nil {
		return nil, err
	}
	s.findTimelines()
	return s.layout, ctx.Err()
}

func (s *survey) readKeys() {
	sessions := map[string]int32{}
	s.Catalog = media.Scan(s.log.Objects, s.log.Key, func(id int32, path media.Path, query string) {
		data, before, after := media.CutCMCD(query)
		o := &s.objects[id]
		if o.token = hash(hash(0, before), after); data == (media.CMCD{}) {
			return
		}
		if s.claims[path] == nil {
			s.claims[path] = new(claims)
		}
		s.claims[path].add(&data)
		if o.session = sessions[data.Session]; o.session == 0 && data.Session != "" {
			s.sessions++
			o.session, sessions[data.Session] = int32(s.sessions), int32(s.sessions)
		}
	})
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func hash(sum uint32, text string) uint32 {
	if text == "" {
		return sum
	}
	return crc32.Update(sum, castagnoli, unsafe.Slice(unsafe.StringData(text), len(text)))
}

// findTracks gives each object its track. Numbered objects that are read in
// ranges, such as "video_1.mp4", turn out to be files.
func (s *survey) findTracks(folders []folder, pattern *regexp.Regexp) {
	type identity struct{ dir, name, named int32 }
	stems, named := s.numberStems(), numberer{"": 0}
	known := map[identity]int32{}
	place := func(id int, name *media.Name, stem int32) {
		path, o, title := s.Paths[id], &s.objects[id], ""
		if pattern != nil {
			if title = match(pattern, s.log.Key(int32(id))); title == "" {
				o.track = -1
				return
			}
		}
		f := &folders[path.Dir]
		key := identity{f.id, stem, 0}
		if pattern != nil {
			key.named = named.of(title)
		}
		index, found := known[key]
		if !found {
			index, known[key] = int32(len(s.tracks)), int32(len(s.tracks))
			s.tracks = append(s.tracks, &track{Scope: media.ScopeOf(f.path, name), kind: name.Kind, dir: f.path, text: name.Text, ext: name.Ext, named: title})
		}
		o.track, o.number = index, name.Number
		s.tracks[index].add(&s.usages[id], name.Number, s.claims[path])
	}
	for id, path := range s.Paths {
		if s.objects[id].track = -1; path.Name >= 0 && s.usages[id].requests > 0 {
			name := &s.Names[path.Name]
			s.objects[id].token = hash(s.objects[id].token^folders[path.Dir].token, name.Token)
			place(id, name, stems[path.Name])
		}
	}
	for id, o := range s.objects {
		if o.track >= 0 && s.tracks[o.track].isFiles() {
			index := s.Paths[id].Name
			file := s.Names[index].AsFile()
			place(id, &file, -1-index)
		}
	}
	hasManifests := slices.ContainsFunc(s.tracks, func(t *track) bool { return t.kind == media.Manifest })
	for _, t := range s.tracks {
		t.Audio = t.Audio || t.said.audio
		switch {
		case t.isFiles():
			t.kind = media.Other
		case t.said.extra && t.isMedia(), hasManifests && t.isInit():
			t.kind = media.Extra
		}
	}
}

func (t *track) add(u *usage, number int64, said *claims) {
	t.requests, t.size = t.requests+int64(u.requests), max(t.size, u.size)
	t.mostSent = max(t.mostSent, u.mostSent)
	t.partial, t.unplaced = t.partial+int64(u.partial), t.unplaced+int64(u.unplaced)
	if t.kind == media.Segment {
		t.numbering.add(number, u.size)
	}
	if said != nil {
		t.said.add(&media.CMCD{Content: said.content, Seconds: said.seconds, Live: said.live})
		t.said.audio, t.said.extra = t.said.audio || said.audio, t.said.extra || said.extra
	}
}

const mostRenditions = 16

// isInit finds init segments by another name, such as "video=400000.dash".
func (t *track) isInit() bool {
	const largest, leastRate = 2 << 10, 1000
	return t.isMedia() && t.size > 1 && t.size <= largest && (t.kind == media.File || !t.counts && t.low >= leastRate && len(t.numbers) < mostRenditions)
}

// isFiles spares a long row of segments, whose parts a low-latency player reads in ranges.
func (t *track) isFiles() bool {
	return t.kind == media.Segment && 2*t.partial > t.requests &&
		(t.high-t.low < mostRenditions || t.partial > 8*t.objects || media.CanBeFile(t.ext))
}

// numberStems gives the names of one track one number.
func (s *survey) numberStems() []int32 {
	stems, known := make([]int32, len(s.Names)), numberer{}
	for i, n := range s.Names {
		stems[i] = known.of(n.Stem + "." + n.Ext)
	}
	return stems
}

type numberer map[string]int32

func (n numberer) of(text string) int32 {
	id, known := n[text]
	if !known {
		id = int32(len(n))
		n[text] = id
	}
	return id
}

func match(pattern *regexp.Regexp, key string) string {
	groups := pattern.FindStringSubmatch(key)
	if groups == nil {
		return ""
	}
	return cmp.Or(cmp.Or(groups[1:]...), groups[0])
}

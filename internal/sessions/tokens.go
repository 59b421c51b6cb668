package sessions

import (
	"regexp"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/media"
)

// A folder is a directory of the log without its tokens.
type folder struct {
	path  string
	id    int32  // the same for equal paths
	token uint32 // a hash of what was taken out
	// The track that it last held spares most look-ups.
	lastIdentity identity
	lastTrack    int32
}

// An audience says whether more than one viewing used a directory, or one value
// of a path's element.
type audience struct {
	viewer int64
	// name and time are of the first segment; name is negative before it.
	name               int32
	time               uint32
	seen, shared, wide bool // wide: it has more than one name
}

// merge takes a segment that is fetched again for another viewing only with
// byTime, where the log has too few clients to tell.
func (a *audience) merge(b audience, byTime bool) {
	if !a.seen {
		*a = b
		return
	}
	again := b.name >= 0 && a.name == b.name && max(a.time, b.time)-min(a.time, b.time) > refetchSeconds
	a.shared = a.shared || b.shared || a.viewer != b.viewer || byTime && again
	a.wide = a.wide || b.wide || a.name != b.name || b.name < 0
	if a.name < 0 {
		a.name, a.time = b.name, b.time
	}
}

// refetchSeconds is longer than a player takes to ask again for what failed.
const refetchSeconds = 10

// A slot holds the values of one length at one depth of the paths.
type slot struct {
	values, opaque, shared, wide int
	// agree and differ compare the sizes of segments whose keys differ only here.
	agree, differ int
	signed        bool // the log's paths call it a token
}

// isCandidate wants values that each serve one viewing, or one segment.
func (s *slot) isCandidate() bool {
	return (10*s.opaque >= 7*s.values || s.signed) && (10*s.shared <= s.values || s.wide == 0 && s.values > 8)
}

func (s *slot) isToken() bool { return s.isCandidate() && s.agree > 3*s.differ }

// A value is one element of some paths.
type value struct {
	audience
	text string
	slot *slot
	// certain marks an expiry time or a named signature.
	certain, opaque bool
}

func (v *value) in(test func(*slot) bool) bool {
	return v.certain || test(v.slot) && (v.opaque || !v.shared && (v.slot.signed || !strings.ContainsAny(v.text, "-_.")))
}

var (
	signature = regexp.MustCompile(`(?i)(?:^|[^a-z])(?:exp|expires|hmac|token|sig|signature|hdntl|hdnts|auth|session|sid)(?:=|%3d)`)
	tokenWord = regexp.MustCompile(`(?i)^(?:tok|token|session|sess|sid|auth|sig|signed|user|viewer|id)s?(?:$|[^a-z])`)
)

// findTokens returns the folder of each directory. An element is a token if it
// looks like one, viewings do not share it, and it makes no difference to the
// size of a segment. The last tells it from the id of a title that was watched once.
func (s *survey) findTokens() []folder {
	elements := s.splitDirs(s.dirAudiences())
	s.compareSizes(elements, foldersWithout(elements, (*slot).isCandidate))
	// A manifest's token shows by its segments', which may lie deeper.
	tokens := map[string]bool{}
	for _, values := range elements {
		for _, v := range values {
			if v.slot.agree > 0 && v.in((*slot).isToken) {
				tokens[v.text] = true
			}
		}
	}
	for _, values := range elements {
		for _, v := range values {
			v.certain = v.certain || v.slot.agree == 0 && v.slot.isCandidate() && tokens[v.text]
		}
	}
	return foldersWithout(elements, (*slot).isToken)
}

func (s *survey) hasFewClients() bool { return s.log.Clients < 3 }

func (s *survey) dirAudiences() []audience {
	dirs := make([]audience, len(s.Dirs))
	for id, path := range s.Paths {
		if u := &s.usages[id]; path.Name >= 0 && u.requests > 0 {
			a := audience{viewer: int64(u.client), name: -1, time: u.first, seen: true, shared: u.client == severalClients, wide: true}
			if s.Names[path.Name].Kind == media.Segment {
				a.name, a.wide = path.Name, false
				a.shared = a.shared || s.hasFewClients() && u.last-u.first > refetchSeconds
			}
			dirs[path.Dir].merge(a, s.hasFewClients())
		}
	}
	return dirs
}

// splitDirs returns the elements of each directory.
func (s *survey) splitDirs(dirs []audience) [][]*value {
	type place struct {
		depth int
		text  string
	}
	const longToken = 24
	values, slots := map[place]*value{}, map[[2]int]*slot{}
	elements := make([][]*value, len(dirs))
	for i, dir := range s.Dirs {
		a, previous := dirs[i], ""
		elements[i] = make([]*value, 0, strings.Count(dir, "/"))
		for text := range strings.SplitSeq(dir, "/") {
			depth := len(elements[i])
			if depth == cap(elements[i]) {
				break
			}
			v := values[place{depth, text}]
			if v == nil {
				key := [2]int{depth, min(len(text), longToken)}
				if slots[key] == nil {
					slots[key] = new(slot)
				}
				v = &value{text: text, slot: slots[key], opaque: media.IsOpaque(text)}
				v.certain = s.expiry(text, a.time) != 0 || strings.ContainsAny(text, "=%") && signature.MatchString(text)
				v.slot.signed = v.slot.signed || v.slot.values == 0 && (tokenWord.MatchString(previous) || tokenWord.MatchString(text))
				v.slot.values++
				values[place{depth, text}] = v
			}
			if elements[i], previous = append(elements[i], v), text; v.certain {
				// All who get one expiry time may get one signature too.
				a.viewer, a.shared = int64(hash(0, text)), false
			}
		}
		for _, v := range elements[i] {
			if a.seen {
				v.merge(a, s.hasFewClients())
			}
		}
	}
	for _, v := range values {
		v.slot.opaque += count(v.opaque)
		v.slot.shared += count(v.shared)
		v.slot.wide += count(v.wide)
	}
	return elements
}

func count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// expiry returns text as a Unix time within a week after a request, or 0.
func (s *survey) expiry(text string, requested uint32) int64 {
	const digits, week = 10, 7 * 86400
	if len(text) != digits {
		return 0
	}
	when, _ := strconv.ParseInt(text, 10, 64)
	if ahead := when - s.log.start()/second - int64(requested); ahead < 0 || ahead > week {
		return 0
	}
	return when
}

func foldersWithout(elements [][]*value, isToken func(*slot) bool) []folder {
	folders, known := make([]folder, len(elements)), map[string]folder{}
	var path []byte
	for i, values := range elements {
		var token uint32
		path = path[:0]
		for _, v := range values {
			if v.in(isToken) {
				token = hash(token, v.text)
			} else {
				path = append(append(path, v.text...), '/')
			}
		}
		f, found := known[string(path)]
		if !found {
			f = folder{path: string(path), id: int32(len(known))}
			known[f.path] = f
		}
		folders[i], folders[i].token = f, token
	}
	return folders
}

// compareSizes looks at segments that would be one if the candidates were tokens.
func (s *survey) compareSizes(elements [][]*value, folders []folder) {
	const segmentsEach = 6
	firsts, compared := map[media.Path]int{}, make([]uint8, len(folders))
	for id, path := range s.Paths {
		if path.Name < 0 || folders[path.Dir].token == 0 || compared[path.Dir] == segmentsEach {
			continue
		}
		if kind := s.Names[path.Name].Kind; kind != media.Segment && kind != media.File || s.usages[id].requests == 0 {
			continue
		}
		compared[path.Dir]++
		key := media.Path{Dir: folders[path.Dir].id, Name: path.Name}
		first, found := firsts[key]
		if !found {
			firsts[key] = id
			continue
		}
		a, b := s.usages[first].size, s.usages[id].size
		// Logged bytes may count headers, which vary a little.
		same := max(a, b)-min(a, b) <= min(64, a/500)
		others := elements[s.Paths[first].Dir]
		for depth, v := range elements[path.Dir] {
			if depth < len(others) && others[depth] == v {
				continue
			}
			v.slot.agree, v.slot.differ = v.slot.agree+count(same), v.slot.differ+count(!same)
			if depth < len(others) && others[depth].slot != v.slot {
				others[depth].slot.agree += count(same)
			}
		}
	}
}

package sessions

import (
	"cmp"
	"context"
	"path"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/media"
)

type title struct {
	id        int32
	name      string
	tracks    []*track
	timelines []*timeline
	live      bool
	// manifests says that the log has any, and layered that a master playlist
	// leads to others, so that no player reloads it.
	manifests, layered bool
}

// A family holds the tracks that their paths alone put together. Where paths
// leave it open, the order of requests joins families into a title.
type family struct {
	key, name, dir string
	// rank is that of its best manifest.
	rank                    media.Rank
	media                   int // tracks
	hasVideo, enclosesMedia bool
	enclosed                int // families
	// encloser is the nearest family whose key begins this one's.
	encloser *family
	// folder says that the key is a whole folder's, and layered that it has
	// manifests of several ranks.
	folder, layered bool
	// words are those of its key that tell it from other titles.
	words []string
	ballots

	joined *family // towards the family that stands for the title
	led    bool    // the title has its master
	title  *title
}

func (f *family) addManifest(t *track) {
	f.layered = f.layered || f.rank != media.NoManifest && f.rank != t.Rank
	if t.Rank > f.rank {
		f.rank, f.name, f.dir, f.folder = t.Rank, t.Name, t.dir, t.Folder
	}
}

func (f *family) root() *family {
	for f.joined != nil {
		if f.joined.joined != nil {
			f.joined = f.joined.joined
		}
		f = f.joined
	}
	return f
}

func (f *family) join(parent *family) {
	if a, b := f.root(), parent.root(); a != b {
		a.joined, b.led = b, a.led || b.led
	}
}

func (s *survey) findTitles(ctx context.Context) error {
	families := s.findFamilies()
	if slices.ContainsFunc(families, (*family).isOpen) {
		findOwnWords(families)
		if err := s.vote(ctx); err != nil {
			return err
		}
		joinByVotes(families)
	}
	s.joinByContentID()
	stems := map[string]int{}
	for _, f := range families {
		if f.joined == nil && f.rank > media.NoManifest {
			stems[path.Base(f.name)]++
		}
	}
	for _, f := range families {
		root := f.root()
		if root.title == nil {
			root.title = s.addTitle(root.titleName(stems))
		}
		root.title.rename(root, f)
	}
	for _, t := range s.tracks {
		if t.family != nil {
			t.family.root().title.add(t)
		}
	}
	s.finishTitles()
	return nil
}

// titleName drops a manifest's name that other titles have too, or that repeats its folder's.
func (f *family) titleName(stems map[string]int) string {
	dir, stem := path.Split(f.name)
	if f.rank > media.NoManifest && !f.folder && len(dir) > 1 && f.enclosed == 0 && !f.layered && (stems[stem] > 1 || path.Base(dir) == stem) {
		return dir[:len(dir)-1]
	}
	return f.name
}

// rename shortens the name to what the title's families share, where no
// manifest names it well.
func (t *title) rename(root, f *family) {
	switch {
	case root.rank == media.NoManifest && f.media > 0:
		name := t.name
		for name != "" && !startsWith(f.name, name) {
			name, _ = media.Enclosing(name)
		}
		t.name = cmp.Or(name, t.name)
	case f.media > 0 && len(f.name) > 1 && startsWith(t.name, f.name) && f.encloser == nil:
		t.name = f.name
	}
}

// startsWith wants the prefix to end with a word of text.
func startsWith(text, prefix string) bool {
	for len(text) > len(prefix) {
		text, _ = media.Enclosing(text)
	}
	return text == prefix
}

// findFamilies gives each track to the manifest with the longest scope that
// begins its own.
func (s *survey) findFamilies() []*family {
	var families []*family
	byKey := map[string]*family{}
	add := func(t *track) *family {
		if byKey[t.Key] == nil {
			byKey[t.Key] = &family{key: t.Key, name: t.Name, dir: t.dir}
			families = append(families, byKey[t.Key])
		}
		return byKey[t.Key]
	}
	nearest := func(whole string, least media.Rank, not *family) *family {
		for key, more := whole, true; more; key, more = media.Enclosing(key) {
			if f := byKey[key]; f != nil && f != not && f.rank >= least && (!f.folder || key == whole || whole[len(key)] == '/') {
				return f
			}
		}
		return nil
	}
	for _, t := range s.tracks {
		if t.kind == media.Manifest {
			t.family = add(t)
			t.family.addManifest(t)
		}
	}
	for _, f := range families {
		if f.rank < media.MasterRank {
			if f.encloser = nearest(f.key, media.NumberedRank, f); f.encloser != nil {
				f.encloser.enclosed++
			}
		}
	}
	for _, f := range families {
		// HLS has two levels, so "alien-2" with playlists of its own is no part of "alien".
		if f.encloser != nil && f.rank >= media.PlainRank && (f.enclosed > 0 || f.layered) {
			f.encloser.enclosed--
			f.encloser, f.rank = nil, media.MasterRank
		}
	}
	for _, t := range s.tracks {
		if t.isMedia() {
			if t.family = nearest(t.Key, media.RenditionRank, nil); t.family == nil {
				t.family = add(t)
			}
			if t.family.media++; t.family.encloser != nil {
				t.family.encloser.enclosesMedia = true
			}
			t.family.hasVideo = t.family.hasVideo || !t.Audio
		}
	}
	for _, t := range s.tracks {
		if t.kind == media.Extra {
			t.family = nearest(t.Key, media.NoManifest, nil)
		}
	}
	return families
}

// joinByContentID trusts CMCD's cid where it joins no two titles that have
// masters of their own: some players give every title the same.
func (s *survey) joinByContentID() {
	byContent := map[string]*family{}
	for _, t := range s.tracks {
		if t.said.content == "" || t.family == nil {
			continue
		}
		switch f, other := t.family.root(), byContent[t.said.content]; {
		case other == nil:
			byContent[t.said.content] = f
		case f.rank < media.PlainRank:
			f.join(other)
		case other.root().rank < media.PlainRank:
			other.join(f)
		}
	}
}

func (s *survey) takeNamedTitles() {
	byName := map[string]*title{}
	for _, t := range s.tracks {
		if byName[t.named] == nil {
			byName[t.named] = s.addTitle(t.named)
		}
		byName[t.named].add(t)
	}
	s.finishTitles()
}

func (s *survey) addTitle(name string) *title {
	s.titles = append(s.titles, &title{id: int32(len(s.titles)), name: name})
	return s.titles[len(s.titles)-1]
}

func (t *title) add(track *track) {
	if track.kind != media.Other {
		t.tracks, track.title = append(t.tracks, track), t
	}
}

// finishTitles marks the entry manifests, and makes the names distinct.
func (s *survey) finishTitles() {
	taken := map[string]bool{}
	for _, t := range s.titles {
		t.markEntries()
		if only := t.tracks; len(only) == 1 && only[0].kind == media.File && only[0].named == "" && strings.HasPrefix(only[0].dir+only[0].text, t.name+".") {
			t.name = only[0].dir + only[0].text
		}
		if slices.ContainsFunc(t.tracks, (*track).isMedia) {
			for taken[t.name] {
				t.name += "/"
			}
			taken[t.name] = true
		}
	}
}

// markEntries takes, for each protocol, the manifests nearest to the title's top.
func (t *title) markEntries() {
	height := func(m *track) int {
		if m.family == nil {
			return int(m.Rank)<<16 - len(m.Key)
		}
		return int(m.Rank) + count(m.family.joined == nil || m.Rank == media.MasterRank)*int(media.MasterRank)
	}
	top := map[string]int{}
	for _, m := range t.tracks {
		if m.kind == media.Manifest {
			t.manifests, top[m.ext] = true, max(top[m.ext], height(m))
		}
	}
	for _, m := range t.tracks {
		if m.kind == media.Manifest {
			m.entry = height(m) == top[m.ext]
			t.layered = t.layered || !m.entry
		}
	}
}

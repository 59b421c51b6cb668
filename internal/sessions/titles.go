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

func (s *survey) findTitles(ctx context.Context) error {
	all := s.findFamilies()
	if slices.ContainsFunc(all, (*family).isOpen) {
		findOwnWords(all)
		if err := s.vote(ctx); err != nil {
			return err
		}
		joinByVotes(all)
	}
	s.joinByContentID()
	stems := map[string]int{}
	for _, f := range all {
		if f.joined == nil && f.rank > media.NoManifest {
			stems[path.Base(f.name)]++
		}
	}
	for _, f := range all {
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

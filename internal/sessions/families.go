package sessions

import "github.com/wlab/wlab/internal/media"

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

// families holds them in order of first request, and by key.
type families struct {
	all   []*family
	byKey map[string]*family
}

func (fs *families) of(t *track) *family {
	if fs.byKey[t.Key] == nil {
		fs.byKey[t.Key] = &family{key: t.Key, name: t.Name, dir: t.dir}
		fs.all = append(fs.all, fs.byKey[t.Key])
	}
	return fs.byKey[t.Key]
}

// nearest returns the family of some rank with the longest key that begins the given one.
func (fs *families) nearest(whole string, least media.Rank, not *family) *family {
	for key, more := whole, true; more; key, more = media.Enclosing(key) {
		if f := fs.byKey[key]; f != nil && f != not && f.rank >= least && (!f.folder || key == whole || whole[len(key)] == '/') {
			return f
		}
	}
	return nil
}

// findFamilies gives each track to the manifest with the longest scope that
// begins its own, or to the only one in its folder.
func (s *survey) findFamilies() []*family {
	fs := families{byKey: map[string]*family{}}
	type contents struct {
		manifest *family
		mediaKey string
		mixed    bool
	}
	dirs := map[string]contents{}
	for _, t := range s.tracks {
		c := dirs[t.dir]
		switch t.kind {
		case media.Manifest:
			t.family = fs.of(t)
			t.family.addManifest(t)
			c.manifest, c.mixed = t.family, c.mixed || c.manifest != nil && c.manifest != t.family
		case media.Segment:
			c.mediaKey, c.mixed = t.Key, c.mixed || c.mediaKey != "" && c.mediaKey != t.Key
		}
		dirs[t.dir] = c
	}
	fs.findEnclosers()
	for _, t := range s.tracks {
		if !t.isMedia() {
			continue
		}
		t.family = fs.nearest(t.Key, media.RenditionRank, nil)
		if c := dirs[t.dir]; t.family == nil && t.kind == media.Segment && !c.mixed {
			t.family = c.manifest
		}
		if t.family == nil {
			t.family = fs.of(t)
		}
		t.family.addMedia(t)
	}
	for _, t := range s.tracks {
		if t.kind == media.Extra {
			if t.family = fs.nearest(t.Key, media.NoManifest, nil); t.family == nil && !dirs[t.dir].mixed {
				t.family = dirs[t.dir].manifest
			}
		}
	}
	return fs.all
}

func (f *family) addMedia(t *track) {
	if f.media, f.hasVideo = f.media+1, f.hasVideo || !t.Audio; f.encloser != nil {
		f.encloser.enclosesMedia = true
	}
}

func (fs *families) findEnclosers() {
	for _, f := range fs.all {
		if f.rank < media.MasterRank {
			if f.encloser = fs.nearest(f.key, media.NumberedRank, f); f.encloser != nil {
				f.encloser.enclosed++
			}
		}
	}
	for _, f := range fs.all {
		// HLS has two levels, so "alien-2" with playlists of its own is no part of "alien".
		if f.encloser != nil && f.rank >= media.PlainRank && (f.enclosed > 0 || f.layered) {
			f.encloser.enclosed--
			f.encloser, f.rank = nil, media.MasterRank
		}
	}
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

package diagnose

import (
	"bytes"
	"hash/fnv"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/wlab/wlab/internal/objectkey"
	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/traces"
)

// A trait is something that a cache's rules may go by.
type trait int

// The traits, the likeliest first.
const (
	topFolder trait = iota
	extension
	host
	status
	secondFolder
	thirdFolder
	lastFolder // its name alone, as "thumbs" in /2024/05/thumbs/
	hasQuery
	atSite
	sizeBand
	oneObject
	statedLifetime // in the log; it divides classes for display only
	traitCount
)

// traits holds an id for each trait's value. Those of texts index keys.words.
type traits [traitCount]int32

// keys holds what the names of a trace's objects say.
type keys struct {
	names      traces.Names
	appendName traces.Namer
	objects    []objectKey
	byPath     func() []uint64
	folders    []traits
	words      []string // 0 is the empty word
	wordIDs    map[string]int32
}

type objectKey struct {
	folder, extension int32
	pathHash          uint32 // the same under every query string
	hasQuery          bool
}

func readKeys(t *traces.Trace) *keys {
	k := &keys{names: t.Names(traces.Object), appendName: t.Tables().Object, objects: make([]objectKey, t.Objects()), words: []string{""}, wordIDs: map[string]int32{"": 0}}
	k.byPath = sync.OnceValue(k.sortByPath)
	folders := map[string]int32{}
	var key []byte
	for id := range k.objects {
		key = k.appendName(key[:0], int32(id))
		name, _, hasQuery := bytes.Cut(key, []byte("?"))
		folder := name[:bytes.LastIndexByte(name, '/')+1]
		index, known := folders[string(folder)]
		if !known {
			text := string(folder)
			index = int32(len(k.folders))
			folders[text], k.folders = index, append(k.folders, k.folderTraits(text))
		}
		k.objects[id] = objectKey{index, k.word(extensionOf(name[len(folder):])), hashOf(name), hasQuery}
	}
	return k
}

func (k *keys) word(text string) int32 {
	id, known := k.wordIDs[text]
	if !known {
		id = int32(len(k.words))
		k.wordIDs[text], k.words = id, append(k.words, text)
	}
	return id
}

// folderTraits gives a folder that is less deep than a trait its own path there.
func (k *keys) folderTraits(folder string) (t traits) {
	hostName, folder, _ := objectkey.Split(folder)
	t[host] = k.word(hostName)
	end := min(1, len(folder))
	for _, level := range []trait{topFolder, secondFolder, thirdFolder} {
		end += strings.IndexByte(folder[end:], '/') + 1
		t[level] = k.word(folder[:end])
	}
	t[lastFolder] = k.word(path.Base(folder))
	return t
}

func extensionOf(file []byte) string {
	const longest = len(".woff2")
	if extension := path.Ext(string(file[max(len(file)-longest, 0):])); strings.Trim(extension, ".0123456789") != "" {
		return strings.ToLower(extension)
	}
	return ""
}

// hashOf is the same in every run, and even in its high bits.
func hashOf(name []byte) uint32 {
	h := fnv.New64a()
	_, _ = h.Write(name)
	sum := h.Sum64()
	return uint32((sum ^ sum>>32) * 0x9e3779b97f4a7c15 >> 32)
}

// sample has a bit for each object, which is set for that share of the paths.
func (k *keys) sample(share float64) []uint64 {
	sampled, limit := make([]uint64, len(k.objects)/64+1), uint64(share*(1<<32))
	for id, object := range k.objects {
		sampled[id/64] |= uint64(count(uint64(object.pathHash) < limit)) << (id % 64)
	}
	return sampled
}

// merged returns, for each object, the first one that has the same key once the
// named parameters are dropped. It is nil without names. It takes one path at a
// time, since the keys of a large log do not fit in memory.
func (k *keys) merged(names query.Names) []int32 {
	if len(names) == 0 {
		return nil
	}
	first, byPath := make([]int32, len(k.objects)), k.byPath()
	var key []byte
	for len(byPath) > 0 {
		variants := 1
		for variants < len(byPath) && byPath[variants]>>32 == byPath[0]>>32 {
			variants++
		}
		firstOf := map[string]int32{}
		for _, packed := range byPath[:variants] {
			id := int32(packed)
			if first[id] = id; variants == 1 {
				break
			}
			key = k.appendName(key[:0], id)
			key = names.Drop(key[:0], key)
			if earlier, known := firstOf[string(key)]; known {
				first[id] = earlier
			} else {
				firstOf[string(key)] = id
			}
		}
		byPath = byPath[variants:]
	}
	return first
}

// sortByPath returns each object's pathHash and, in the lower half, its id.
func (k *keys) sortByPath() []uint64 {
	packed := make([]uint64, len(k.objects))
	for id, object := range k.objects {
		packed[id] = uint64(object.pathHash)<<32 | uint64(id)
	}
	slices.Sort(packed)
	return packed
}

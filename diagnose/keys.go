package diagnose

import (
	"hash/fnv"
	"path"
	"strings"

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
	names   traces.Names
	objects []objectKey
	folders []traits
	words   []string // 0 is the empty word
	wordIDs map[string]int32
}

type objectKey struct {
	folder, extension int32
	pathHash          uint32 // the same under every query string
	hasQuery          bool
}

func readKeys(names traces.Names) *keys {
	k := &keys{names: names, objects: make([]objectKey, names.Len()), words: []string{""}, wordIDs: map[string]int32{"": 0}}
	folders := map[string]int32{}
	for id := range k.objects {
		name, _, hasQuery := strings.Cut(names.At(int32(id)), "?")
		folder := name[:strings.LastIndexByte(name, '/')+1]
		index, known := folders[folder]
		if !known {
			index = int32(len(k.folders))
			folders[folder], k.folders = index, append(k.folders, k.folderTraits(folder))
		}
		k.objects[id] = objectKey{index, k.word(extensionOf(name)), hashOf(name), hasQuery}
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

func extensionOf(name string) string {
	const longest = len(".woff2")
	if extension := path.Ext(name); len(extension) <= longest && strings.Trim(extension, ".0123456789") != "" {
		return strings.ToLower(extension)
	}
	return ""
}

// hashOf is the same in every run, and even in its high bits.
func hashOf(s string) uint32 {
	h := fnv.New64a()
	_, _ = h.Write([]byte(s))
	sum := h.Sum64()
	return uint32((sum ^ sum>>32) * 0x9e3779b97f4a7c15 >> 32)
}

// merged returns, for each object, the first one that has the same key once the
// named parameters are dropped. It is nil without names.
func (k *keys) merged(names query.Names) []int32 {
	if len(names) == 0 {
		return nil
	}
	queried := map[uint32]bool{}
	for _, object := range k.objects {
		if object.hasQuery {
			queried[object.pathHash] = true
		}
	}
	first, firstOf := make([]int32, len(k.objects)), map[string]int32{}
	var key []byte
	for id, object := range k.objects {
		if first[id] = int32(id); !queried[object.pathHash] {
			continue
		}
		key = append(key[:0], k.names.At(int32(id))...)
		key = names.Drop(key[:0], key)
		if earlier, known := firstOf[string(key)]; known {
			first[id] = earlier
		} else {
			firstOf[string(key)] = int32(id)
		}
	}
	return first
}

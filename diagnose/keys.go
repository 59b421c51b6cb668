package diagnose

import (
	"bytes"
	"hash/crc32"
	"path"
	"slices"
	"strings"
	"sync"

	"github.com/wlab/wlab/internal/objectkey"
	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/internal/radix"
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
	byPath     func() []int64
	folders    []traits
	words      []string // 0 is the empty word
	wordIDs    map[string]int32
}

type objectKey struct {
	folder, extension int32
	pathHash          uint32 // the same under every query string
	hasQuery          bool
}

// manyObjects is the number from which rare folders get no words of their own. Many
// logs have a folder for each object, or a token in each path. Tests lower it.
var manyObjects = 200_000

func readKeys(t *traces.Trace) *keys {
	k := &keys{names: t.Names(traces.Object), appendName: t.Tables().Object, objects: make([]objectKey, t.Objects()), words: []string{""}, wordIDs: map[string]int32{"": 0}}
	k.byPath = sync.OnceValue(k.sortByPath)
	folderWord := k.word
	if t.Objects() > manyObjects {
		k.learnCommonWords(t)
		folderWord = func(text string) int32 { return k.wordIDs[text] }
	}
	byText, byTraits := map[string]int32{}, map[[len(folderTraits)]int32]int32{}
	var key []byte
	for id := range k.objects {
		key = k.appendName(key[:0], int32(id))
		name, folder, hasQuery := cutKey(key)
		index, known := byText[string(folder)]
		if !known {
			text := string(folder)
			var values [len(folderTraits)]int32
			for i, word := range folderWords(text) {
				values[i] = folderWord(word)
			}
			if index, known = byTraits[values]; !known {
				index, k.folders = int32(len(k.folders)), append(k.folders, traits{})
				for i, trait := range folderTraits {
					k.folders[index][trait] = values[i]
				}
				byTraits[values] = index
			}
			if len(byText) < manyObjects/8 {
				byText[text] = index
			}
		}
		k.objects[id] = objectKey{index, k.word(extensionOf(name[len(folder):])), hashOf(name), hasQuery}
	}
	return k
}

func cutKey(key []byte) (name, folder []byte, hasQuery bool) {
	name, _, hasQuery = bytes.Cut(key, []byte("?"))
	return name, name[:bytes.LastIndexByte(name, '/')+1], hasQuery
}

// learnCommonWords takes those of the folders that recur in a sample of the requests.
func (k *keys) learnCommonWords(t *traces.Trace) {
	const recurring = 3
	stride, seen := int(t.Len()/int64(manyObjects))|1, map[string]int{}
	var key []byte
	for _, b := range t.Batches() {
		for row := 0; row < b.Len(); row += stride {
			key = k.appendName(key[:0], b.Object[row])
			_, folder, _ := cutKey(key)
			words := folderWords(string(folder))
			for i, word := range words {
				if slices.Contains(words[:i], word) {
					continue
				}
				if seen[word]++; seen[word] == recurring {
					k.word(word)
				}
			}
		}
	}
}

func (k *keys) word(text string) int32 {
	id, known := k.wordIDs[text]
	if !known {
		id = int32(len(k.words))
		k.wordIDs[text], k.words = id, append(k.words, text)
	}
	return id
}

var folderTraits = [...]trait{host, topFolder, secondFolder, thirdFolder, lastFolder}

// folderWords returns the values of folderTraits. A folder that is less deep than a
// trait has its own path there.
func folderWords(folder string) (words [len(folderTraits)]string) {
	words[0], folder, _ = objectkey.Split(folder)
	end := min(1, len(folder))
	for level := 1; level <= 3; level++ {
		end += strings.IndexByte(folder[end:], '/') + 1
		words[level] = folder[:end]
	}
	words[4] = path.Base(folder)
	return words
}

func extensionOf(file []byte) string {
	const longest = len(".woff2")
	if extension := path.Ext(string(file[max(len(file)-longest, 0):])); strings.Trim(extension, ".0123456789") != "" {
		return strings.ToLower(extension)
	}
	return ""
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// hashOf is the same in every run, and even in its high bits.
func hashOf(name []byte) uint32 {
	sum := uint64(crc32.Checksum(name, castagnoli)) * 0xbf58476d1ce4e5b9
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

// sortByPath returns most of each object's pathHash and, in the lower half, its id.
func (k *keys) sortByPath() []int64 {
	packed := make([]int64, len(k.objects))
	for id, object := range k.objects {
		packed[id] = int64(object.pathHash>>1)<<32 | int64(id)
	}
	return radix.Sorted(packed, make([]int64, len(packed)))
}

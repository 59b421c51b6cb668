package ingest

import (
	"fmt"
	"hash/maphash"
	"slices"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Guessed says how much of a trace rests on sizes that the log did not give.
type Guessed struct {
	// Objects counts those that were never seen with a body.
	Objects int `json:"objects"`
	// ByteShare is their part of the bytes requested.
	ByteShare float64 `json:"byte_share"`
	// Size is the median, which stands in for theirs.
	Size int64 `json:"size"`
}

// String gives a sentence, which is empty if nothing was guessed.
func (g Guessed) String() string {
	if g.Objects == 0 {
		return ""
	}
	return fmt.Sprintf("the median size, %s, stands in for %s never seen with a body (%.1f%% of the bytes requested)",
		units.Bytes(g.Size), units.Plural(int64(g.Objects), "object"), 100*g.ByteShare)
}

// GuessedIn takes the trace that was read, or any that is filtered from it, such
// as its cacheable requests.
func (s Summary) GuessedIn(t *traces.Trace) Guessed {
	if len(s.guessed) == 0 || !t.Columns().Has(traces.Size) {
		return Guessed{}
	}
	g, names, counts := Guessed{Size: s.MedianSize}, t.Names(traces.Object), t.Counts()
	var guessedBytes, allBytes float64
	for id, size := range t.FirstSizes() {
		bytes := float64(size) * float64(counts[id])
		if allBytes += bytes; size != s.MedianSize {
			continue
		}
		if _, found := slices.BinarySearch(s.guessed, maphash.String(nameSeed, names.At(int32(id)))); found {
			g.Objects, guessedBytes = g.Objects+1, guessedBytes+bytes
		}
	}
	g.ByteShare = guessedBytes / max(allBytes, 1)
	return g
}

var nameSeed = maphash.MakeSeed()

// hashNames lets objects be known again when a filter has renumbered them.
func hashNames(ids []int32, namer traces.Namer) []uint64 {
	var hashes []uint64
	var name []byte
	for _, id := range ids {
		name = namer(name[:0], id)
		hashes = append(hashes, maphash.Bytes(nameSeed, name))
	}
	slices.Sort(hashes)
	return hashes
}

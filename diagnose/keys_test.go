package diagnose

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/traces"
)

func keysOf(t *testing.T, names []string) *keys {
	t.Helper()
	var b traces.Batch
	for id := range names {
		b.Object = append(b.Object, int32(id))
	}
	builder := traces.NewBuilder(traces.Object)
	if err := builder.Add(&b); err != nil {
		t.Fatal(err)
	}
	trace, err := builder.Finish(t.Context(), traces.Tables{Object: func(dst []byte, id int32) []byte { return append(dst, names[id]...) }})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = trace.Close() })
	return readKeys(trace)
}

func TestALargeLogKeepsOnlyItsCommonFolders(t *testing.T) {
	defer func(n int) { manyObjects = n }(manyObjects)
	manyObjects = 1000
	var names []string
	for i := range 5000 {
		names = append(names, fmt.Sprintf("/%s/token%d/%s/a.ts", []string{"live", "vod"}[i%2], i, []string{"low", "high", "audio"}[i%3]))
	}
	k := keysOf(t, names)
	if len(k.folders) != 6 {
		t.Errorf("%d kinds of folder, want 6", len(k.folders))
	}
	got := k.traitsOf(0, &entry{object: 4999, size: 1})
	if k.words[got[topFolder]] != "/vod/" || k.words[got[lastFolder]] != "high" || got[secondFolder] != 0 || k.words[got[extension]] != ".ts" {
		t.Errorf("%s has the traits %v of %q", names[4999], got, k.words)
	}
}

func TestMergedEqualsAMapOfAllKeys(t *testing.T) {
	random, dropped := rand.New(rand.NewPCG(1, 2)), query.Names{"sig"}
	var names []string
	for i := range 3000 {
		names = append(names, fmt.Sprintf("/%d?w=%d&sig=%d", random.IntN(900), random.IntN(2), i))
	}
	names = append(names, "/1", "/2?w=1", "/alone")
	firstOf := map[string]int32{}
	for id, got := range keysOf(t, names).merged(dropped) {
		key := string(dropped.Drop(nil, []byte(names[id])))
		if _, known := firstOf[key]; !known {
			firstOf[key] = int32(id)
		}
		if got != firstOf[key] {
			t.Fatalf("%s is merged into %s", names[id], names[got])
		}
	}
}

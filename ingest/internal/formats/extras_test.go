package formats

import (
	"math/rand/v2"
	"reflect"
	"testing"
)

func TestPlainWordsAreCutAsAnyExtraIs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	pieces := []string{" ", " ", " ", "\t", "HIT", "0.25", "-", "cache", "bytes", "from", "x", ":", "=", ",", `"`, "[", "]"}
	plain := 0
	for range 50_000 {
		var tail []byte
		for range 1 + random.IntN(6) {
			tail = append(tail, pieces[random.IntN(len(pieces))]...)
		}
		var got, want extra
		quick, full := words{rest: tail}, words{rest: tail}
		if !quick.nextPlainWord(&got) {
			continue
		}
		if full.nextAnyExtra(&want); !reflect.DeepEqual(got, want) || len(quick.rest) != len(full.rest) {
			t.Fatalf("%q: got %q before %q, want %q before %q", tail, got.value, quick.rest, want.value, full.rest)
		}
		plain++
	}
	if plain < 1000 {
		t.Errorf("only %d words were plain", plain)
	}
}

package digits

import (
	"math/rand/v2"
	"testing"
)

func TestLeadingAgreesWithALoop(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 100_000 {
		// What lies beyond the length is mostly digits too, and must not count.
		b := make([]byte, random.IntN(30))
		for i := range b {
			if b[i] = '0' + byte(random.IntN(10)); random.IntN(12) == 0 {
				b[i] = byte(random.Uint32())
			}
		}
		b = b[:random.IntN(len(b)+1)]
		var want uint64
		length := 0
		for ; length < len(b) && '0' <= b[length] && b[length] <= '9'; length++ {
			want = want*10 + uint64(b[length]-'0')
		}
		if got, count := Leading(b); got != want || count != length {
			t.Fatalf("%q: got %d in %d digits, want %d in %d", b, got, count, want, length)
		}
	}
}

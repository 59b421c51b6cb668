package profile

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"testing"
)

func TestABucketKeepsTheLeadingBits(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for shift := range 64 {
		largest := int64(math.MaxInt64) >> shift
		for _, value := range []int64{largest, largest/2 + 1, random.Int64() >> shift} {
			dropped := max(bits.Len64(uint64(value))-precision, 0)
			if got, want := bucketOf(value), int64(dropped)<<(precision-1)+value>>dropped; got != want {
				t.Errorf("%d is in bucket %d, want %d", value, got, want)
			}
		}
	}
}

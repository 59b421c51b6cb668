package sampling

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// A Method is a kind of sample.
type Method int

const (
	// Unchecked is an even sample for a policy that is not known to behave on one as it
	// does on the whole trace. Two such samples can agree with each other and be points off.
	Unchecked Method = iota
	// Even gives all sizes the same chance, and keeps all columns and names.
	Even
	// BySize takes large objects more often, and shrinks them to make up for it. It is
	// for policies that treat one object as they would several small ones.
	BySize
	// LargestBySize does so for the largest only, for a policy that compares sizes.
	LargestBySize
	// Methods is their number.
	Methods
)

var checkedPolicies = map[string]Method{
	"fifo": BySize, "lru": BySize, "clock": BySize, "sieve": BySize, "s3fifo": BySize, "qdlp": BySize, "2q": BySize,
	"slru": BySize, "arc": BySize, "car": BySize, "lfu": BySize, "gdsf": BySize, "wtinylfu": LargestBySize,
}

// A Use says what a replay does with sizes.
type Use int

// The uses.
const (
	CountsObjects Use = iota
	// AddsSizes is a lone cache.
	AddsSizes
	// NeedsSizes cannot have them changed: it is a network, or is compared with a policy that has sizes of its own.
	NeedsSizes
)

// MethodFor chooses the sample for a policy.
func MethodFor(policy cache.Policy, use Use) Method {
	switch method := checkedPolicies[policy.Name()]; {
	case method == Unchecked || !isBuiltIn(policy),
		NeedsAll(policy) || strings.Contains(policy.String(), ":admit="):
		return Unchecked
	case use == CountsObjects:
		return Even
	case use == AddsSizes && !policy.Sized():
		return method
	case policy.Name() == "lfu", method == LargestBySize:
		// Both hang on the largest objects: LFU's newcomers have only the room that the last left.
		return Unchecked
	}
	return Even
}

// isBuiltIn tells a policy from a caller's of the same name.
func isBuiltIn(policy cache.Policy) bool {
	builtIn, err := cache.Parse(policy.Name())
	return err == nil && builtIn.Entry().Summary == policy.Entry().Summary
}

// NeedsAll reports whether the policy looks beyond the requests for an object,
// which are all that a sample keeps of it.
func NeedsAll(policy cache.Policy) bool { return policy.Invalidates() || policy.Prefetch() > 0 }

// Grain returns the size that a scaled cache must hold many times over. In an even
// sample it is that of the object in which a random byte lies.
func (m Method) Grain(t *traces.Trace) float64 {
	if m != Even {
		return float64(t.Footprint()) / float64(t.Objects())
	}
	var squares float64
	for _, size := range t.FirstSizes() {
		squares += float64(float64(size) * float64(size))
	}
	return squares / float64(t.Footprint())
}

// Take returns a sample for caches of that share of their capacity.
func (m Method) Take(ctx context.Context, t *traces.Trace, share float64, seed uint64) (*Sample, error) {
	switch m {
	case BySize:
		return bySize(ctx, t, share, m.Grain(t)/2, seed)
	case LargestBySize:
		// In a larger sample fewer objects are shrunk, and each is a smaller part of the
		// cache. Two samples that shared either fault could agree on a wrong result.
		return bySize(ctx, t, share, 45*math.Sqrt(share)*m.Grain(t), seed)
	}
	return even(ctx, t, share, seed)
}

// Roomy names the cache that misses only what the policy does at any size. A popular
// object that is uncacheable or short-lived can make much of that. Whether a sample has
// it is chance, which shows in how far off the sample is for this cache.
func Roomy(policy cache.Policy) string {
	name := "infinite"
	for pair := range strings.SplitSeq(policy.String(), ":") {
		if key, _, _ := strings.Cut(pair, "="); slices.Contains([]string{"ttl", "default-ttl", "ttl-scale", "chunk", "prefix"}, key) {
			name += ":" + pair
		}
	}
	return name
}

// IsRoomy reports whether the policy is one that Roomy names.
func IsRoomy(policy cache.Policy) bool { return policy.String() == Roomy(policy) && isBuiltIn(policy) }

// Package memory finds how much memory this process can still take, and speeds up
// random reads of large arrays.
package memory

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// assumed stands in where the system does not say.
const assumed = 4 << 30

// Available returns the bytes that can be used without swapping.
func Available() int64 {
	if n, ok := available(); ok {
		return max(n, 1<<20)
	}
	return assumed
}

// Budget is Available, or less under GOMEMLIMIT. It is for choosing how much to do at
// once. That limit is a soft one, and no reason to refuse work.
func Budget() int64 {
	used, limit := heapUse()
	return min(Available(), max(int64(limit)-int64(used), 1<<20))
}

// LimitHeap has the garbage collector work harder as the heap nears what is
// available. By itself it lets the heap grow to twice what is in use.
func LimitHeap() {
	if n, ok := available(); ok && os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(max(n/8*7, 64<<20))
	}
}

// collectBefore frees the garbage before a large array is made under a tight limit. The
// collector would start only once the array had passed the limit, which may be too late.
func collectBefore(bytes uint64) {
	const large = 16 << 20
	if bytes < large {
		return
	}
	if used, limit := heapUse(); used+bytes > limit/2 {
		runtime.GC()
	}
}

func heapUse() (used, limit uint64) {
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/gomemlimit:bytes"}}
	metrics.Read(samples)
	return samples[0].Value.Uint64(), samples[1].Value.Uint64()
}

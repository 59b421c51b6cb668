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
	samples := []metrics.Sample{{Name: "/memory/classes/heap/objects:bytes"}, {Name: "/gc/gomemlimit:bytes"}}
	if metrics.Read(samples); samples[0].Value.Uint64()+bytes > samples[1].Value.Uint64()/2 {
		runtime.GC()
	}
}

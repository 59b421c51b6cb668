package cache

import (
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

// Bytes for each entry of the structures that several policies use.
const (
	heapCost   = 56
	poolCost   = 28
	sketchCost = 16
	holesCost  = 32 // what hits leave behind in a journal
)

var policies = spec.Table[kind]{Kind: "policy", Rows: []spec.Row[kind]{
	row("fifo", "Evicts the earliest admitted", kind{configure: plain(newFIFO)}),
	row("lru", "Evicts the least recently requested", kind{configure: plain(newLRU), cost: cost{perEntry: holesCost}}),
	row("clock", "FIFO that gives another round to what was hit", kind{configure: configureClock},
		param("bits", "1", "width of each object's hit counter")),
	row("sieve", "FIFO with a moving hand that evicts, in place, what was not hit", kind{configure: plain(newSieve)}),
	row("lfu", "Evicts the least requested since admission", kind{configure: plain(newLFU), cost: cost{perEntry: heapCost + 8}}),
	row("s3fifo s3-fifo", "A small FIFO for newcomers, a main Clock and a ghost FIFO",
		kind{configure: configureS3FIFO, cost: cost{ghosts: 1}},
		param("small", "0.1", "the small queue's share of the capacity"),
		param("ghost", "0.9", "weight of the ghosts, as a share of the capacity"),
		param("promote", "2", "hits that move an object from the small queue to the main one"),
		param("large", "false", "also admit objects larger than the small queue's share")),
	row("arc", "Balances recency against frequency by the ghosts that are requested", kind{configure: plain(newARC), cost: cost{perEntry: holesCost, ghosts: 1}}),
	row("random", "Evicts a resident chosen at random", kind{configure: plain(newRandom)}),
	row("mru", "Evicts the most recently requested", kind{configure: plain(newMRU)}),
	row("size", "Evicts the largest", kind{configure: plain(newSize), cost: cost{perEntry: heapCost, keepsSmall: true}}),
	row("lru-k lruk", "Evicts the object whose k-th latest request is oldest; remembers evicted objects",
		kind{configure: configureLRUK, cost: cost{perEntry: heapCost + 32, keepsAll: true}},
		param("k", "2", "requests remembered for each object"),
		param("history", "true", "keep them after eviction")),
	row("slru", "Stacked LRU segments; a hit moves an object up by one", kind{configure: configureSLRU},
		param("segments", "4", "number of equal segments")),
	row("2q twoq", "A FIFO for newcomers, and an LRU for those that return as ghosts", kind{configure: configure2Q, cost: cost{ghosts: 1}},
		param("in", "0.25", "the FIFO's share of the capacity"),
		param("out", "0.5", "weight of the ghosts, as a share of the capacity")),
	row("lirs", "Keeps the objects with the shortest reuse distances", kind{configure: configureLIRS, cost: cost{perEntry: 8, ghosts: 2}},
		param("hir", "0.01", "share of the capacity for all other objects"),
		param("ghost", "2", "most weight of the ghosts, in capacities")),
	row("clock-pro clockpro", "LIRS by clock hands, with a cold share that adapts",
		kind{configure: plain(newClockPro), cost: cost{perEntry: 8, ghosts: 1}}),
	row("car", "ARC with two Clocks in place of its LRU lists", kind{configure: plain(newCAR), cost: cost{ghosts: 1}}),
	row("lfu-perfect perfect-lfu", "LFU that remembers the counts of evicted objects",
		kind{configure: plain(newPerfectLFU), cost: cost{perEntry: heapCost + 8, keepsAll: true}}),
	row("lfuda lfu-da", "LFU with dynamic ageing", kind{configure: plain(newLFUDA), cost: cost{perEntry: heapCost + 8}}),
	row("gdsf", "Requests per byte, with dynamic ageing", kind{configure: plain(newGDSF), cost: cost{perEntry: heapCost + 8, keepsSmall: true}}),
	row("lrfu", "Evicts the lowest sum of exponentially fading requests", kind{configure: configureLRFU, cost: cost{perEntry: heapCost}},
		param("lambda", "0.001", "a request's weight halves every 1/lambda requests; 0 is LFU and 1 is LRU")),
	row("hyperbolic", "Evicts, of a sample, the lowest request rate since admission",
		kind{configure: configureHyperbolic, cost: cost{perEntry: poolCost, keepsSmall: true}},
		param("samples", "64", "residents compared at each eviction"),
		param("per-byte", "false", "divide the rate by the size")),
	row("lhd", "Evicts, of a sample, the fewest expected hits per byte and unit of time",
		kind{configure: configureLHD, cost: cost{perEntry: poolCost + 8, fixed: 64 << 10, keepsSmall: true}},
		param("samples", "32", "residents compared at each eviction"),
		param("first", "1024", "requests before it first learns from what it has seen")),
	row("lecar", "Follows LRU or LFU at random, with odds learnt from regretted evictions",
		kind{configure: configureLeCaR, cost: cost{perEntry: heapCost + 8, ghosts: 1}},
		param("rate", "0.45", "learning rate")),
	row("cacheus", "As lecar, between a scan-resistant LRU and a churn-resistant LFU; tunes its own learning rate",
		kind{configure: plain(newCacheus), cost: cost{perEntry: heapCost, ghosts: 1}}),
	row("lrb", "Evicts, of a sample, what boosted trees predict to be requested last; slow",
		kind{configure: configureLRB, cost: cost{perEntry: 104, perObject: 32, fixed: 8 << 20, keepsAll: true}},
		param("window", "auto", "requests for which an object is remembered; auto is 8 times those that first filled the cache"),
		param("samples", "64", "residents compared at each eviction"),
		param("batch", "131072", "examples that each model is trained on"),
		param("first", "8192", "examples for the first model; their number then doubles, up to batch")),
	row("qdlp qd-lp", "A probationary FIFO and a ghost FIFO before a 2-bit Clock", kind{configure: configureQDLP, cost: cost{ghosts: 1}},
		param("fifo", "0.1", "the probationary queue's share of the capacity"),
		param("ghost", "0.9", "weight of the ghosts, as a share of the capacity")),
	row("wtinylfu w-tinylfu", "An LRU window, then a frequency contest for a place in a segmented LRU",
		kind{configure: configureWTinyLFU, cost: cost{perEntry: sketchCost}},
		param("window", "0.01", "the window's share of the capacity"),
		param("protected", "0.8", "the protected segment's share of the rest")),
	row("wtinylfu-adaptive caffeine", "W-TinyLFU as in Caffeine, whose window climbs towards a higher hit ratio",
		kind{configure: plain(newAdaptiveTinyLFU), cost: cost{perEntry: sketchCost}}),
	row("belady opt min", "Offline: evicts what is requested furthest in the future",
		kind{configure: configureBelady, cost: cost{perEntry: heapCost}, offline: true},
		param("bypass", "false", "do not store a newcomer that is requested later than every resident")),
	row("belady-size beladysize", "Offline: evicts, of a sample, the largest size times distance to the next request",
		kind{configure: configureBeladySize, cost: cost{perEntry: poolCost, keepsSmall: true}, offline: true},
		param("samples", "128", "residents compared at each eviction")),
	row("infinite", "Ignores the capacity and never evicts: only first requests miss", kind{configure: plain(newInfinite), cost: cost{keepsAll: true}}),
}}

// row takes the name and its aliases, separated by spaces.
func row[T any](names, summary string, value T, params ...catalog.Param) spec.Row[T] {
	all := strings.Fields(names)
	return spec.Row[T]{Entry: catalog.Entry{Name: all[0], Aliases: all[1:], Summary: summary, Params: params}, Value: value}
}

func param(name, byDefault, help string) catalog.Param {
	return catalog.Param{Name: name, Default: byDefault, Help: help}
}

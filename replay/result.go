package replay

import (
	"errors"
	"slices"
	"time"
)

// Result is the outcome of one Setup. It passes through encoding/json
// unchanged, but for Detail and Err.
type Result struct {
	// Policy, Topology and Routing are in canonical form, whichever aliases the
	// setup used. The last two are empty for a single cache.
	Policy, Topology, Routing string
	Unit                      Unit
	Size                      Size  // as in the setup
	Capacity                  int64 // of one cache, in Unit
	Warmup                    int64 // requests replayed before counting began
	Seed                      uint64

	Counts

	// Hops and RoundTripMs are sums over the requests to a network, and ServedBy
	// counts the requests that each of its nodes served.
	Hops        int64
	RoundTripMs float64
	ServedBy    map[string]int64

	// Detail is nil unless the run is a network and Setup.Detail was set.
	Detail *NetworkDetail

	Measures []Measure
	Windows  []Window // those with at least one request
	// NetworkWindows goes with Windows, index by index, and is nil for a single
	// cache. In JSON its figures are keys of the window.
	NetworkWindows []NetworkWindow

	// Warnings are sentences on what the run did otherwise than its setup
	// suggests, or on why its figures may mislead.
	Warnings []string

	// Err is why the run failed. The counts of a failed run are zero.
	Err error
}

// Warnings returns the warnings of all the results, each once.
func Warnings(results []Result) []string {
	var all []string
	for _, r := range results {
		for _, warning := range r.Warnings {
			if !slices.Contains(all, warning) {
				all = append(all, warning)
			}
		}
	}
	return all
}

// Counts tells what became of some requests. A request that a network turned
// away is neither a hit nor a miss.
type Counts struct {
	Requests int64 `json:"requests"`
	Hits     int64 `json:"hits"`
	Misses   int64 `json:"misses"` // requests that the origin served

	Bytes       int64 `json:"bytes"`
	HitBytes    int64 `json:"hit_bytes"`
	MissedBytes int64 `json:"missed_bytes"`

	// OriginBytes is all that the origin sent: the missed bytes, and what was
	// fetched without being asked for, such as the rest of a chunk.
	OriginBytes int64 `json:"origin_bytes"`
	// WrittenBytes is all that was stored in caches, which is what wears flash.
	WrittenBytes int64 `json:"written_bytes"`
}

// HitRatio returns the share of requests that caches served.
func (c Counts) HitRatio() float64 { return ratio(c.Hits, c.Requests) }

// ByteHitRatio returns the share of bytes that caches served.
func (c Counts) ByteHitRatio() float64 { return ratio(c.HitBytes, c.Bytes) }

func ratio(part, whole int64) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}

// add sums other into c. A trace's sizes cannot overflow, but their copies can.
func (c *Counts) add(other Counts) error {
	c.Requests += other.Requests
	c.Hits += other.Hits
	c.Misses += other.Misses
	c.Bytes += other.Bytes
	c.HitBytes += other.HitBytes
	c.MissedBytes += other.MissedBytes
	c.OriginBytes += other.OriginBytes
	c.WrittenBytes += other.WrittenBytes
	if c.OriginBytes < 0 || c.WrittenBytes < 0 {
		return errors.New("the traffic adds up to more than 8 EiB; check the size column, or count objects instead")
	}
	return nil
}

// setHits records the hits, and all other requests as served by the origin.
func (c *Counts) setHits(hits, hitBytes int64) {
	c.Hits, c.Misses = hits, c.Requests-hits
	c.HitBytes, c.MissedBytes = hitBytes, c.Bytes-hitBytes
	c.OriginBytes = c.MissedBytes
}

// Measure is a further figure that a scheme reports. In JSON and CSV it is a
// key or column like any other, and [Column] describes it.
type Measure struct {
	Name  string
	Value float64
}

// Measure returns the named measure, and whether the run has it.
func (r Result) Measure(name string) (float64, bool) {
	for _, m := range r.Measures {
		if m.Name == name {
			return m.Value, true
		}
	}
	return 0, false
}

// Window holds the counts of one period of a run.
type Window struct {
	First int64     `json:"first_request"`  // the number of requests before it
	Start time.Time `json:"start,omitzero"` // zero if the trace has no times
	Counts
}

// NetworkWindow holds what a network measured during a window: the fields of
// the same names in a Result, less the measures that are a scheme's own.
type NetworkWindow struct {
	Hops        int64
	RoundTripMs float64
	Measures    []Measure
}

// During returns the result as it was during one of its windows, which becomes
// its only one.
func (r Result) During(window int) Result {
	w := r.Windows[window]
	r.Counts, r.Windows = w.Counts, []Window{w}
	r.Hops, r.RoundTripMs, r.Measures, r.ServedBy, r.Detail = 0, 0, nil, nil, nil
	if window < len(r.NetworkWindows) {
		n := r.NetworkWindows[window]
		r.NetworkWindows = []NetworkWindow{n}
		r.Hops, r.RoundTripMs, r.Measures = n.Hops, n.RoundTripMs, n.Measures
	}
	return r
}

func utc(microseconds int64) time.Time { return time.UnixMicro(microseconds).UTC() }

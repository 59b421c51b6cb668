package diagnose_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

const mebibyte = 1 << 20

var (
	byFolder = workload{requests: 40_000, seconds: 3600, sections: []section{
		{pattern: "/img/%d.jpg", share: 0.5, objects: 8000, size: 20_000, lifetime: forever},
		{pattern: "/news/%d", share: 0.3, objects: 800, size: 8000, lifetime: 60, tracked: 0.3, tracker: "?utm_id=%x"},
		{pattern: "/feed/%d.xml", share: 0.1, objects: 100, size: 30_000, lifetime: 300},
		{pattern: "/cart/%d", share: 0.1, objects: 300, size: 2000, lifetime: private},
	}}
	// byEverything needs the extension, a deep folder, the host and the status.
	byEverything = workload{requests: 40_000, seconds: 1800, sections: []section{
		{pattern: "a.test/v/%d/seg.ts", share: 0.35, objects: 5000, size: 50_000, lifetime: forever},
		{pattern: "a.test/v/%d/index.m3u8", share: 0.2, objects: 200, size: 1000, lifetime: 4},
		{pattern: "a.test/api/v1/me/%d", share: 0.1, objects: 300, size: 3000, lifetime: private},
		{pattern: "a.test/api/v1/list/%d", share: 0.15, objects: 300, size: 30_000, lifetime: 45, tracked: 0.5, tracker: "?visit=%d"},
		{pattern: "b.test/api/v1/list/%d", share: 0.15, objects: 300, size: 30_000, lifetime: 200},
		{pattern: "a.test/v/gone%d/seg.ts", share: 0.05, objects: 50, size: 300, lifetime: 10, status: 404},
	}}
	byObject = workload{requests: 30_000, seconds: 3600, sections: []section{
		{pattern: "/o/%d", share: 1, objects: 4000, size: 20_000, lifetime: 40, varied: true},
	}}
	ranged = workload{requests: 20_000, seconds: 3600, sections: []section{
		{pattern: "/film/%d.mp4", share: 1, objects: 400, size: 20 * mebibyte, lifetime: forever, ranges: 700_000},
	}}
)

func (w workload) at(sites, requests int) workload {
	w.sites, w.requests = sites, requests
	return w
}

func mebibytes(sizes ...int64) []int64 {
	for i := range sizes {
		sizes[i] *= mebibyte
	}
	return sizes
}

func run(t *testing.T, log *traces.Trace, o diagnose.Options) *diagnose.Result {
	t.Helper()
	r, err := diagnose.Run(t.Context(), log, o)
	check(t, err)
	_, counts := r.Misses.Counts()
	var sum int64
	for _, n := range counts {
		sum += n
	}
	if want := math.Round(float64(r.Requests) * (1 - r.Logged.HitRatio)); float64(sum) != want {
		t.Errorf("the causes add up to %d, but %g requests missed", sum, want)
	}
	return r
}

// wantWithinAPoint also wants the origin's bytes within 3%.
func wantWithinAPoint(t *testing.T, what string, got, want diagnose.Ratios) {
	t.Helper()
	hits, bytes, origin := 100*(got.HitRatio-want.HitRatio), 100*(got.ByteHitRatio-want.ByteHitRatio), 100*(float64(got.OriginBytes)/float64(want.OriginBytes)-1)
	report := t.Logf
	if math.Abs(hits) > 1 || math.Abs(bytes) > 1 || math.Abs(origin) > 3 {
		report = t.Errorf
	}
	report("%s: %+.2f points of %.1f%%, %+.2f byte points of %.1f%%, origin %+.1f%%", what, hits, 100*want.HitRatio, bytes, 100*want.ByteHitRatio, origin)
}

func wantCapacity(t *testing.T, got *int64, want int64) {
	t.Helper()
	if got == nil {
		t.Errorf("found no capacity, want %d", want)
	} else if math.Abs(float64(*got)/float64(want)-1) > 0.1 {
		t.Errorf("found a capacity of %d, want %d within 10%%", *got, want)
	}
}

// TestPredictions changes each naive cache in fact, and compares that with what
// was predicted from its log before the change.
func TestPredictions(t *testing.T) {
	for _, c := range []struct {
		name     string
		workload workload
		cache    naive
		size     int64 // after the change, in MiB
	}{
		{"never full", byFolder, naive{logsExpired: true}, 20},
		{"lazy", byFolder, naive{capacities: mebibytes(20)}, 50},
		{"eager", byFolder, naive{capacities: mebibytes(12), eager: true}, 6},
		{"warm", byFolder.at(1, 80_000), naive{capacities: mebibytes(20), skipped: 0.4}, 40},
		{"warm and never full", byFolder.at(1, 80_000), naive{skipped: 0.4}, 20},
		{"fifo", byFolder, naive{capacities: mebibytes(45), fifo: true}, 90},
		{"inactive", byFolder, naive{inactive: 600}, 10},
		{"grace", byFolder, naive{capacities: mebibytes(30), grace: 10, eager: true}, 15},
		{"grace on logged lifetimes", byFolder, naive{capacities: mebibytes(10), grace: 120, eager: true, logsLifetime: true}, 30},
		{"second use", byFolder, naive{minUses: 2}, 0},
		{"largest object", byEverything, naive{capacities: mebibytes(60), largest: 256 << 10}, 30},
		{"purges", byFolder, naive{capacities: mebibytes(20), purges: 0.01}, 50},
		{"query ignored", byFolder, naive{capacities: mebibytes(20), stripQuery: true}, 50},
		{"three sites", byFolder.at(3, 60_000), naive{capacities: mebibytes(8, 16, 32)}, 24},
		{"many traits", byEverything, naive{capacities: mebibytes(40)}, 100},
		{"logged lifetimes", byObject, naive{capacities: mebibytes(12), logsLifetime: true}, 6},
		{"chunks", ranged, naive{capacities: mebibytes(800), chunk: 2 * mebibyte}, 2000},
		{"whole films", ranged, naive{capacities: mebibytes(2000)}, 4000},
	} {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			requests := c.workload.generate(1)
			log, truth := c.cache.run(t, requests)
			predict := func(o diagnose.Options, change func(*naive)) *diagnose.Result {
				r, changed := run(t, log, o), c.cache
				if !r.Reliable {
					t.Fatalf("declined: %q", r.Summary)
				}
				change(&changed)
				_, want := changed.run(t, requests)
				wantWithinAPoint(t, r.Predicted.Change, r.Predicted.Ratios, want)
				return r
			}
			r := predict(diagnose.Options{TTLScale: 4}, func(n *naive) { n.scale = 4 })
			wantWithinAPoint(t, "logged", r.Logged, truth)
			if r.Calibrated.Warm != (c.cache.skipped > 0) {
				t.Errorf("Warm is %v", r.Calibrated.Warm)
			}
			switch {
			case c.cache.capacities == nil && r.Calibrated.Capacity != nil:
				t.Errorf("found a capacity of %d in a cache without one", *r.Calibrated.Capacity)
			case len(c.cache.capacities) == 1:
				wantCapacity(t, r.Calibrated.Capacity, c.cache.capacities[0])
			}
			for site, capacity := range c.cache.capacities[:len(r.Sites)] {
				at := slices.IndexFunc(r.Sites, func(s diagnose.Site) bool { return s.Name == fmt.Sprint("edge", site) })
				wantCapacity(t, r.Sites[at].Capacity, capacity)
			}
			if c.size > 0 {
				predict(diagnose.Options{Size: replay.Size(fmt.Sprint(c.size, "MiB")), DropQuery: "utm_*,visit"}, func(n *naive) {
					n.capacities, n.stripQuery = slices.Repeat(mebibytes(c.size), max(c.workload.sites, 1)), true
				})
			}
		})
	}
}

func (w workload) wider(times int) workload {
	w.sections = slices.Clone(w.sections)
	for i := range w.sections {
		w.sections[i].objects *= times
	}
	return w
}

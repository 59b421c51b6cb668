package drive_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/drive"
	"github.com/wlab/wlab/internal/cacheserver"
	"github.com/wlab/wlab/replay"
)

const (
	runSeconds = 40
	sliceSize  = 256 << 10
)

type workload struct {
	name   string
	size   int64 // of the cache
	ranged bool
	rows   func(random *rand.Rand) []row
}

var workloads = []workload{
	{name: "images", size: 24 << 20, rows: func(random *rand.Rand) (rows []row) {
		for range 8000 {
			object := popular(random, 6000)
			rows = append(rows, row{key: fmt.Sprintf("/img/%d.jpg", object), size: sizeOf(object, 15_000, 0.8), lifetime: 86400})
		}
		return rows
	}},
	{name: "news site", size: 12 << 20, rows: func(random *rand.Rand) (rows []row) {
		for range 8000 {
			switch object, draw := popular(random, 4000), random.Float64(); {
			case draw < 0.1:
				rows = append(rows, row{key: fmt.Sprintf("/api/cart/%d", object/40), size: 900, lifetime: private})
			case draw < 0.35:
				rows = append(rows, row{key: fmt.Sprintf("/news/%d", object/10), size: sizeOf(object/10, 8000, 0.5), lifetime: 12})
			default:
				rows = append(rows, row{key: fmt.Sprintf("/static/%d.js", object), size: sizeOf(object, 12_000, 0.8), lifetime: 86400})
			}
		}
		return rows
	}},
	{name: "video segments", size: 64 << 20, rows: func(random *rand.Rand) []row {
		return viewings(random, func(title, part int) row {
			return row{key: fmt.Sprintf("/vod/%d/%d.m4s", title, part), size: sizeOf(100*title+part, 100_000, 0.3), lifetime: 86400}
		})
	}},
	{name: "video ranges", size: 64 << 20, ranged: true, rows: func(random *rand.Rand) []row {
		const length = 100_000
		return viewings(random, func(title, part int) row {
			return row{key: fmt.Sprintf("/vod/%d.mp4", title), size: 20 * length, offset: int64(part) * length, bytes: length, lifetime: 86400}
		})
	}},
}

// viewings interleaves twenty viewers, each of whom may leave after any of a
// title's twenty parts.
func viewings(random *rand.Rand, request func(title, part int) row) (rows []row) {
	var viewers [20]struct{ title, part int }
	for range 5000 {
		v := &viewers[random.IntN(len(viewers))]
		if v.part == 0 || v.part == 20 || random.Float64() < 0.1 {
			v.title, v.part = popular(random, 300), 0
		}
		rows = append(rows, request(v.title, v.part))
		v.part++
	}
	return rows
}

type server struct {
	name, policy string
	start        func(cacheserver.Config) (*cacheserver.Server, error)
}

var servers = []server{
	{"nginx", "nginx:manager=0s", cacheserver.Nginx},
	{"Varnish", "varnish:stale=0s", cacheserver.Varnish},
	{"Squid", "lru:expire=lazy:revalidate=true:block=4KiB:overhead=400", cacheserver.Squid},
}

// measure sends a workload at a steady rate over one connection. A busy machine
// only slows it, and the replay follows the times at which requests were sent.
func measure(t *testing.T, s server, w workload) *drive.Result {
	t.Helper()
	origin := listen(t)
	config := cacheserver.Config{Origin: origin.Addr().String(), Size: w.size, Prompt: true}
	policy := s.policy
	if w.ranged {
		config.Slice, policy = sliceSize, fmt.Sprintf("%s:chunk=%d", policy, sliceSize)
	}
	running, err := s.start(config)
	if errors.Is(err, cacheserver.ErrNotInstalled) {
		t.Skip(err)
	}
	check(t, err)
	defer running.Stop()
	rows := w.rows(rand.New(rand.NewPCG(1, 2)))
	result, err := drive.Run(t.Context(), build(t, rows), drive.Options{
		Target: running.URL, Listener: origin, Speed: drive.FlatOut, Connections: 1, Rate: float64(len(rows)) / runSeconds,
		Policy: policy, Size: replay.Size(fmt.Sprint(config.Size)),
	})
	check(t, err)
	if result.Errors > 0 {
		t.Errorf("%d errors: %q", result.Errors, result.Warnings)
	}
	return result
}

// TestRealServers prints the table of docs/drive.md when run with -v.
func TestRealServers(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a minute")
	}
	// The runs mostly wait, so all go at once, which t.Parallel would not allow.
	var group sync.WaitGroup
	defer group.Wait()
	for _, s := range servers {
		for _, w := range workloads {
			if !w.ranged || s.name == "nginx" {
				group.Go(func() { t.Run(s.name+"/"+w.name, func(t *testing.T) { compareWithServer(t, s, w) }) })
			}
		}
	}
}

func compareWithServer(t *testing.T, s server, w workload) {
	r := measure(t, s, w)
	hits, bytes := 100*(r.Replay.HitRatio-r.HitRatio), 100*(r.Replay.ByteHitRatio-r.ByteHitRatio)
	if math.Abs(hits) > 1 || math.Abs(bytes) > 1 {
		t.Errorf("measured %+v, replayed %+v: over a point apart", r.Ratios, r.Replay.Ratios)
	}
	d, err := diagnose.Run(t.Context(), readLog(t, logOf(t, r)), diagnose.Options{})
	check(t, err)
	if !d.Reliable || d.Calibrated.Capacity == nil || d.Misses.Evicted*100 < d.Requests {
		t.Fatalf("the measured log shows no cache that evicts: %q", d.Summary)
	}
	t.Logf("| %s | %s | %.1f%% | %+.1f | %.1f%% | %+.1f | %.1f%% |", s.name, w.name, 100*r.HitRatio, hits, 100*r.ByteHitRatio, bytes, 100*d.Calibrated.Agreement)
}

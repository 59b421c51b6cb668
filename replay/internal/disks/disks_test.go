package disks

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/periods"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

func parse(params string) (Settings, error) {
	table := spec.Table[int]{Rows: []spec.Row[int]{{Entry: catalog.Entry{Name: "server", Params: Params}}}}
	_, args, err := table.Parse("server" + params)
	if err != nil {
		return Settings{}, err
	}
	return Parse(args), args.Err()
}

func settings(t *testing.T, params string) Settings {
	t.Helper()
	s, err := parse(params)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestBadSettingsAreRefused(t *testing.T) {
	for _, params := range []string{
		"disks=0", "disks=1000", "block=0", "block=1", "block=1PB", "rate=0", "bandwidth=1e18", "disk-size=0", "article=-1",
		"deadline=0", "users=0", "users=1e18", "admit=0", "aim=2", "c=NaN", "c=1.6", "c=1:aim=5%", "replicas=none:c=1",
		"band=0%-10%", "replicas=band:band=20%-10%", "replicas=band:band=10%",
	} {
		if _, err := parse(":" + params); err == nil {
			t.Errorf("%s was accepted", params)
		}
	}
}

// zipfTally gives article i 1000/(i+1) requests.
func zipfTally(articles int) (*periods.Tally, []int32) {
	tally, ids := periods.NewTally(articles), make([]int32, articles)
	for i := range ids {
		ids[i] = int32(i)
		tally.Add(ids[i], int64(1000/(i+1)))
	}
	return &tally, ids
}

func TestLayoutStripesWithinCapacityFromDistinctStarts(t *testing.T) {
	for seed := range uint64(50) {
		random := rand.New(rand.NewPCG(seed, 0))
		tally, ids := zipfTally(30)
		batch := traces.Batch{Object: ids}
		var total int64
		for range ids {
			blocks := 1 + random.Int64N(12)
			batch.Size, total = append(batch.Size, blocks<<18), total+blocks
		}
		s := settings(t, "")
		s.Disks = 1 + random.IntN(6)
		each := (total+int64(s.Disks)-1)/int64(s.Disks) + random.Int64N(3)*random.Int64N(20)
		s.DiskSize = each << 18
		a, err := newArchive(tracetest.Build(t, batch), s, seed)
		if err != nil {
			t.Fatal(err)
		}
		a.replicate(tally, Room{Capacity: 3}.holds)
		if again := a.replicate(tally, Room{Capacity: 3}.holds); again != 0 {
			t.Errorf("seed %d: the same demand wrote %d more blocks", seed, again)
		}
		used, disks := make([]int64, s.Disks), uint32(s.Disks)
		for article, copies := range a.copies {
			starts := map[uint32]bool{}
			for _, c := range copies {
				starts[c.disk(0, disks)] = true
				for block := range a.blocks[article] {
					used[c.disk(block, disks)]++
				}
			}
			if len(copies) == 0 || len(starts) != len(copies) {
				t.Errorf("seed %d: article %d has %d copies on %d start disks", seed, article, len(copies), len(starts))
			}
		}
		for disk := range used {
			if used[disk] > each || used[disk] != each-a.layout.free[disk] {
				t.Errorf("seed %d: disk %d holds %d blocks of %d, with %d said to be free", seed, disk, used[disk], each, a.layout.free[disk])
			}
		}
	}
}

func TestArticlesThatDoNotFit(t *testing.T) {
	_, ids := zipfTally(40)
	trace := tracetest.Build(t, traces.Batch{Object: ids})
	for params, want := range map[string]string{":article=90MiB:disk-size=899MiB": "do not fit", ":article=1e18": "larger block"} {
		if _, err := New(trace, settings(t, params), Room{}, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", params, err, want)
		}
	}
	if _, err := New(trace, settings(t, ":article=90MiB:disk-size=900MiB"), Room{}, 1); err != nil {
		t.Errorf("an exact fit: %v", err)
	}
}

func TestEquation3(t *testing.T) {
	// The mean is 5 and the deviation 2.
	popularity := []float64{9, 7, 5, 5, 4, 4, 4, 2}
	for params, want := range map[string][]float64{
		":c=0.5":    {1. / 3, 1, 1, 1, 0.5, 0.5, 0.5, 0.25},
		":aim=0":    {1, 1, 1. / 3, 1. / 3, 0.25, 0.25, 0.25, 1. / 6}, // c stops at 1.5
		":aim=auto": {0.5, 2, 0.5, 0.5, 1. / 3, 1. / 3, 1. / 3, 0.2},
	} {
		if got := settings(t, params).levels(popularity, 1); !slices.Equal(got, want) {
			t.Errorf("%s: got %v, want %v", params, got, want)
		}
	}
}

func TestWhoGetsReplicas(t *testing.T) {
	tally, ids := zipfTally(10)
	trace := tracetest.Build(t, traces.Batch{Object: ids})
	for params, want := range map[string][]int{
		":replicas=hottest":           {4, 4, 1, 1, 1, 1, 1, 1, 1, 1},
		":replicas=band:band=20%-40%": {1, 1, 4, 4, 1, 1, 1, 1, 1, 1},
		// The peak is at 333; article 3 is 83 away, so its second replica (166) beats the first of article 1 (167).
		":replicas=eq3": {1, 1, 4, 3, 2, 1, 1, 1, 1, 1},
	} {
		a, err := newArchive(trace, settings(t, params+":article=1MiB:disk-size=4MiB"), 1)
		if err != nil {
			t.Fatal(err)
		}
		written := a.replicate(tally, Room{Capacity: 2}.holds)
		var got []int
		for _, copies := range a.copies {
			got = append(got, len(copies))
		}
		if !slices.Equal(got, want) || written != 6*4 {
			t.Errorf("%s: got copies %v and %d blocks written, want %v and 24", params, got, written, want)
		}
	}
}

// plainDisks sorts every block of every stream by time and keeps real queues.
func plainDisks(a *array, streams []stream) []Disk {
	type read struct {
		time  int64
		disks []uint32
	}
	var reads []read
	for _, s := range streams {
		for block := range s.blocks {
			r := read{time: s.due + int64(block)*a.playTime}
			for _, c := range s.copies {
				r.disks = append(r.disks, c.disk(block, uint32(len(a.disks))))
			}
			reads = append(reads, r)
		}
	}
	sort.SliceStable(reads, func(i, j int) bool { return reads[i].time < reads[j].time })
	counts, queues := make([]Disk, len(a.disks)), make([][]int64, len(a.disks))
	for _, r := range reads {
		wait := func(disk uint32) (total int64) {
			for _, done := range queues[disk] {
				total += min(max(done-r.time, 0), a.readTime)
			}
			return total
		}
		best := slices.MinFunc(r.disks, func(x, y uint32) int { return int(wait(x) - wait(y)) })
		counts[best].Reads++
		if delay := wait(best) + a.readTime; delay > a.deadline {
			counts[best].Late++
		} else {
			queues[best] = append(queues[best], r.time+delay)
		}
	}
	return counts
}

func TestArrayAgreesWithPlainQueues(t *testing.T) {
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 0))
		a := newArray(settings(t, ""))
		var streams []stream
		var now int64
		for range 300 {
			now += random.Int64N(40_000)
			s := stream{due: now, blocks: 1 + random.Uint32N(12), measured: true}
			for _, start := range random.Perm(4)[:1+random.IntN(3)] {
				s.copies = append(s.copies, stripe{start: uint32(start)})
			}
			if err := a.run(t.Context(), now); err != nil {
				t.Fatal(err)
			}
			a.start(s)
			streams = append(streams, s)
		}
		if err := a.run(t.Context(), math.MaxInt64); err != nil {
			t.Fatal(err)
		}
		if want := plainDisks(a, streams); !slices.Equal(a.disks, want) || want[0].Late == 0 || len(a.ring) == 64 {
			t.Errorf("seed %d: got %v, want %v with some late, and a ring that grew", seed, a.disks, want)
		}
	}
}

// play requests 40 articles in turn, of which the first few are cached.
func play(ctx context.Context, t *testing.T, params string, cached int32) (Report, error) {
	t.Helper()
	_, ids := zipfTally(40)
	server, err := New(tracetest.Build(t, traces.Batch{Object: ids}), settings(t, params), Room{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	server.StartMeasuring()
	for i := range int32(12_000) {
		if _, err := server.Request(ctx, i%40, 0, i%40 < cached); err != nil {
			return Report{}, err
		}
	}
	return server.Finish(ctx)
}

// The default disks feed 60 streams, so a third of what 90 ask for must fail.
func TestOverloadFollowsTheBandwidth(t *testing.T) {
	for _, c := range []struct {
		params               string
		cached               int32
		late, blocked, users float64
	}{
		{":users=30", 0, 0, 0, 60},
		{":users=90:admit=all", 0, 1. / 3, 0, 60},
		{":users=90:admit=all", 30, 0, 0, 240},
		{":users=90:admit=30", 0, 0, 2. / 3, 60},
	} {
		r, err := play(t.Context(), t, c.params+":replicas=none", c.cached)
		if err != nil {
			t.Fatal(err)
		}
		late, blocked := float64(r.LateBlocks)/float64(r.Blocks), float64(r.Blocked)/12_000
		if math.Abs(late-c.late) > 0.01 || math.Abs(blocked-c.blocked) > 0.01 || r.Users != c.users {
			t.Errorf("%+v: got late %.3f, blocked %.3f, users %g", c, late, blocked, r.Users)
		}
	}
}

func TestLongStreamsCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := play(ctx, t, ":article=100GB:replicas=none", 0); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// 100 one-block requests a second are well within the disks' 240, but not if
// they all come at once.
func TestWholeSecondsAreSpread(t *testing.T) {
	var batch traces.Batch
	for i := range int32(traces.BatchLen + 500) {
		batch.Object, batch.Time = append(batch.Object, i%40), append(batch.Time, int64(i/100)*second)
	}
	trace := tracetest.Build(t, batch)
	server, err := New(trace, settings(t, ":article=1KiB"), Room{}, 1)
	if err != nil {
		t.Fatal(err)
	}
	server.StartMeasuring()
	twin, last := newArrivals(trace, rand.New(rand.NewPCG(1, 0))), int64(0)
	for i, time := range batch.Time {
		now := twin.next(time)
		if now < max(last, time) || now > time+second {
			t.Fatalf("request %d of time %d arrives at %d, after one at %d", i, time, now, last)
		}
		last = now
		if _, err := server.Request(t.Context(), batch.Object[i], time, false); err != nil {
			t.Fatal(err)
		}
	}
	if r, err := server.Finish(t.Context()); err != nil || r.Blocked > 0 || r.LateBlocks > 0 {
		t.Errorf("got %+v and error %v", r, err)
	}
}

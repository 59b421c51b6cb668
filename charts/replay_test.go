package charts

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/mrc"
)

func runWithMisses(policy string, capacity, misses int64) replay.Result {
	return replay.Result{Policy: policy, Unit: replay.Objects, Capacity: capacity, Counts: replay.Counts{Requests: 100, Hits: 100 - misses, Misses: misses}}
}

func TestRankingIsMissReductionAgainstLRU(t *testing.T) {
	figures := Replay([]replay.Result{
		runWithMisses("fifo", 20, 50), runWithMisses("fifo", 10, 80),
		runWithMisses("lru", 20, 40), runWithMisses("lru", 10, 80),
		runWithMisses("belady", 20, 10), runWithMisses("belady", 10, 40),
		{Policy: "failed", Err: errors.New("no")},
	})
	if len(figures) != 2 || figures[1].Name != "ranking" {
		t.Fatalf("got %d figures, want the hit ratio and the ranking", len(figures))
	}
	h := figures[1].Drawing.(plots.Heatmap)
	if diff := cmp.Diff([]string{"belady (offline)", "lru", "fifo"}, h.Rows) + cmp.Diff([]string{"10 objects", "20 objects"}, h.Columns) +
		cmp.Diff([][]float64{{0.5, 0.75}, {0, 0}, {0, -0.25}}, h.Values); diff != "" {
		t.Error(diff)
	}
}

func TestManyPoliciesLeaveTheBestAndTheYardsticks(t *testing.T) {
	var results []replay.Result
	for _, capacity := range []int64{1, 2} {
		results = append(results, runWithMisses("lru", capacity, 99), runWithMisses("infinite", capacity, 0), runWithMisses("belady", capacity, 1))
		for i := range int64(20) {
			results = append(results, runWithMisses(fmt.Sprint("p", i), capacity, 10+i))
		}
	}
	var names []string
	for _, series := range Replay(results)[0].Drawing.(plots.Chart).Series {
		names = append(names, series.Name)
	}
	if got := strings.Join(names, " "); got != "belady (offline) p0 p1 p2 p3 p4 p5 lru" {
		t.Errorf("drew %s", got)
	}
}

func TestStaircaseHoldsItsLevelUntilTheNextStep(t *testing.T) {
	point := func(capacity int64, hits float64) mrc.Point { return mrc.Point{Capacity: capacity, HitRatio: hits} }
	got := staircase([]mrc.Point{point(1, 0.1), point(5, 0.5), point(99, 0.9)}, 2, 10)
	if want := []mrc.Point{point(2, 0.1), point(5, 0.1), point(5, 0.5), point(10, 0.5)}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

package cache

import (
	"cmp"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRankingAgainstAScan(t *testing.T) {
	for _, slots := range []int32{40, 300, 1500} {
		checkRanking(t, slots, false)
		checkRanking(t, slots, true)
	}
}

func checkRanking(t *testing.T, slots int32, latestFirst bool) {
	type ranked struct {
		rank float64
		step int
	}
	r, order := ranking{latestFirst: latestFirst}, 1
	if latestFirst {
		order = -1
	}
	held, random := map[int32]ranked{}, rand.New(rand.NewPCG(1, 1))
	for step := range 30000 {
		// Ranks drift upwards through zero, so that many but not all arrive in order.
		slot, rank := random.Int32N(slots), float64(step/50-300+random.IntN(3))/4
		switch _, has := held[slot]; {
		case !has:
			r.add(slot, rank, step%7 > 0)
			held[slot] = ranked{rank, step}
		case random.IntN(2) == 0:
			r.update(slot, rank)
			held[slot] = ranked{rank, step}
		default:
			r.remove(slot)
			delete(held, slot)
		}
		if step/3000%2 == 1 || step%int(2+slots/100) > 0 || len(held) == 0 {
			continue // long stretches without an eviction, as under a time to live
		}
		want := slices.MinFunc(slices.Collect(maps.Keys(held)), func(a, b int32) int {
			return cmp.Or(cmp.Compare(held[a].rank, held[b].rank), order*cmp.Compare(held[a].step, held[b].step))
		})
		if got := r.lowest(); got != want || r.rank(got) != held[want].rank {
			t.Fatalf("step %d: lowest is %d at %g, want %d at %g", step, got, r.rank(got), want, held[want].rank)
		}
		r.remove(want)
		delete(held, want)
	}
}

func TestRankingWithoutEvictionsStaysSmall(t *testing.T) {
	var r ranking
	r.add(0, 1, true)
	r.lowest()
	for range 10000 {
		r.add(1, 1, true)
		r.remove(1)
	}
	if cap(r.newcomers.nodes) > 200 || r.lowest() != 0 {
		t.Errorf("the queue has room for %d, and the lowest is %d", cap(r.newcomers.nodes), r.lowest())
	}
}

func TestSortNodes(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for _, n := range []int{0, 1, 13, 200, 5000} {
		for _, rankBits := range []int{0, 2, 20, 64} {
			nodes := make([]keyedSlot, n)
			for i, tick := range random.Perm(n) {
				nodes[i] = keyedSlot{sortKey{random.Uint64() >> (64 - random.IntN(rankBits+1)), uint64(tick) << (tick % 2 * 40)}, int32(i)}
			}
			want := slices.SortedFunc(slices.Values(nodes), func(a, b keyedSlot) int { return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.tick, b.tick)) })
			if sortNodes(nodes, make([]keyedSlot, n)); !slices.Equal(nodes, want) {
				t.Errorf("%d keys with ranks of %d bits are out of order", n, rankBits)
			}
		}
	}
}

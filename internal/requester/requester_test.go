package requester

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSourcesHoldTheRightRequests(t *testing.T) {
	h := NewHistory(10, 100, 1)
	for i := range int32(1000) { // the even requests are for object 0, and each is its own requester
		h.Begin(i%2, uint8(i%2), 100)
		h.End(i, 0)
	}
	situation, kind := h.Begin(0, 0, 100)
	if got, want := Describe(situation), (Situation{objectSources, 2, true, true}); got != want || kind != smallOrHot {
		t.Errorf("got %+v of kind %d, want %+v", got, kind, want)
	}
	for source, want := range map[int][]int32{
		0: {998}, 1: {996}, 2: {994, 992}, 3: {990, 988, 986, 984}, 4: {976, 960, 944, 928},
		LastOfKind: {998}, LastOfKind + 1: {994, 996}, Sources - 2: {999},
	} {
		if got := h.Source(source); !slices.Equal(got, want) {
			t.Errorf("source %d holds %v, want %v", source, got, want)
		}
	}
	if h.Begin(16, 0, 100); len(h.Source(0)) > 0 {
		t.Error("an object inherits the requesters of the one whose place it took")
	}
}

func TestSamplerDealsEveryMemberAndCopies(t *testing.T) {
	h := NewHistory(1, 0, 1)
	h.Begin(0, 0, 0)
	h.End(0, 0)
	firstRepeat, _ := h.Begin(0, 0, 0)
	alwaysCopy := make([]int64, 1+Sources)
	alwaysCopy[0], alwaysCopy[1] = int64(firstRepeat), Whole
	draws := slices.Repeat([][]int64{{0, Whole}}, Kinds)
	s := NewSampler(Weights{[]int64{1, 5}, [][][]int64{draws}, [][]int64{alwaysCopy}}, NewHistory(5, 0, 1), 10, rand.New(rand.NewPCG(1, 1)))
	var got []int32
	for i := range int32(10) {
		got = append(got, s.Choose(i%5, 0, 0))
		s.End(got[i], 0)
	}
	if want := []int32{2, 3, 4, 5, 1, 2, 3, 4, 5, 1}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAChoiceEqualsAScanOfItsWeights(t *testing.T) {
	random, got, want := rand.New(rand.NewPCG(1, 1)), rand.New(rand.NewPCG(2, 2)), rand.New(rand.NewPCG(2, 2))
	for range 200 {
		weights := make([]int64, random.IntN(60))
		for range min(len(weights), 1) * (Whole - random.IntN(2)*300) {
			weights[random.IntN(random.IntN(len(weights))+1)]++
		}
		c := newChoice(weights)
		for range 500 {
			i := 0
			for left := want.Int64N(Whole); i < len(weights) && left >= weights[i]; i++ {
				left -= weights[i]
			}
			if picked := min(c.pick(got), len(weights)); picked != i {
				t.Fatalf("picked %d of %v, want %d", picked, weights, i)
			}
		}
	}
}

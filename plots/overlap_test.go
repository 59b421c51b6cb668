package plots

import (
	"slices"
	"testing"
)

func TestCoveredLinesAreWidened(t *testing.T) {
	level := func(y float64) [][]point { return [][]point{{{0, y}, {50, y}, {100, y}}} }
	got := coverings(make([]Series, 4), [][][]point{level(10), level(40), level(10.5), level(10)})
	if want := []int{2, 0, 1, 0}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

package subsecond

import "testing"

func TestSpread(t *testing.T) {
	for name, c := range map[string]struct {
		columns [][]int64
		want    []int64
	}{
		"across columns": {[][]int64{{1e6, 2e6, 2e6, 2e6}, {2e6, 5e6}}, []int64{1e6, 2e6, 2.25e6, 2.5e6, 2.75e6, 5e6}},
		"finer times":    {[][]int64{{1e6, 1e6}, {1.5e6}}, []int64{1e6, 1e6, 1.5e6}},
	} {
		next := Spread(c.columns)
		for i, want := range c.want {
			if got := next(); got != want {
				t.Errorf("%s: time %d is %d, want %d", name, i, got, want)
			}
		}
	}
}

package slurm

import (
	"slices"
	"testing"
)

func TestArrayLimit(t *testing.T) {
	for config, want := range map[string]int{
		"":                               1001,
		"MaxArraySize            = 0\n":  0,
		"MaxArraySize = 40001\nMaxJobId": 40001,
		"MaxArraySize = 1001\nSchedulerParameters = bf_continue,max_array_tasks=50\n": 50,
	} {
		if got := arrayLimit(config); got != want {
			t.Errorf("%q: got %d, want %d", config, got, want)
		}
	}
}

func TestRanges(t *testing.T) {
	if got := ranges([]int{0, 1, 2, 5, 7, 8}); got != "0-2,5,7-8" {
		t.Error(got)
	}
}

func TestSplitOptions(t *testing.T) {
	got, err := SplitOptions(` -p short  --comment="it's $mine" --mem='4G'`)
	if want := []string{"-p", "short", "--comment=it's $mine", "--mem=4G"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
	for _, bad := range []string{`--comment="open`, "--array=1-3", "-a1", "-p x --wrap ls", "short"} {
		if _, err := SplitOptions(bad); err == nil {
			t.Errorf("accepted %q", bad)
		}
	}
}

package charts

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wlab/wlab/plots"
)

func TestPoliciesKeepTheirLooks(t *testing.T) {
	looks := func(names string) map[string]int {
		var chart plots.Chart
		for name := range strings.FieldsSeq(names) {
			chart.Series = append(chart.Series, plots.Series{Name: name})
		}
		return withPalette(&chart).(plots.Chart).Palette
	}
	first := looks("fifo lru clock sieve lfu s3fifo arc belady")
	taken := map[int]bool{}
	for name := range strings.FieldsSeq("fifo lru clock sieve lfu s3fifo arc belady") {
		look := first[name]
		if look > 7 || taken[look] {
			t.Errorf("%s has look %d, not one of the first eight to itself", name, look)
		}
		taken[look] = true
	}
	other := looks("belady sieve:ttl=1h arc:ttl=1h arc mine")
	if _, pinned := other["arc:ttl=1h"]; pinned || other["belady"] != first["belady"] || other["sieve:ttl=1h"] != first["sieve"] {
		t.Errorf("looks %v do not follow %v", other, first)
	}
}

func TestSaveWritesEachFormat(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "new")
	figures := []Figure{{Name: "empty", Drawing: plots.Chart{}}}
	if err := Save(t.Context(), dir, figures, plots.PNG, plots.PDF); err != nil {
		t.Fatal(err)
	}
	for name, start := range map[string]string{"empty.png": "\x89PNG", "empty.pdf": "%PDF"} {
		if data, err := os.ReadFile(filepath.Join(dir, name)); !strings.HasPrefix(string(data), start) {
			t.Errorf("%s does not start with %q (%v)", name, start, err)
		}
	}
}

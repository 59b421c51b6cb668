package charts

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/wlab/wlab/plots"
)

// families lists names that meet in charts, with the look of the first. Those
// most often compared come first, where the colours are furthest apart. Colours
// repeat after 16 looks, with other markers.
var families = []struct {
	first int
	names string
}{
	{0, `lru fifo s3fifo sieve arc clock lfu belady
		gdsf lirs infinite wtinylfu lhd 2q lru-k belady-size
		lecar lbf slru qdlp lfuda random prefetch-frequency car clock-pro lrfu lfu-perfect size mru hyperbolic cacheus lrb`},
	{7, "pfoo-l"},
	{0, "lce lcd mscr mscr-bc breadcrumbs edge probcache none cl4m nrr-lce nrr-lcd"},
	{16, "directory hash query semi-hash digest hierarchical hr-symmetric hr-asymmetric hr-multicast hr-hybrid-am hr-hybrid-sm"},
	{32, "caching reward-penalty src hybrid static layered layer-lfu stream-lfu stream-lru"},
	{0, "real synthetic"},
}

var palette = func() map[string]int {
	looks := map[string]int{}
	for _, family := range families {
		for i, name := range strings.Fields(family.names) {
			looks[name] = family.first + i
		}
	}
	return looks
}()

// withPalette pins the looks of a chart's policies and schemes. A name with
// parameters, such as lru-k:k=3, looks like the bare name unless that is taken.
func withPalette(drawing plots.Drawing) plots.Drawing {
	var chart plots.Chart
	switch d := drawing.(type) {
	case plots.Chart:
		chart = d
	case *plots.Chart:
		chart = *d
	default:
		return drawing
	}
	var keys []string
	for _, s := range chart.Series {
		if key := cmp.Or(s.Key, s.Name); !slices.Contains(keys, key) {
			keys = append(keys, key)
		}
	}
	pinned := map[string]int{}
	for _, key := range keys {
		name, _, _ := strings.Cut(key, ":")
		if look, ok := palette[name]; ok && (name == key || !slices.Contains(keys, name)) {
			pinned[key] = look
		}
	}
	if len(pinned) > 0 {
		maps.Copy(pinned, palette) // so that no other series looks like an absent policy
	}
	// Of two with one colour the later in the palette gives way, while colours last.
	const colours = 16
	var taken [colours]bool
	slices.SortStableFunc(keys, func(a, b string) int { return pinned[a] - pinned[b] })
	for _, key := range keys {
		if look, ok := pinned[key]; ok && taken[look%colours] && len(keys) <= colours {
			delete(pinned, key)
		} else if ok {
			taken[look%colours] = true
		}
	}
	maps.Copy(pinned, chart.Palette)
	chart.Palette = pinned
	return chart
}

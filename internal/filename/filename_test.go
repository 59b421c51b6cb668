package filename

import (
	"maps"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestFoldersGoUnlessTheyTellFilesApart(t *testing.T) {
	want := map[string]string{
		"/maps/geant.graphml:rate=1Gb/s": "geant.graphml:rate=1Gb/s",
		"tree:depth=3":                   "tree:depth=3",
		"day=1/net.gml":                  "net.gml",
		"a/same.gml":                     "a/same.gml",
		"b/same.gml":                     "b/same.gml",
	}
	if diff := cmp.Diff(want, WithoutFolders(slices.Collect(maps.Keys(want)))); diff != "" {
		t.Error(diff)
	}
}

func TestNamesDifferInMoreThanCase(t *testing.T) {
	taken := Set{}
	got := []string{taken.Take(Stem("../5% Hits")), taken.Take("5PCT-hits"), taken.Take(Stem("//"))}
	if diff := cmp.Diff([]string{"5pct-Hits", "5PCT-hits-2", "chart"}, got); diff != "" {
		t.Error(diff)
	}
}

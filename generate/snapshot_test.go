package generate_test

import (
	"crypto/sha256"
	"fmt"
	"runtime"
	"testing"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/traces"
)

func digest(trace *traces.Trace) string {
	hash := sha256.New()
	for _, r := range requests(trace) {
		fmt.Fprintln(hash, r.seconds, r.watched, r.object, r.client, r.site, r.size, r.bytes, r.layers)
	}
	return fmt.Sprintf("%x", hash.Sum(nil)[:8])
}

// This is a snapshot: the digests are of the traces that the release 6af8881 made
// from a model that it had fitted. A stored model and a seed must keep their trace.
func TestVersion1GeneratesAsItDid(t *testing.T) {
	if runtime.GOARCH != "amd64" {
		t.Skip("other processors round differently")
	}
	stored, err := model.Load("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		settings []string
		scale    float64
		want     string
	}{
		{nil, 1, "50fec4678d52401c"},
		{nil, 3, "5e338017399f4916"},
		{[]string{"law=zipf"}, 1, "0212d8ace504a649"},
		{[]string{"law=generalized_zipf"}, 2, "0667ddbcb113abd8"},
		{[]string{"law=multi_selection_zipf", "life_cycle=null"}, 1, "97d4f0c7ce850848"},
		{[]string{"law=stretched_exponential", "crowd_share=0.1"}, 1, "f3e3f4d60fb4f104"},
	} {
		if got := digest(draw(t, set(t, stored, c.settings...), generate.Options{Seed: 7, Scale: c.scale})); got != c.want {
			t.Errorf("%v at scale %v: digest %s, want %s", c.settings, c.scale, got, c.want)
		}
	}
}

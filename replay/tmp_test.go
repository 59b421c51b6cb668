package replay_test

import (
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
	"os"
	"github.com/wlab/wlab/ingest"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestTmp(t *testing.T) {
	tr, _ := traces.Open("/tmp/engine-data/z5.arrow")
	for _, p := range strings.Fields(os.Getenv("P")) {
		var d []time.Duration
		last := time.Now()
		r, _ := replay.Run(t.Context(), tr, []replay.Setup{{Policy: p, Size: "10%"}}, replay.Options{Progress: func(a, b int64) { n := time.Now(); d = append(d, n.Sub(last)); last = n }})
		d = d[5: len(d)-1]
		slices.Sort(d)
		t.Logf("%s p5 %.1f p25 %.1f p50 %.1f ns %d", p, float64(d[len(d)/20])/65536, float64(d[len(d)/4])/65536, float64(d[len(d)/2])/65536, r[0].Misses)
	}
}
func TestTmpRead(t *testing.T){ tr,_,err:=ingest.Read(t.Context(),[]string{"/tmp/engine-data/zipf-20000000-2000000."+os.Getenv("E")},ingest.Options{}); if err!=nil{t.Fatal(err)}; tr.Close()}

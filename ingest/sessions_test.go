package ingest

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/wlab/wlab/traces"
)

// viewingTotals counts viewings and sums their seconds, by title.
type viewingTotals map[string][2]float64

func (v viewingTotals) add(title string, seconds float64) {
	v[title] = [2]float64{v[title][0] + 1, v[title][1] + seconds}
}

func totalsOf(trace *traces.Trace) viewingTotals {
	totals := viewingTotals{}
	for _, b := range trace.Batches() {
		for row, id := range b.Object {
			totals.add(trace.Names(traces.Object).At(id), float64(b.Duration[row])/1e6)
		}
	}
	return totals
}

// Real players wrote these logs through nginx, and their own clocks the truth.
// In ffmpeg.log, ffmpeg plays HLS and DASH. In browsers.log, hls.js, dash.js and
// ffmpeg play eight layouts from four addresses, with seeks, switches, tokens,
// CMCD, byte ranges and live channels.
func TestSessionsOfRealPlayers(t *testing.T) {
	for _, name := range []string{"ffmpeg", "browsers"} {
		trace, summary, err := Read(t.Context(), []string{"testdata/players/" + name + ".log.zst"}, Options{Sessions: true})
		if err != nil {
			t.Fatal(err)
		}
		truth, err := os.ReadFile("testdata/players/" + name + ".tsv")
		if err != nil {
			t.Fatal(err)
		}
		got, want := totalsOf(trace), viewingTotals{}
		var seconds float64
		for line := range strings.Lines(string(truth)) {
			fields := strings.Fields(line)
			if played, err := strconv.ParseFloat(fields[3], 64); err == nil {
				want.add(fields[1], played)
				seconds += played
			}
		}
		for title, w := range want {
			if g := got[title]; g[0] != w[0] || math.Abs(g[1]/w[1]-1) > 0.25 {
				t.Errorf("%s: %s has %v viewings and seconds, want %v", name, title, g, w)
			}
		}
		if s := summary.Sessions; s.Titles != len(want) || s.Sessions != trace.Len() || s.LeftOut != 0 || math.Abs(s.SecondsPlayed/seconds-1) > 0.1 {
			t.Errorf("%s: got %+v, want %d titles and %.0f s", name, s, len(want), seconds)
		}
		_ = trace.Close()
	}
}

// twoViewers share an address and fetch at full speed, so only CMCD shows the seconds.
func twoViewers() string {
	log := "time,client,object,bytes,status\n1700000000,a,/logo.png,500,200\n1700000000,a,/show/7/missing1.ts,0,404\n"
	for n := range 5 {
		for _, sid := range []string{"x", "y"} {
			log += fmt.Sprintf("%d,a,/show/7/1080p/%d.m4s?CMCD=d%%3D2500%%2Csid%%3D%s,1000,200\n", 1_700_000_000+n/4, n, sid)
		}
	}
	return log
}

func TestSessionOptions(t *testing.T) {
	for _, c := range []struct {
		options Options
		title   string
	}{
		{Options{}, "/show/7"},
		{Options{Title: regexp.MustCompile(`/show/(\d+)/`)}, "7"},
		{Options{Anonymize: true, Jobs: 1}, ""},
	} {
		c.options.Sessions = true
		trace, summary, err := ReadFrom(t.Context(), "log", strings.NewReader(twoViewers()), c.options)
		if err != nil {
			t.Fatal(err)
		}
		if c.options.Anonymize {
			c.title = trace.Names(traces.Object).At(0)
		}
		// Both fetch to the end, five segments of 2.5 s.
		if got := totalsOf(trace); got[c.title] != [2]float64{2, 25} || c.options.Anonymize && strings.Contains(c.title, "show") {
			t.Errorf("got %v, want 2 viewings of %s for 25 s", got, c.title)
		}
		if b := trace.Batches()[0]; b.Bytes[0] != 5000 || b.Size[0] != 5000 || summary.Sessions.LeftOut != 2 {
			t.Errorf("got %+v and %+v", b, summary.Sessions)
		}
		_ = trace.Close()
	}
}

func TestSessionsStayAsTheyAre(t *testing.T) {
	const log = "time,object,duration\n1700000000,/film.mp4,90\n1700000001,/film.mp4,30\n"
	trace, _, err := ReadFrom(t.Context(), "log", strings.NewReader(log), Options{Sessions: true})
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	if got := totalsOf(trace)["/film.mp4"]; got != [2]float64{2, 120} {
		t.Errorf("got %v", got)
	}
}

func TestNoSessions(t *testing.T) {
	for _, c := range []struct{ log, title, want string }{
		{"time,object\n1700000000,/a.html\n", "", "found no request for a video segment or file"},
		{"time,object\n1700000000,/a/master.m3u8\n", "", "found no request for a video segment or file"},
		{"object,size\n/a/1.ts,5\n", "", "needs times"},
		{twoViewers(), "film", "Options.Title matches no video"},
	} {
		o := Options{Sessions: true}
		if c.title != "" {
			o.Title = regexp.MustCompile(c.title)
		}
		if _, _, err := ReadFrom(t.Context(), "log", strings.NewReader(c.log), o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

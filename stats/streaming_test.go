package stats_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/stats"
)

func describeStreaming(t *testing.T, csv string, o ingest.Options) *stats.Streaming {
	t.Helper()
	trace, _, err := ingest.ReadFrom(t.Context(), "log", strings.NewReader(csv), o)
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	s, err := stats.DescribeStreaming(t.Context(), trace)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// fourViewers play a title of ten 10 s segments, a segment at a time. They start
// 20 s apart, and fetch 10, 10, 5 and 2 segments; the last takes the small rendition.
func fourViewers() string {
	var log strings.Builder
	log.WriteString("time,client,object,size\n")
	for viewer, segments := range []int{10, 10, 5, 2} {
		start, rendition, size := 1_700_000_000+20*viewer, "720p", 1_000_000
		if viewer == 3 {
			rendition, size = "360p", 250_000
		}
		fmt.Fprintf(&log, "%d,c%d,/film/master.m3u8,1\n", start, viewer)
		for n := range segments {
			fmt.Fprintf(&log, "%d,c%d,/film/%s/%d.ts?token=%d,%d\n", start+10*n, viewer, rendition, n, viewer, size)
		}
	}
	return log.String()
}

func TestStreamingOfSegments(t *testing.T) {
	s := describeStreaming(t, fourViewers(), ingest.Options{})
	if s == nil || len(s.Renditions) != 2 || len(s.Prefixes) != 4 {
		t.Fatalf("got %+v", s)
	}
	const bytes = 25.5e6
	for name, pair := range map[string][2]float64{
		"viewings":         {float64(s.Viewings), 4},
		"seconds":          {s.SecondsPlayed, 100 + 100 + 45 + 15},
		"length":           {s.Top[0].Seconds, 100},
		"retention at 10%": {s.Retention[10], 1},
		"retention at 30%": {s.Retention[30], 0.75},
		"retention at end": {s.Retention[100], 0.5},
		"peak":             {float64(s.Audience.Peak), 4},
		"peak's time":      {float64(s.Audience.PeakAt.Unix()), 1_700_000_060},
		"360p's time":      {s.Renditions[0].TimeShare, 2.0 / 27},
		"720p's bit rate":  {s.Renditions[1].BitsPerSecond, 800_000},
		"room for 30 s":    {float64(s.Prefixes[1].Size), 3.5e6},
		"hits of 30 s":     {s.Prefixes[1].ByteHitRatio, 6e6 / bytes},
		"room for all":     {float64(s.Prefixes[3].Size), 10.5e6},
		"hits of all":      {s.Prefixes[3].ByteHitRatio, 15e6 / bytes},
	} {
		if math.Abs(pair[0]-pair[1]) > 1e-6 {
			t.Errorf("%s: got %v, want %v", name, pair[0], pair[1])
		}
	}
	if want := "There are 4 viewings of 1 title."; !strings.HasPrefix(s.Summary(), want) || len(s.Tables()) != 3 {
		t.Errorf("got %q and %d tables", s.Summary(), len(s.Tables()))
	}
}

func TestStreamingOfSessionRows(t *testing.T) {
	s := describeStreaming(t, fourViewers(), ingest.Options{Sessions: true})
	if s.Viewings != 4 || math.Abs(s.Top[0].Seconds-100) > 0.01 || s.Retention[30] != 0.75 || s.Audience.Peak != 4 {
		t.Errorf("got %+v", s)
	}
	// The first viewer fetches all that the others play: 1, 0.45 and 0.15 of the title.
	if got, want := s.Prefixes[len(s.Prefixes)-1].ByteHitRatio, 1.6/2.6; math.Abs(got-want) > 1e-3 {
		t.Errorf("whole titles hit %v, want %v", got, want)
	}
}

func TestOtherLogsAreNotStreaming(t *testing.T) {
	for name, rows := range map[string]string{
		"pages":       "1,/a.html,100\n2,/b.png,900\n",
		"whole films": "1,/a.mp4,9000000\n200,/b.mp4,9000000\n",
		"mostly not":  "1,/t/1.ts,9000\n5,/t/2.ts,9000\n9,/t/3.ts,9000\n9,/disk.iso,90000000\n",
	} {
		if s := describeStreaming(t, "time,object,size\n"+rows, ingest.Options{}); s != nil {
			t.Errorf("%s: got %+v", name, s)
		}
	}
}

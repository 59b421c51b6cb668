package generate_test

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/fit"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/traces"
)

func streamModel(t *testing.T, preset string, settings ...string) *model.Model {
	t.Helper()
	m, err := generate.Preset(preset)
	for _, setting := range settings {
		key, value, _ := strings.Cut(setting, "=")
		err = errors.Join(err, m.Set(key, value))
	}
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func delivered(t *testing.T, m *model.Model, sessions int64, how generate.Delivery) *traces.Trace {
	t.Helper()
	trace, err := generate.Trace(t.Context(), m, generate.Options{Requests: sessions, Seed: 3, Deliver: how})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = trace.Close() })
	return trace
}

func readBack(t *testing.T, requests *traces.Trace, file string) *traces.Trace {
	t.Helper()
	path := filepath.Join(t.TempDir(), file)
	if err := requests.Save(t.Context(), path); err != nil {
		t.Fatal(err)
	}
	sessions, _, err := ingest.Read(t.Context(), []string{path}, ingest.Options{Sessions: true})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = sessions.Close() })
	return sessions
}

// watchTimes returns the seconds of each title's sessions, in order.
func watchTimes(trace *traces.Trace) map[string][]float64 {
	times := map[string][]float64{}
	for _, b := range trace.Batches() {
		for row, id := range b.Object {
			title := strings.TrimPrefix(trace.Names(traces.Object).At(id), "/")
			times[title] = append(times[title], float64(b.Duration[row])/1e6)
		}
	}
	return times
}

// A log shows when a viewer left to within a segment, or a buffer at a title's end.
func TestDeliveredSessionsReadBack(t *testing.T) {
	short := []string{"objects=40", "duration=2h", "clients=100", "length=5m"}
	for _, c := range []struct {
		preset   string
		settings []string
		how      generate.Delivery
		file     string
	}{
		{"hls-vod", short, generate.HLS, "a.log"},
		{"hls-vod", short, generate.DASH, "a.csv"},
		{"hls-vod", short, generate.Ranges, "a.log"},
		{"hls-live", []string{"length=5m"}, generate.HLS, "a.arrow"},
		{"hls-live", []string{"length=5m"}, generate.DASH, "a.log"},
		{"medisyn", nil, generate.HLS, "a.arrow"},
		{"medisyn", nil, generate.Ranges, "a.csv"},
		{"vod", nil, generate.HLS, "a.arrow"},
	} {
		t.Run(c.preset+"/"+string(c.how), func(t *testing.T) {
			const sessions = 200
			m := streamModel(t, c.preset, c.settings...)
			want, got := watchTimes(delivered(t, m, sessions, "")), watchTimes(readBack(t, delivered(t, m, sessions, c.how), c.file))
			if !maps.EqualFunc(want, got, func(a, b []float64) bool { return len(a) == len(b) }) {
				t.Fatalf("got the sessions %v, want %v", got, want)
			}
			var misses []float64
			var sum, wantSum float64
			for title, times := range want {
				for i, seconds := range times {
					misses, sum, wantSum = append(misses, math.Abs(got[title][i]-seconds)), sum+got[title][i], wantSum+seconds
				}
			}
			slices.Sort(misses)
			if p := cmp.Or(m.Streams, &model.Streams{}).Player.WithDefaults(); misses[sessions/2] > p.SegmentSeconds || misses[sessions*95/100] > p.BufferSeconds+p.SegmentSeconds || math.Abs(sum/wantSum-1) > 0.05 {
				t.Errorf("%.0f s in all, want %.0f; a session is off by %.1f s, and one in 20 by %.1f", sum, wantSum, misses[sessions/2], misses[sessions*95/100])
			}
		})
	}
}

func TestModelOfDeliveredSessions(t *testing.T) {
	m := streamModel(t, "hls-vod", "objects=30", "length=10m", "streams.watching.complete=0.4")
	fitted, err := fit.Fit(t.Context(), readBack(t, delivered(t, m, 1000, generate.HLS), "a.arrow"), fit.Options{LifeObjects: 100})
	if err != nil {
		t.Fatal(err)
	}
	s := fitted.Streams
	var length, rate float64
	for _, class := range s.Durations {
		length += class.Share * class.MeanSeconds
	}
	for _, r := range s.BitRates {
		rate += r.Share * r.BitsPerSecond
	}
	if math.Abs(length/600-1) > 0.03 || math.Abs(rate/m.Streams.BitRates[0].BitsPerSecond-1) > 0.1 || math.Abs(s.Watching.Complete-0.4) > 0.07 {
		t.Errorf("length %.0f s, %.0f bit/s, %.2f complete; want 600, 4168000, 0.4", length, rate, s.Watching.Complete)
	}
	if twin := delivered(t, fitted, 100, generate.DASH); readBack(t, twin, "b.arrow").Len() != 100 {
		t.Error("the fitted model's sessions do not read back")
	}
}

// Sessions that play to the end fetch each byte once, whatever the delivery.
func TestDeliveryKeepsTheBytes(t *testing.T) {
	m := streamModel(t, "vod")
	sum := func(trace *traces.Trace) (bytes float64) {
		for _, b := range trace.Batches() {
			column := b.Size
			if b.Bytes != nil {
				column = b.Bytes
			}
			for _, n := range column {
				bytes += float64(n)
			}
		}
		return bytes
	}
	want := sum(delivered(t, m, 500, ""))
	for how, tolerance := range map[generate.Delivery]float64{generate.Ranges: 0, generate.HLS: 0.05, generate.DASH: 0.05} {
		if got := sum(delivered(t, m, 500, how)); math.Abs(got/want-1) > tolerance {
			t.Errorf("%s sends %.0f bytes, want %.0f", how, got, want)
		}
	}
}

func TestDeliveryIsRefused(t *testing.T) {
	for _, c := range []struct {
		m    *model.Model
		how  generate.Delivery
		want string
	}{
		{streamModel(t, "zipf"), generate.HLS, "needs a model of streams"},
		{streamModel(t, "hls-live"), generate.Ranges, "a live channel is no file"},
		{streamModel(t, "vod"), "hsl", `did you mean "hls"`},
		{streamModel(t, "vod", "length=1000d", "requests=1e9"), generate.HLS, "temporary space"},
	} {
		if _, err := generate.Trace(t.Context(), c.m, generate.Options{Deliver: c.how}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

package media

import (
	"fmt"
	"slices"
	"testing"
)

func scan(keys []string) *Catalog {
	return Scan(len(keys), func(id int32) string { return keys[id] }, func(int32, Path, string) {})
}

func TestKinds(t *testing.T) {
	for key, want := range map[string]Kind{
		"/a/master.M3U8?token=1": Manifest, "/a.ism/Manifest": Manifest, "/a.ism/manifest(format=mpd-time-csf)": Manifest, "/a.ism/.mpd": Manifest,
		"/a/seg1.ts": Segment, "/a/seg_1.mp4": Segment, "/a.ism/QualityLevels(1)/Fragments(video=0)": Segment, "/a/0_Seg1-Frag2": Segment,
		"/a/init-stream0.m4s": Extra, "/a/film_720pinit.cmfv": Extra, "/a/en_1.vtt": Extra, "/a/Fragments(video=i,format=mpd-time-csf)": Extra,
		"/v243.mp4": File, "/infinity.mp4": File, "/a/whole.ts": File,
		"/index.html": Other, "17": Other, "": Other, "/manifest.json": Other, "/a.mp4/": Other,
	} {
		c, got := scan([]string{key}), Other
		if name := c.Paths[0].Name; name >= 0 {
			got = c.Names[name].Kind
		}
		if got != want {
			t.Errorf("%q is of kind %d, want %d", key, got, want)
		}
	}
}

// Each pattern takes a rendition and then a segment's number.
func TestNextSegments(t *testing.T) {
	for pattern, step := range map[string]int{
		"/t/%d/seg%03d.ts":                              1,
		"/t/chunk-stream%d-%05d.m4s":                    1,
		"/t/segment_%d_%d.ts":                           1,
		"/t/seg-%[2]d-f%[1]d-v1-a1.ts":                  1,
		"/t/segment%[2]d_%[1]d_av.ts?token=x":           1,
		"/t/%[2]d-%[1]d.ts":                             1,
		"/t/media_w12345678_b%d000_%d.ts":               1,
		"/t/index_video_%d_0_%d.mp4":                    1,
		"/t/stream_%d%d.ts":                             1,
		"/t/%d/seg-%d-%[2]d7a8f3b2c1.ts":                1,
		"/t/%d/20240101T1200%02d-%[2]d.ts":              1,
		"/t/t-video=%d000-%d.dash":                      2400,
		"/t/QualityLevels(%d)/Fragments(video=%d)":      20_000_000,
		"/t/chunk_ctvideo_ridp0a0r%d_cs%d_w123_mpd.m4s": 360_000,
	} {
		keys := []string{"/t/master.m3u8", "/t/stream_0.m3u8", "/t/stream_1.m3u8", "/t/stream_2.m3u8", "/logo.png"}
		want := slices.Repeat([]int32{NotSegment}, len(keys))
		const renditions, missing, segments = 3, 12, 16
		for n := range segments {
			for r := 0; r < renditions && n != missing; r++ {
				next := int32(len(keys) + renditions)
				if n+1 == missing || n+1 == segments {
					next = Unrequested
				}
				keys, want = append(keys, fmt.Sprintf(pattern, r, n*step)), append(want, next)
			}
		}
		if got := NextSegments(len(keys), func(id int32) string { return keys[id] }); !slices.Equal(got, want) {
			t.Errorf("%s:\n got %v\nwant %v", pattern, got, want)
		}
	}
}

func TestNumberedFilmsAreNoSegments(t *testing.T) {
	next := NextSegments(20, func(id int32) string { return fmt.Sprintf("/films/%d.mp4", id) })
	if slices.Max(next) != NotSegment {
		t.Errorf("got %v", next)
	}
}

package sessions

import (
	"context"
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"path"
	"regexp"
	"slices"
	"testing"
)

var packagers = []packager{
	{name: "ffmpeg HLS", master: "/vod/{t}/master.m3u8", playlist: "/vod/{t}/{p}/index.m3u8", video: "/vod/{t}/{p}/seg{n}.ts"},
	{name: "ffmpeg HLS, default names", master: "/vod/{t}/play.m3u8", playlist: "/vod/{t}/out_{r}.m3u8", video: "/vod/{t}/out_{r}{n}.ts"},
	{name: "numbered folders", master: "/{t}/index.m3u8", playlist: "/{t}/{r}/index.m3u8", video: "/{t}/{r}/{n}.ts"},
	{name: "one folder", master: "/hls/{t}.m3u8", playlist: "/hls/{t}_v{r}.m3u8", video: "/hls/{t}_v{r}_{N}.ts"},
	{name: "one folder, title last", master: "/hls/master_{t}.m3u8", playlist: "/hls/v{r}_{t}.m3u8", video: "/hls/v{r}_{t}_{N}.ts"},
	{name: "rendition first", master: "/masters/{t}.m3u8", playlist: "/{p}/{t}/list.m3u8", video: "/{p}/{t}/part-{n}.ts"},
	{name: "ffmpeg DASH", master: "/{t}/out.mpd", init: "/{t}/init-stream{r}.m4s", video: "/{t}/chunk-stream{r}-{N}.m4s", audio: "/{t}/chunk-stream{r}-{N}.m4s"},
	{name: "DASH by time", master: "/{t}/{t}.mpd", init: "/{t}/{r}/header.mp4", video: "/{t}/{r}/{time}.m4s", audio: "/{t}/{r}/{time}.m4s"},
	{name: "Shaka", master: "/{t}/h264_master.m3u8", playlist: "/{t}/h264_{p}.m3u8", init: "/{t}/h264_{p}/init.mp4", video: "/{t}/h264_{p}/{n}.m4s",
		audioList: "/{t}/audio.m3u8", audio: "/{t}/audio/{n}.m4s"},
	{name: "Bento4", master: "/{t}/output/stream.mpd", video: "/{t}/output/video/avc1/{r}/seg-{n}.m4s", audio: "/{t}/output/audio/en/mp4a.40.2/seg-{n}.m4s"},
	{name: "Apple", master: "/{t}/{t}_variant.m3u8", playlist: "/{t}/gear{r}/prog_index.m3u8", video: "/{t}/gear{r}/fileSequence{n}.ts"},
	{name: "Wowza", master: "/vod/mp4:{t}.mp4/playlist.m3u8", playlist: "/vod/mp4:{t}.mp4/chunklist_w{w}_b{b}.m3u8", video: "/vod/mp4:{t}.mp4/media_w{w}_b{b}_{n}.ts"},
	{name: "Unified", master: "/{t}.ism/.m3u8", playlist: "/{t}.ism/{t}-audio=96000-video={b}.m3u8", video: "/{t}.ism/{t}-audio=96000-video={b}-{n}.ts"},
	{name: "Unified DASH", master: "/{t}.ism/.mpd", init: "/{t}.ism/dash/{t}-x={b}.dash", video: "/{t}.ism/dash/{t}-video={b}-{time}.dash", audio: "/{t}.ism/dash/{t}-audio={b}-{time}.dash"},
	{name: "MediaPackage", master: "/out/v1/{T}/index.m3u8", playlist: "/out/v1/{T}/index_{r}.m3u8", video: "/out/v1/{T}/index_{r}_{n}.ts?m=1700000000"},
	{name: "MediaPackage VOD", master: "/out/v1/{T}/5f1e0a9b7c/index.m3u8", playlist: "/out/v1/{T}/77c1d2e3a0/index_{r}.m3u8", video: "/out/v1/{T}/9a0b1c2d3e/index_video_{r}_0_{n}.mp4"},
	{name: "MediaConvert", master: "/out/{t}.m3u8", playlist: "/out/{t}_{p}.m3u8", init: "/out/{t}_{p}init.cmfv", video: "/out/{t}_{p}_{N}.cmfv", audioList: "/out/{t}_{p}.m3u8", audio: "/out/{t}_{p}_{N}.cmfa"},
	{name: "nginx-vod", master: "/hls/{t}_,a,b,.mp4.urlset/master.m3u8", playlist: "/hls/{t}_,a,b,.mp4.urlset/index-f{r}-v1-a1.m3u8", video: "/hls/{t}_,a,b,.mp4.urlset/seg-{n}-f{r}-v1-a1.ts"},
	{name: "Kaltura", master: "/p/1/playManifest/entryId/{T}/format/applehttp/a.m3u8", playlist: "/hls/p/1/serveFlavor/entryId/{T}/flavorId/{R}/name/a.mp4/index.m3u8",
		video: "/hls/p/1/serveFlavor/entryId/{T}/flavorId/{R}/name/a.mp4/seg-{n}-v1-a1.ts"},
	{name: "Akamai", master: "/i/{t}.csmil/master.m3u8?hdnts={k}", playlist: "/exp={e}~hmac={k}/i/{t}.csmil/index_{r}_av.m3u8", video: "/exp={e}~hmac={k}/i/{t}.csmil/segment{n}_{r}_av.ts"},
	{name: "Mux", master: "/{T}.m3u8", playlist: "/{R}/rendition.m3u8?signature={k}", video: "/v1/chunk/x{R}/{n}.ts?signature={x}"},
	{name: "Cloudflare", master: "/{T}/manifest/video.m3u8", playlist: "/{T}/manifest/stream_t1_r{b}.m3u8", video: "/{T}/video/{b}/seg_{n}.mp4?p={x}", audioList: "/{T}/manifest/stream_t2.m3u8", audio: "/{T}/audio/131/seg_{n}.mp4?p={x}"},
	{name: "Smooth", master: "/{t}.ism/Manifest", video: "/{t}.ism/QualityLevels({b})/Fragments(video={time})", audio: "/{t}.ism/QualityLevels({b})/Fragments(audio={time})"},
	{name: "token first", master: "/{k}/{T}/master.m3u8", playlist: "/{k}/{T}/{p}.m3u8", video: "/{k}/{T}/{p}_{n}.ts"},
	{name: "token last", master: "/v/{t}/manifest.mpd", video: "/v/{t}/{k}/v{r}/{n}.m4s", audio: "/v/{t}/{k}/a0/{n}.m4s"},
	{name: "secure link", master: "/{k}/{e}/{t}/master.m3u8", playlist: "/{k}/{e}/{t}/{b}/i.m3u8", video: "/{k}/{e}/{t}/{b}/s{n}.ts"},
	{name: "each request signed", master: "/{x}/{t}/master.m3u8", playlist: "/{x}/{t}/{p}/index.m3u8", video: "/{x}/{t}/{p}/seg{n}.ts"},
	{name: "CMCD", master: "/{t}/a.mpd", video: "/{t}/{r}_{n}.m4s?CMCD=bl%3D{w}%2Cot%3Dv%2Csid%3D%22{k}%22", audio: "/{t}/{r}_{n}.m4s?CMCD=ot%3Da%2Csid%3D%22{k}%22"},
	{name: "title in the query", master: "/play/master.m3u8?asset={t}&token={k}", playlist: "/play/{p}.m3u8?asset={t}", video: "/play/{p}/video.ts?asset={t}&seq={n}"},
	{name: "manifest by query", master: "/manifest.mpd?id={T}", video: "/media/{t}/{b}/{N}.m4s", audio: "/media/{t}/{b}/{N}.m4s"},
	{name: "viewer's id in the query", master: "/{t}/master.m3u8?id={w}", playlist: "/{t}/{p}/index.m3u8?id={w}", video: "/{t}/{p}/{n}.ts?id={w}"},
	{name: "two hosts", master: "https://www.example.com/watch/{t}.m3u8", playlist: "https://cdn.example.com/{t}/{r}/index.m3u8", video: "https://cdn.example.com/{t}/{r}/{n}.ts"},
	{name: "ffmpeg CMAF", master: "/{t}/master.m3u8", playlist: "/{t}/media_{r}.m3u8", video: "/{t}/chunk-stream{r}-{N}.m4s", audioList: "/{t}/media_{r}.m3u8", audio: "/{t}/chunk-stream{r}-{N}.m4s"},
	{name: "short token", master: "/session-{w}/{t}/master.m3u8", playlist: "/session-{w}/{t}/v{r}/prog.m3u8", video: "/session-{w}/{t}/v{r}/{t}_{n}.ts"},
	{name: "one playlist", master: "/hls/{t}.m3u8", video: "/hls/{t}-{n}.ts"},
	{name: "all in the query", master: "/s/{t}/manifest.mpd", video: "/s/{t}/chunk.m4s?rep={r}&seq={n}", audio: "/s/{t}/chunk.m4s?rep={r}&seq={n}"},
	{name: "named rendition first", master: "/hls/master/{t}.m3u8", playlist: "/hls/{q}/{t}/index.m3u8", video: "/hls/{q}/{t}/{n}.ts"},
	{name: "unknown words", master: "/p/{t}/play.m3u8", playlist: "/p/{t}/{b}/list.m3u8", init: "/p/{t}/{b}/head.mp4", video: "/p/{t}/{b}/piece{n}.m4s"},
	{name: "no manifests", video: "/{t}/{p}/seg{n}.m4s", audio: "/{t}/audio/seg{n}.m4s"},
	{name: "HLS in ranges", master: "/{t}/master.m3u8", playlist: "/{t}/stream_{r}.m3u8", video: "/{t}/stream_{r}.ts", ranged: true},
	{name: "DASH in ranges", master: "/{t}/manifest.mpd", video: "/{t}/track_{r}.mp4", audio: "/{t}/track_{r}.mp4", ranged: true},
	{name: "progressive", video: "/films/{t}_{p}.mp4", ranged: true},
}

var plainScene = scene{name: "plain", viewings: 60, clients: 5000, seconds: 900, segment: 4, buffer: 30, burst: 1, switches: 0.04, seeks: 0.01}

func changed(name string, change func(*scene)) scene {
	s := plainScene
	s.name = name
	change(&s)
	return s
}

var scenes = []scene{
	plainScene,
	changed("copies", func(s *scene) { s.copies, s.segment, s.buffer = true, 6, 12 }),
	changed("bursts", func(s *scene) { s.segment, s.burst, s.buffer = 2, 6, 24 }),
	changed("shared addresses", func(s *scene) { s.clients = 5 }),
	changed("one address", func(s *scene) { s.clients = 1 }),
	changed("under way", func(s *scene) { s.cut, s.viewings = 200, 100 }),
	changed("live", func(s *scene) { s.live = true }),
	changed("live, shared addresses", func(s *scene) { s.live, s.clients = true, 5 }),
}

func find(t *testing.T, log *Log, title *regexp.Regexp) (viewings []Viewing, titles map[string]Title) {
	t.Helper()
	found, err := Find(t.Context(), log, title)
	if err != nil {
		t.Fatal(err)
	}
	defer found.Close()
	viewings, titles = slices.Collect(found.Viewings()), map[string]Title{}
	for _, v := range viewings {
		titles[found.Titles[v.Title].Name] = found.Titles[v.Title]
	}
	return viewings, titles
}

// knownLimits miss the bounds. Many viewers share an address there, and neither
// the paths nor a master playlist say which title, or which viewer, is which.
var knownLimits = []string{
	"no manifests/live, shared addresses", "one playlist/live, shared addresses", "Mux/live, shared addresses",
	"one folder, title last/one address", "manifest by query/one address",
}

var allScenes = flag.Bool("all-scenes", false, "try every layout in every scene")

// Viewers with an address each must be counted exactly, and others within 5%.
func TestLayoutsAndScenes(t *testing.T) {
	for i, p := range packagers {
		for j, s := range scenes {
			if s.live && p.ranged || slices.Contains(knownLimits, p.name+"/"+s.name) {
				continue
			}
			// Every layout meets the plain scene, and a third of the others in turn.
			if j > 0 && (i+j)%3 != 0 && !*allScenes {
				continue
			}
			t.Run(p.name+"/"+s.name, func(t *testing.T) {
				log, truth := simulate(p, s, 1)
				viewings, titles := find(t, log, nil)
				var seconds, slack float64
				wantTitles, wantSeconds := map[int]bool{}, sumPlayed(truth)
				for _, v := range truth {
					wantTitles[v.title] = true
				}
				for _, v := range viewings {
					seconds += v.Seconds
				}
				if s.clients < 10 || s.cut > 0 {
					slack = 0.05 * float64(len(truth))
				}
				if math.Abs(float64(len(viewings)-len(truth))) > slack || len(titles) != len(wantTitles) || math.Abs(seconds/wantSeconds-1) > 0.1 {
					t.Errorf("%d viewings of %d titles for %.0f s; want %d of %d for %.0f s", len(viewings), len(titles), seconds, len(truth), len(wantTitles), wantSeconds)
				}
				for name, title := range titles {
					if title.Live != s.live && p.master != "" || !p.ranged && title.SegmentSeconds != s.segment {
						t.Fatalf("%s: %+v", name, title)
					}
				}
			})
		}
	}
}

func TestEachViewing(t *testing.T) {
	log, truth := simulate(packagers[0], plainScene, 2)
	viewings, titles := find(t, log, nil)
	var bytes int64
	for _, want := range truth {
		i := slices.IndexFunc(viewings, func(v Viewing) bool {
			return int(v.Client) == want.client && math.Abs(float64(v.Start/second-logStart)-want.start) <= 1
		})
		if i < 0 {
			t.Fatalf("no viewing for %+v", want)
		}
		// One who leaves with the title's end in the buffer is taken to have played it.
		if got := viewings[i].Seconds - want.seconds; got < -plainScene.segment-1 || got > plainScene.buffer {
			t.Errorf("%+v played %.1f s", want, viewings[i].Seconds)
		}
		bytes += viewings[i].Bytes
	}
	for _, sent := range log.Batches[0].Bytes {
		bytes -= sent
	}
	if bytes != 0 {
		t.Errorf("the viewings have %d bytes more than the log", bytes)
	}
	if got := titles["/vod/alien"]; !got.Whole || math.Abs(got.Seconds-titleLength(0)) > 1 {
		t.Errorf("got %+v, want a length of %v", got, titleLength(0))
	}
}

// Without numbers there is no length and no end, but viewers still keep their pace.
func TestHashesForNames(t *testing.T) {
	for _, video := range []string{"/{t}/{b}/{h}.ts", "/{t}/{r}/part_{h}.m4s", "/{t}/{p}/{h}-{h}-{h}.ts"} {
		for _, s := range []scene{plainScene, scenes[len(scenes)-2]} {
			log, truth := simulate(packager{master: "/{t}/play.m3u8", playlist: path.Dir(video) + "/list.m3u8", video: video}, s, 1)
			viewings, titles := find(t, log, nil)
			var ratio float64
			for _, v := range viewings {
				ratio += v.Seconds
			}
			if ratio /= sumPlayed(truth); len(viewings) != len(truth) || len(titles) != simulatedTitles || math.Abs(ratio-1) > 0.25 {
				t.Errorf("%s, %s: %d viewings of %d titles, with %.2f of the seconds", video, s.name, len(viewings), len(titles), ratio)
			}
		}
	}
}

func sumPlayed(truth []played) (seconds float64) {
	for _, v := range truth {
		seconds += v.seconds
	}
	return seconds
}

func TestTitlePattern(t *testing.T) {
	log, _ := simulate(packagers[0], plainScene, 1)
	_, titles := find(t, log, regexp.MustCompile(`^/vod/(alien|ep)`))
	if _, has := titles["ep"]; !has || len(titles) != 2 {
		t.Errorf("got %v, want alien and ep", titles)
	}
}

func TestDownloadsShowNoSeconds(t *testing.T) {
	log, truth := simulate(packagers[0], changed("", func(s *scene) { s.buffer = 1e6 }), 1)
	viewings, _ := find(t, log, nil)
	if len(viewings) != len(truth) || slices.ContainsFunc(viewings, func(v Viewing) bool { return v.Seconds != 0 || v.Share == 0 }) {
		t.Errorf("got %+v", viewings)
	}
}

func TestCancel(t *testing.T) {
	log, _ := simulate(packagers[0], plainScene, 1)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Find(ctx, log, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// Whatever the log, each request counts at most once, and every figure is finite.
func TestRandomLogs(t *testing.T) {
	words := []string{"", "a", "7", "720p", "audio", "master", "index_1", "seg-3", "0", "999999999999999999", "3f9c2a7b11d0", "#", "é", "exp=1", "init", "x_w12345"}
	endings := []string{".ts", ".m4s", ".mp4", ".m3u8", ".mpd", ".vtt", "/Manifest", "/Fragments(video=5)", ".ts?id=4&seq=2", ".m4s?CMCD=sid%3Da%2Cd%3D9", ""}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 2))
		pick := func(from []string) string { return from[random.IntN(len(from))] }
		b, ids := Batch{Keep: func(row int) bool { return row%17 != 3 }}, numberer{}
		var keys []string
		var now, sent int64
		for range 1 + random.IntN(300) {
			key := pick(words[:4]) + "/" + pick(words) + "/" + pick(words) + pick(words) + pick(endings)
			if random.IntN(3) > 0 && len(keys) > 0 {
				key = pick(keys)
			} else if int(ids.of(key)) == len(keys) {
				keys = append(keys, key)
			}
			now += random.Int64N(second << random.IntN(12))
			size := 1 + random.Int64N(1<<random.IntN(40))
			bytes := random.Int64N(size + 1)
			b.Time, b.Object, b.Client = append(b.Time, now), append(b.Object, ids[key]), append(b.Client, random.Int32N(3))
			b.Size, b.Bytes, b.Offset, sent = append(b.Size, size), append(b.Bytes, bytes), append(b.Offset, random.Int64N(size-bytes+2)-1), sent+bytes
		}
		log := &Log{Batches: []Batch{b}, Objects: len(keys), Clients: 3, AppendKey: func(dst []byte, id int32) []byte { return append(dst, keys[id]...) }}
		found, err := Find(t.Context(), log, nil)
		if err != nil {
			t.Fatal(err)
		}
		names := map[string]int32{}
		for v := range found.Viewings() {
			title := found.Titles[v.Title]
			if other, taken := names[title.Name]; taken && other != v.Title || title.Name == "" {
				t.Fatalf("seed %d: two titles are called %q", seed, title.Name)
			}
			if sent, names[title.Name] = sent-v.Bytes, v.Title; sent < 0 || !(v.Seconds >= 0 && v.Seconds < 1e9 && v.Share >= 0 && v.Share <= 1 && title.Seconds < math.Inf(1)) || v.End < v.Start {
				t.Fatalf("seed %d: %+v of %+v", seed, v, title)
			}
		}
		err = found.Fetches(t.Context(), log, func(f Fetch) {
			if !(f.From >= 0 && f.To <= 1 && f.New >= 0 && f.New <= f.Bytes*(1+1e-9)) {
				t.Errorf("seed %d: %+v", seed, f)
			}
		})
		if err := errors.Join(err, found.Close()); err != nil || found.Requests > int64(len(b.Time)) {
			t.Fatalf("seed %d: %d requests, %v", seed, found.Requests, err)
		}
	}
}

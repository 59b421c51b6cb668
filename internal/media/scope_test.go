package media

import "testing"

func TestScopes(t *testing.T) {
	type want struct {
		key, name string
		rank      Rank
	}
	for key, w := range map[string]want{
		"/vod/alien/master.m3u8":             {"/vod/alien", "/vod/alien", MasterRank},
		"/vod/alien/hls/720p/index.m3u8":     {"/vod/alien", "/vod/alien", RenditionRank},
		"/dash/alien/manifest.mpd":           {"/alien", "/dash/alien", MasterRank},
		"/live/master_1.m3u8":                {"/live/master_1", "/live/master_1", NumberedRank},
		"/vod/knives_out.m3u8":               {"/vod/knives", "/vod/knives_out", PlainRank},
		"/vod/alien_1280x720_00012.ts":       {"/vod/alien", "/vod/alien", NoManifest},
		"/vod/alien/seg-3-v1-a1.ts":          {"/vod/alien", "/vod/alien", NoManifest},
		"/play/index.m3u8?asset=7&quality=2": {"/play/asset=7", "/play/asset=7", RenditionRank},
	} {
		c := scan([]string{key})
		if s := ScopeOf(c.Dirs[0], &c.Names[0]); (want{s.Key, s.Name, s.Rank}) != w {
			t.Errorf("%s: got %+v, want %+v", key, s, w)
		}
	}
}

func TestCutCMCD(t *testing.T) {
	data, before, after := CutCMCD(`a=1&CMCD=bl%3D300%2Ccid%3D%22x%22%2Cd%3D4004%2Cot%3Da%2Csid%3D%22s%22%2Cst%3Dl%2Csu&b=2`)
	if want := (CMCD{Session: `"s"`, Content: `"x"`, Type: "a", Seconds: 4.004, Live: true}); data != want || before != "a=1" || after != "b=2" {
		t.Errorf("got %+v between %q and %q", data, before, after)
	}
}

package drive_test

import (
	"context"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/drive"
	"github.com/wlab/wlab/traces"
)

// mapCache keeps for ever each whole 200 that may be stored, and passes on the rest.
type mapCache struct {
	origin      string
	dropHeaders bool // in both directions, as some CDNs do

	mu     sync.Mutex
	stored map[string]*httptest.ResponseRecorder
	seen   []*http.Request
}

func (c *mapCache) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.seen = append(c.seen, r)
	response := c.stored[r.RequestURI]
	if response == nil {
		response = c.fetch(r)
		if response.Code == http.StatusOK && strings.Contains(response.Header().Get("Cache-Control"), "public") {
			c.stored[r.RequestURI] = response
		}
	}
	if !c.dropHeaders {
		maps.Copy(w.Header(), response.Header())
	}
	w.WriteHeader(response.Code)
	_, _ = w.Write(response.Body.Bytes())
}

func (c *mapCache) fetch(r *http.Request) *httptest.ResponseRecorder {
	kept := httptest.NewRecorder()
	request, err := http.NewRequest(http.MethodGet, "http://"+c.origin+r.RequestURI, nil)
	if err == nil && !c.dropHeaders {
		request.Header = r.Header
	}
	var response *http.Response
	if err == nil {
		response, err = (&http.Transport{DisableKeepAlives: true}).RoundTrip(request)
	}
	if err != nil {
		kept.WriteHeader(http.StatusBadGateway)
		return kept
	}
	defer response.Body.Close()
	maps.Copy(kept.Header(), response.Header)
	kept.Header().Del("Connection")
	kept.WriteHeader(response.StatusCode)
	_, _ = io.Copy(kept, response.Body)
	return kept
}

func newMapCache(origin net.Listener) *mapCache {
	return &mapCache{origin: origin.Addr().String(), stored: map[string]*httptest.ResponseRecorder{}}
}

// options returns those for one connection, flat out, to a server with that handler.
func options(t *testing.T, origin net.Listener, handler http.Handler) drive.Options {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return drive.Options{Target: server.URL, Listener: origin, Speed: drive.FlatOut, Connections: 1}
}

func repeated(n int, r row) []row { return slices.Repeat([]row{r}, n) }

func TestHitsAreToldByTheOrigin(t *testing.T) {
	for _, dropHeaders := range []bool{false, true} {
		origin := listen(t)
		cache := newMapCache(origin)
		cache.dropHeaders = dropHeaders
		rows := slices.Concat(repeated(3, row{key: "/a", size: 600_000}), repeated(2, row{key: "/p", size: 100_000, lifetime: private}),
			repeated(4, row{key: "/a", method: "POST", size: 1}))
		r, err := drive.Run(t.Context(), build(t, rows), options(t, origin, cache))
		check(t, err)
		want := drive.Ratios{HitRatio: 0.4, ByteHitRatio: 0.6, OriginBytes: 800_000}
		if r.Ratios != want || r.Replay.Ratios != want || r.Requests != 5 || r.Errors != 0 {
			t.Errorf("dropHeaders %v: got %+v, want %+v measured and replayed", dropHeaders, r, want)
		}
		wantWarning(t, r, "Left out 4 requests")
	}
}

func TestTheLogHoldsVerdictsRangesAndScaledLifetimes(t *testing.T) {
	origin := listen(t)
	o := options(t, origin, newMapCache(origin))
	o.Speed = 10
	r, err := drive.Run(t.Context(), build(t, []row{
		{key: "/a", size: 10, lifetime: 600},
		{key: "/a", size: 10, lifetime: 600},
		{key: "/v.mp4", size: 900_000, offset: 300_000, bytes: 500_000, lifetime: 3},
		{key: "/gone", size: 50, bytes: 50, status: 404},
		{key: "/b", size: 70, status: 304, lifetime: 20},
	}), o)
	check(t, err)
	wantWarning(t, r, "changed those of 1 request")
	logged := readLog(t, logOf(t, r))
	b := logged.Batches()[0]
	var got []string
	for i := range b.Len() {
		got = append(got, fmt.Sprint(logged.Names(traces.Object).At(b.Object[i]), " ", logged.Names(traces.Cache).At(b.Cache[i]), " ",
			b.Status[i], b.Offset[i], b.Bytes[i], b.Lifetime[i]))
	}
	want := []string{"/a MISS 200 0 10 60000000", "/a HIT 200 0 10 60000000", "/v.mp4 MISS 206 300000 500000 1000000", "/gone MISS 404 0 50 -1", "/b MISS 304 0 0 2000000"}
	if diff := cmp.Diff(want, got); diff != "" || b.Size[2] != 900_000 {
		t.Errorf("size %d; %s", b.Size[2], diff)
	}
}

func TestOnlyTheTargetIsContacted(t *testing.T) {
	var strays atomic.Int64
	other := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { strays.Add(1) }))
	defer other.Close()
	for _, name := range []string{"HTTP_PROXY", "http_proxy", "ALL_PROXY"} {
		t.Setenv(name, other.URL)
	}
	var requests []string
	o := options(t, listen(t), http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests = append(requests, r.Method+" "+r.Host+" "+r.RequestURI)
		http.Redirect(w, r, other.URL, http.StatusFound)
	}))
	_, err := drive.Run(t.Context(), build(t, []row{
		{key: other.URL + "/a", size: 1},
		{key: "/b c\r\nHost: x", size: 1},
		{key: "/b%20c%0D%0AHost:%20x", size: 1},
		{key: "17", size: 1},
		{key: "/d", method: "DELETE", size: 1},
	}), o)
	if err == nil || !strings.Contains(err.Error(), "status 302") {
		t.Errorf("got %v, want the redirects as errors", err)
	}
	get := "GET " + strings.TrimPrefix(o.Target, "http://") + " /"
	want := []string{get + other.Listener.Addr().String() + "/a", get + "b%20c%0D%0AHost:%20x", get + "2/b%20c%0D%0AHost:%20x", get + "17"}
	if diff := cmp.Diff(want, requests); diff != "" || strays.Load() > 0 {
		t.Errorf("%d requests went elsewhere; %s", strays.Load(), diff)
	}
}

func TestAServerWithItsOwnContentIsNoPerfectCache(t *testing.T) {
	o := options(t, listen(t), http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, "Welcome") }))
	_, err := drive.Run(t.Context(), build(t, repeated(3, row{key: "/", size: 7})), o)
	if err == nil || !strings.Contains(err.Error(), "not the origin's") {
		t.Errorf("got %v", err)
	}
}

func TestErrorsCountInNoRatio(t *testing.T) {
	origin := listen(t)
	cache := newMapCache(origin)
	o := options(t, origin, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/busy":
			w.WriteHeader(http.StatusServiceUnavailable)
		case "/cut":
			w.Header().Set("Content-Length", "10")
		default:
			w.Header().Set("Connection", "close")
			cache.ServeHTTP(w, r)
		}
	}))
	r, err := drive.Run(t.Context(), build(t, []row{{key: "/a", size: 10}, {key: "/busy", size: 10}, {key: "/cut", size: 10}, {key: "/a", size: 10}}), o)
	check(t, err)
	if r.Requests != 4 || r.Errors != 2 || r.HitRatio != 0.5 {
		t.Errorf("got %+v", r)
	}
	wantWarning(t, r, "GET /busy: status 503")
}

func TestAnInterruptedRunReportsWhatItMeasured(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	origin := listen(t)
	cache := newMapCache(origin)
	o := options(t, origin, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path == "/stop" {
			cancel()
			<-r.Context().Done()
			return
		}
		cache.ServeHTTP(w, r)
	}))
	a := repeated(4, row{key: "/a", size: 10})
	r, err := drive.Run(ctx, build(t, slices.Concat(a, []row{{key: "/stop", size: 1}}, a)), o)
	check(t, err)
	if !r.Interrupted || r.Requests != 4 || r.Errors != 0 || r.HitRatio != 0.75 || r.Replay.HitRatio != 0.75 {
		t.Errorf("got %+v", r)
	}
}

func TestABackgroundRefreshIsAHitThatCostsTheOrigin(t *testing.T) {
	origin := listen(t)
	cache := newMapCache(origin)
	o := options(t, origin, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch r.Header.Get("X-Wlab-Request") {
		case "1":
			cache.fetch(r)
		case "2":
			r.Header.Set("If-None-Match", cache.stored["/a"].Header().Get("Etag"))
			cache.fetch(r)
		}
		cache.ServeHTTP(w, r)
	}))
	r, err := drive.Run(t.Context(), build(t, repeated(4, row{key: "/a", size: 10})), o)
	check(t, err)
	got := regexp.MustCompile(`MISS|HIT|STALE|REVALIDATED`).FindAllString(logOf(t, r), -1)
	if !slices.Equal(got, []string{"MISS", "STALE", "REVALIDATED", "HIT"}) || r.HitRatio != 0.75 || r.OriginBytes != 20 {
		t.Errorf("got %q and %+v", got, r.Ratios)
	}
}

func TestTheReplayFollowsACopyServedInPlaceOfAnError(t *testing.T) {
	origin := listen(t)
	r, err := drive.Run(t.Context(), build(t, []row{{key: "/a", size: 90}, {key: "/a", size: 90, bytes: 5, status: 404}}), options(t, origin, newMapCache(origin)))
	check(t, err)
	if want := (drive.Ratios{HitRatio: 0.5, ByteHitRatio: 0.5, OriginBytes: 90}); r.Ratios != want || r.Replay.Ratios != want {
		t.Errorf("measured %+v and replayed %+v, want %+v", r.Ratios, r.Replay.Ratios, want)
	}
}

func TestAWarmCacheIsNoticed(t *testing.T) {
	trace, origin := build(t, repeated(2, row{key: "/a", size: 10})), listen(t)
	o := options(t, origin, newMapCache(origin))
	_, err := drive.Run(t.Context(), trace, o)
	check(t, err)
	o.Listener = listen(t)
	r, err := drive.Run(t.Context(), trace, o)
	check(t, err)
	wantWarning(t, r, "not empty: 2 answers")
}

// Only lower bounds on time are checked, which a busy machine cannot break.
func TestPace(t *testing.T) {
	run := func(rows []row, delay time.Duration, speed, rate float64) *drive.Result {
		origin := listen(t)
		cache := newMapCache(origin)
		o := options(t, origin, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			time.Sleep(delay)
			cache.ServeHTTP(w, r)
		}))
		o.Speed, o.Rate = speed, rate
		r, err := drive.Run(t.Context(), build(t, rows), o)
		check(t, err)
		return r
	}
	if r := run([]row{{key: "/a", size: 1}, {seconds: 3000, key: "/a", size: 1}}, 0, 10_000, 0); r.Seconds < 0.3 {
		t.Errorf("3,000 s at 10,000 times the speed took %g s", r.Seconds)
	}
	burst := repeated(11, row{seconds: 0.5, key: "/a", size: 1})
	if r := run(burst, 0, drive.FlatOut, 50); r.Seconds < 0.19 || r.Pace != nil {
		t.Errorf("11 requests at 50 a second took %g s, with pace %v", r.Seconds, r.Pace)
	}
	r := run(burst, 30*time.Millisecond, 1, 0)
	if r.Pace.Kept || r.Pace.MaxLagMs < 270 || r.Latency.P50 < 30 {
		t.Errorf("a slow cache gave %+v and %+v", r.Pace, r.Latency)
	}
	wantWarning(t, r, "Could not keep the pace")
}

// Check uses no network, so nothing is sent to these addresses.
func TestCheck(t *testing.T) {
	const origin = "127.0.0.1:8081"
	for _, c := range []struct {
		options drive.Options
		want    string
	}{
		{drive.Options{Origin: origin}, "Options.Target is needed"},
		{drive.Options{Target: "http://127.0.0.1"}, "Options.Origin is needed"},
		{drive.Options{Target: "http://127.9.9.9/prefix", Origin: ":8081"}, ""},
		{drive.Options{Target: "https://[::1]:8443", Origin: "localhost:8081"}, ""},
		{drive.Options{Target: "127.0.0.1:8080", Origin: origin}, "not a URL"},
		{drive.Options{Target: "http://127.0.0.1:99999", Origin: origin}, "not a URL"},
		{drive.Options{Target: "http://localhost@cache.invalid", Origin: origin}, "no user"},
		{drive.Options{Target: "http://localhost.invalid", Origin: origin}, "beyond loopback"},
		{drive.Options{Target: "http://0.0.0.0", Origin: origin}, "beyond loopback"},
		{drive.Options{Target: "http://192.0.2.1", Origin: origin, Rate: 10}, "beyond loopback"},
		{drive.Options{Target: "http://192.0.2.1", Origin: origin, AllowRemote: true}, "beyond loopback"},
		{drive.Options{Target: "http://192.0.2.1", Origin: "192.0.2.2:80", AllowRemote: true, Rate: 10}, ""},
		{drive.Options{Target: "http://localhost", Origin: "0.0.0.0:80"}, "listen beyond loopback"},
		{drive.Options{Target: "http://localhost", Origin: origin, Rate: -1}, "Options.Rate"},
		{drive.Options{Target: "http://localhost", Origin: origin, Speed: -1}, "Options.Speed"},
		{drive.Options{Target: "http://localhost", Origin: origin, Policy: "lur", Size: "1MiB"}, "lru"},
	} {
		if err := c.options.Check(); (err == nil) != (c.want == "") || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v, want %q", c.options, err, c.want)
		}
	}
}

package diagnose_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

// lifetimes returns each class's, in the terms of a section.
func lifetimes(r *diagnose.Result) map[string]float64 {
	found := map[string]float64{}
	for _, c := range r.Classes {
		switch {
		case c.Uncacheable:
			found[c.Name] = private
		case c.Lifetime == nil:
			found[c.Name] = forever
		default:
			found[c.Name] = *c.Lifetime
		}
	}
	return found
}

func TestClassesComeFromVerdictsAlone(t *testing.T) {
	log, _ := naive{capacities: mebibytes(40)}.run(t, byEverything.generate(2))
	want := map[string]float64{
		"a.test/v/*": forever, "a.test/v/*.m3u8": 4, "a.test/v/*, status 404": 10,
		"a.test/api/v1/me/*": private, "a.test/api/*": 45, "b.test/api/*": 200,
	}
	if diff := cmp.Diff(want, lifetimes(run(t, log, diagnose.Options{}))); diff != "" {
		t.Error(diff)
	}
}

func TestCausesAgreeWithTheCachesOwnWords(t *testing.T) {
	requests := byFolder.generate(3)
	// The same cache, once with a word for expiry and once without.
	telling, _ := naive{logsExpired: true}.run(t, requests)
	var want diagnose.Misses
	seen := map[string]bool{}
	for i, r := range requests {
		path, _, _ := strings.Cut(r.key, "?")
		switch word := telling.Names(traces.Cache).At(telling.Batches()[0].Cache[i]); {
		case r.lifetime == private:
			want.Uncacheable++
		case word == "EXPIRED":
			want.Expired++
		case word == "MISS" && seen[path]:
			want.Key++
		case word == "MISS":
			want.First++
		}
		seen[path] = true
	}
	if got := run(t, telling, diagnose.Options{}).Misses; got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	plain, _ := naive{}.run(t, requests)
	got := run(t, plain, diagnose.Options{}).Misses
	if got.Unexplained > want.Expired/100 {
		t.Errorf("%d misses are unexplained", got.Unexplained)
	}
	if got.Expired, got.Unexplained = got.Expired+got.Unexplained, 0; got != want {
		t.Errorf("from hit and miss alone, got %+v, want %+v", got, want)
	}
}

func TestDeclines(t *testing.T) {
	requests := byFolder.at(3, 20_000).generate(4)
	for name, c := range map[string]struct {
		cache    naive
		requests []request
		reason   string
	}{
		"three caches as one": {naive{capacities: mebibytes(8, 8, 8), hidesSite: true}, requests, "reproduces only"},
		"two caches as one":   {naive{capacities: mebibytes(30, 30), hidesSite: true}, byFolder.at(2, 30_000).generate(4), "reproduces only"},
		"many purges":         {naive{purges: 0.3}, requests, ""},
		"a short log":         {naive{}, requests[:100], "too few"},
		"a change of rules": {naive{}, slices.Concat(requests[:15_000], func() (later []request) {
			for _, r := range requests[15_000:] {
				r.key, r.lifetime = strings.Replace(r.key, ".jpg", ".jpeg", 1), private
				later = append(later, r)
			}
			return later
		}()), "reproduces only"},
	} {
		log, _ := c.cache.run(t, c.requests)
		for _, o := range []diagnose.Options{{}, {Size: "1GiB"}} {
			r := run(t, log, o)
			if r.Reliable || r.Predicted != nil || len(r.Advice) > 0 || !strings.Contains(r.Summary[0], "none is made") || !strings.Contains(r.Summary[0], c.reason) {
				t.Errorf("%s: %q", name, r.Summary)
			}
		}
	}
}

func TestAdviceIsRankedAndLeavesPrivateAndNeededAlone(t *testing.T) {
	w := byFolder
	w.sections = append([]section{
		// The first has the same size under every query, and the second never does.
		{pattern: "/list/%d", share: 0.05, objects: 5, size: 9000, lifetime: forever, tracked: 1, tracker: "?page=%d"},
		{pattern: "/map?tile=%d", share: 0.05, objects: 500, size: 9000, lifetime: forever},
		{pattern: "/me/%d", share: 0.1, objects: 5, size: 200_000, lifetime: private},
	}, w.sections...)
	requests := w.generate(5)
	log, _ := naive{capacities: mebibytes(20), logsLifetime: true}.run(t, requests)
	r := run(t, log, diagnose.Options{})
	var changes []string
	for i, a := range r.Advice {
		if changes = append(changes, a.Change); a.Condition == "" || a.SavedBytes <= 0 || i > 0 && a.SavedBytes > r.Advice[i-1].SavedBytes {
			t.Errorf("advice %d is %+v", i+1, a)
		}
	}
	all := strings.Join(changes, "\n")
	for part, want := range map[string]bool{"twice the size": true, "utm_*": true, "for /news/*": true, "/me/": false, "/cart/": false, "page": false, "tile": false} {
		if strings.Contains(all, part) != want {
			t.Errorf("%q in the advice should be %v:\n%s", part, want, all)
		}
	}
	var privateBytes int64
	for _, request := range requests {
		if request.lifetime == private {
			privateBytes += request.size
		}
	}
	if p := run(t, log, diagnose.Options{Size: "1TiB", TTLScale: 1e6, DropQuery: "*"}).Predicted; p.OriginBytes < privateBytes {
		t.Errorf("the origin would send %d bytes, but %d are private", p.OriginBytes, privateBytes)
	}
}

func TestAPredictionBeyondTheLogSaysSo(t *testing.T) {
	requests := byFolder.generate(6)
	for name, c := range map[string]struct {
		cache   naive
		options diagnose.Options
		want    string
	}{
		"within":         {naive{capacities: mebibytes(20)}, diagnose.Options{Size: "40MiB"}, ""},
		"cold":           {naive{capacities: mebibytes(20)}, diagnose.Options{Size: "10GiB"}, "too short to fill"},
		"warm":           {naive{capacities: mebibytes(20), skipped: 0.3}, diagnose.Options{Size: "10GiB"}, "lower bound"},
		"hidden expiry":  {naive{capacities: mebibytes(15), fifo: true}, diagnose.Options{Size: "50MiB"}, "upper bound"},
		"unknown expiry": {naive{}, diagnose.Options{TTLScale: 0.1}, "/img/* was seen to expire"},
		"no eviction":    {naive{}, diagnose.Options{Policy: "sieve"}, "no effect"},
	} {
		log, _ := c.cache.run(t, requests)
		r := run(t, log, c.options)
		if p := r.Predicted; p == nil || (p.Caveat == "") != (c.want == "") || !strings.Contains(r.Summary[0], c.want) {
			t.Errorf("%s: want %q in the first of %q", name, c.want, r.Summary)
		}
	}
}

func TestAnotherPolicy(t *testing.T) {
	requests := byFolder.generate(7)
	log, _ := naive{capacities: mebibytes(20)}.run(t, requests)
	_, want := naive{capacities: mebibytes(20), fifo: true}.run(t, requests)
	wantWithinAPoint(t, "fifo", run(t, log, diagnose.Options{Policy: "fifo"}).Predicted.Ratios, want)
	if r := run(t, log, diagnose.Options{Policy: "belady"}); r.Predicted.HitRatio < r.Logged.HitRatio+0.05 {
		t.Errorf("knowing the future gives %+v, against %+v", r.Predicted, r.Logged)
	}
}

// Steady traffic is where a capacity looks most like an idle time.
func TestALargeLogIsSampled(t *testing.T) {
	requests := byFolder.wider(12).at(1, 300_000).generate(8)
	for i := range requests {
		requests[i].time = float64(i) / 50
	}
	log, logged := naive{capacities: mebibytes(200)}.run(t, requests)
	_, want := naive{capacities: mebibytes(400), scale: 2}.run(t, requests)
	o := diagnose.Options{Size: "400MiB", TTLScale: 2}
	exact, estimated := run(t, log, o), run(t, log, o.Estimating(120_000))
	if exact.Estimated || !estimated.Estimated || estimated.Logged != logged {
		t.Errorf("estimated is %v and %v; logged %+v, want %+v", exact.Estimated, estimated.Estimated, estimated.Logged, logged)
	}
	for _, r := range []*diagnose.Result{exact, estimated} {
		wantWithinAPoint(t, r.Predicted.Change, r.Predicted.Ratios, want)
		wantCapacity(t, r.Calibrated.Capacity, 200*mebibyte)
	}
	causes, counts := exact.Misses.Counts()
	_, estimates := estimated.Misses.Counts()
	for i, cause := range causes {
		if math.Abs(float64(estimates[i]-counts[i])) > 0.02*float64(exact.Requests) {
			t.Errorf("%s: estimated %d of %d", cause, estimates[i], counts[i])
		}
	}
}

func TestWithLifetimesLetsReplayMatchTheLog(t *testing.T) {
	log, logged := naive{capacities: mebibytes(20)}.run(t, byFolder.generate(9))
	r := run(t, log, diagnose.Options{})
	timed, err := r.WithLifetimes(t.Context())
	check(t, err)
	defer timed.Close()
	results, err := replay.Run(t.Context(), timed, []replay.Setup{{Policy: r.Calibrated.Policy, Size: "20MiB"}}, replay.Options{})
	check(t, err)
	got := results[0]
	wantWithinAPoint(t, r.Calibrated.Policy, diagnose.Ratios{HitRatio: got.HitRatio(), ByteHitRatio: got.ByteHitRatio(), OriginBytes: got.OriginBytes}, logged)
}

func TestOnlyViewersGetsCountButOtherMethodsAct(t *testing.T) {
	var names nameTable
	var b traces.Batch
	for object := range 300 {
		for _, request := range []string{"HEAD MISS", "GET HIT", "PURGE -", "GET MISS", "POST PASS", "GET HIT", "GET -"} {
			method, word, _ := strings.Cut(request, " ")
			b.Time, b.Object = append(b.Time, int64(b.Len())*1e6), append(b.Object, names.id(fmt.Sprint("/a/", object)))
			b.Method, b.Cache = append(b.Method, names.id(method)), append(b.Cache, names.id(word))
		}
	}
	r := run(t, names.trace(t, &b), diagnose.Options{})
	want := diagnose.Misses{Expired: 300, Uncacheable: 300}
	if r.Requests != 1200 || r.Misses != want || r.Calibrated.Agreement != 1 || r.Calibrated.Warm || r.Classes[0].Lifetime != nil {
		t.Errorf("got %+v", r)
	}
}

// TestAnyLog gives random logs any set of columns. run checks that the causes add up.
func TestAnyLog(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		var names nameTable
		pick := func(words ...string) int32 { return names.id(words[random.IntN(len(words))]) }
		var b traces.Batch
		for i := range 1 + random.IntN(1<<random.IntN(12)) {
			size := int64(1) << random.IntN(1+int(seed)%45)
			b.Object = append(b.Object, pick("", "?", "7", "/", "/a?x=1", "/a?x=2&&", "//", "h/a/b/c/d.js", "http://", "http://h", "/\x1b[2J/."))
			b.Cache, b.Method = append(b.Cache, pick("HIT", "HIT", "MISS", "EXPIRED", "STALE", "REVALIDATED", "PASS", "-")), append(b.Method, pick("GET", "GET", "GET", "HEAD", "PURGE", "PUT"))
			b.Time, b.Site = append(b.Time, int64(i-9)<<(seed%35)), append(b.Site, pick("x", "y", ""))
			b.Size, b.Bytes, b.Offset = append(b.Size, size), append(b.Bytes, random.Int64N(size+1)), append(b.Offset, random.Int64N(size+1)-1)
			b.Status, b.Lifetime = append(b.Status, []int16{200, 206, 304, 404, -1, 0}[random.IntN(6)]), append(b.Lifetime, []int64{0, -1, 1, 5e6, 1 << 62}[random.IntN(5)])
		}
		for _, column := range []*[]int64{&b.Time, &b.Size, &b.Bytes, &b.Offset, &b.Lifetime} {
			if random.IntN(4) == 0 {
				*column = nil
			}
		}
		log := names.trace(t, &b)
		if _, err := diagnose.Run(t.Context(), log, diagnose.Options{Size: "50%", Policy: "s3fifo", DropQuery: "x"}); errors.Is(err, diagnose.ErrNoVerdicts) {
			continue
		}
		r := run(t, log, diagnose.Options{})
		_, err := json.Marshal(r)
		check(t, err)
		var out strings.Builder
		if check(t, r.Write(&out)); strings.Contains(out.String(), "\x1b") || strings.Contains(out.String(), "NaN") {
			t.Errorf("seed %d: %q", seed, out.String())
		}
	}
}

func TestErrors(t *testing.T) {
	var names nameTable
	for _, b := range []traces.Batch{{Object: []int32{names.id("/a")}}, {Object: []int32{0}, Cache: []int32{names.id("-")}}} {
		if _, err := diagnose.Run(t.Context(), names.trace(t, &b), diagnose.Options{}); !errors.Is(err, diagnose.ErrNoVerdicts) {
			t.Errorf("got %v", err)
		}
	}
	for _, o := range []diagnose.Options{{TTLScale: -1}, {TTLScale: math.NaN()}, {Size: "big"}, {DropQuery: "a=b"}, {Policy: "lur"}, {Policy: "lru:ttl=1h"}, {Policy: "lru:chunk=1MiB"}} {
		if o.Check() == nil {
			t.Errorf("%+v passes", o)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	log, _ := naive{}.run(t, byFolder.at(1, 1000).generate(1))
	if _, err := diagnose.Run(ctx, log, diagnose.Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

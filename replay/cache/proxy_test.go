package cache

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

const second = 1e6

// naiveProxy is an LRU under the rules of docs/replay.md, kept as one list that is
// searched and swept in full at every request. Times are in seconds.
type naiveProxy struct {
	capacity, overhead, block     int64
	defaultTTL, stale, keep, idle int64
	revalidate, lazy              bool
	minUses                       int
	copies                        []*naiveCopy // least recently requested first
	uses                          map[int32]int
	lastUse                       map[int32]int64
}

type naiveCopy struct {
	object                        int32
	size, expires, stale, touched int64
}

func (n *naiveProxy) name() string {
	name := fmt.Sprintf("lru:ttl=logged:default-ttl=%ds:stale=%ds:inactive=%ds:revalidate=%t:min-uses=%d:overhead=%d:block=%d",
		n.defaultTTL, n.stale, n.idle, n.revalidate, n.minUses, n.overhead, n.block)
	if n.lazy {
		return name + ":expire=lazy"
	}
	return name + fmt.Sprintf(":expire=eager:keep=%ds", n.keep)
}

func (n *naiveProxy) room(size int64) int64 {
	return (size + n.overhead + n.block - 1) / n.block * n.block
}

func (n *naiveProxy) used() (sum int64) {
	for _, c := range n.copies {
		sum += n.room(c.size)
	}
	return sum
}

func (n *naiveProxy) take(object int32) *naiveCopy {
	for i, c := range n.copies {
		if c.object == object {
			n.copies = slices.Delete(n.copies, i, i+1)
			return c
		}
	}
	return nil
}

func (n *naiveProxy) serve(object int32, size, now, logged int64) Outcome {
	n.copies = slices.DeleteFunc(n.copies, func(c *naiveCopy) bool {
		return !n.lazy && now >= c.stale+n.keep || n.idle > 0 && now-c.touched >= n.idle
	})
	fresh := &naiveCopy{object, size, now + logged/second, now + logged/second + n.stale, now}
	switch logged {
	case uncacheable:
		return Uncacheable
	case unknownLifetime:
		fresh.expires, fresh.stale = now+n.defaultTTL, now+n.defaultTTL+n.stale
	case alwaysStale:
		if !n.revalidate || !n.lazy && n.keep == 0 {
			return Uncacheable
		}
		fresh.stale = now
	}
	old, found := n.take(object), Expired
	switch {
	case old == nil:
		if n.idle > 0 && now-n.lastUse[object] >= n.idle {
			n.uses[object] = 0
		}
		n.lastUse[object], found = now, Bypassed
		if n.uses[object]++; n.uses[object] < n.minUses {
			return Bypassed
		}
	case now < old.expires:
		old.touched, n.copies = now, append(n.copies, old)
		return Hit
	case now < old.stale:
		found = Hit | Stale
	}
	if n.room(size) > n.capacity {
		return found
	}
	for n.used()+n.room(size) > n.capacity {
		n.copies = n.copies[1:]
	}
	n.copies, n.uses[object] = append(n.copies, fresh), 0
	if old != nil && old.size == size && n.revalidate {
		return found&Stale | Hit | Revalidated
	}
	return found | Stored
}

func TestProxyEqualsANaiveOne(t *testing.T) {
	var seen Outcome
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		pick := func(values ...int64) int64 { return values[random.IntN(len(values))] }
		naive := &naiveProxy{
			capacity: pick(30, 300, 3000), overhead: pick(0, 3), block: pick(1, 8), minUses: int(pick(1, 1, 3)),
			defaultTTL: pick(5, 500), stale: pick(0, 4), keep: pick(0, 10), idle: pick(0, 15),
			revalidate: pick(0, 1) == 1, lazy: pick(0, 1) == 1, uses: map[int32]int{}, lastUse: map[int32]int64{},
		}
		policy := mustParse(t, naive.name())
		proxy := policy.New(Config{Capacity: naive.capacity, Objects: 60, Sparse: seed%2 == 0}).(*Proxy)
		w, now := zipfWorkload(seed, 1000, 60, 8), int64(-50)
		for i, object := range w.Object {
			now += pick(0, 0, 1)
			size, logged := w.Size[i], []int64{unknownLifetime, 3 * second, 20 * second, 90 * second, alwaysStale, uncacheable}[object%6]
			switch random.IntN(40) {
			case 0:
				size++
			case 1:
				logged = uncacheable
			case 2:
				naive.take(object)
				proxy.Remove(object)
			}
			got, want := proxy.Serve(Request{Object: object, Size: size, Time: now * second}, logged), naive.serve(object, size, now, logged)
			if got != want || proxy.Used() != naive.used() || got&^policy.Outcomes() != 0 {
				t.Fatalf("%s in %d, request %d: got %06b using %d, want %06b using %d", policy, naive.capacity, i, got, proxy.Used(), want, naive.used())
			}
			seen |= got
		}
	}
	if seen != Hit|Stored|Expired|Stale|Revalidated|Uncacheable {
		t.Errorf("the outcomes had only the bits %06b", seen)
	}
}

func TestServers(t *testing.T) {
	words := map[Outcome]string{
		Bypassed: "refused", Hit: "hit", Stored: "miss", Expired | Stored: "expired", Uncacheable: "pass",
		Hit | Stale | Stored: "stale", Hit | Revalidated: "revalidated",
	}
	type request struct {
		object  int32
		seconds float64
	}
	again := func(times ...float64) (requests []request) {
		for _, time := range times {
			requests = append(requests, request{0, time})
		}
		return requests
	}
	// Objects have 1000 bytes, and the cache has room for two under either server.
	for _, tc := range []struct {
		policy   string
		capacity int64
		lifetime int64
		requests []request
		want     string
	}{
		{"nginx", 8192, 8 * second, again(0.5, 8.9, 9, 17.9), "miss hit expired hit"},
		{"nginx:revalidate=true", 8192, 8 * second, again(0, 9), "miss revalidated"},
		{"nginx:revalidate=true", 8192, alwaysStale, again(0, 1), "pass pass"},
		{"nginx", 8192, 0, again(0, 599, 1199), "miss hit miss"},
		{"nginx:default-ttl=none", 8192, 0, again(0), "pass"},
		{"nginx:ttl-scale=2", 8192, 8 * second, again(0, 16, 17), "miss hit expired"},
		// Three files fit until the manager wakes.
		{"nginx", 8192, 0, []request{{0, 0}, {1, 1}, {2, 2}, {0, 9}, {2, 10}, {1, 11}}, "miss miss miss hit hit miss"},
		{"nginx:manager=0s", 8192, 0, []request{{0, 0}, {1, 1}, {2, 2}, {0, 3}}, "miss miss miss miss"},
		// The one use of 0 is forgotten when an object that was used later is evicted.
		{"nginx:manager=0s:min-uses=2", 4096, 0, []request{{0, 0}, {1, 0}, {1, 0}, {2, 0}, {2, 0}, {0, 0}}, "refused refused miss refused miss refused"},
		{"varnish", 2700, 0, again(0, 119, 129, 259), "miss hit stale miss"},
		// A hit within two seconds does not move an object, and a later one does.
		{"varnish", 2700, 0, []request{{0, 0}, {1, 0}, {0, 1}, {2, 1}, {0, 1}}, "miss miss hit miss miss"},
		{"varnish", 2700, 0, []request{{0, 0}, {1, 0}, {0, 2}, {2, 2}, {0, 2}}, "miss miss hit miss hit"},
		{"varnish:stale=0s", 1, 9 * second, again(0, 8, 9), "miss hit miss"},
		{"varnish:stale=0s", 1, 10 * second, again(0, 8), "refused refused"},
	} {
		proxy := mustParse(t, tc.policy).New(Config{Capacity: tc.capacity}).(*Proxy)
		var got []string
		for _, r := range tc.requests {
			got = append(got, words[proxy.Serve(Request{Object: r.object, Size: 1000, Time: int64(r.seconds * second)}, tc.lifetime)])
		}
		if strings.Join(got, " ") != tc.want {
			t.Errorf("%s on %v: got %q, want %q", tc.policy, tc.requests, got, tc.want)
		}
	}
}

// Rules that never bite must leave every policy's choices as they are.
func TestIdleRulesChangeNothing(t *testing.T) {
	w := zipfWorkload(1, 2000, 300, 8)
	for _, name := range policyNames() {
		config := Config{Capacity: 500, Seed: 1}
		if !slices.Equal(w.run(t, name, config), w.run(t, name+":ttl=logged:inactive=1d:revalidate=true", config)) {
			t.Errorf("%s changes under rules that never apply", name)
		}
	}
}

func TestRulesThatMakeNoSenseAreRefused(t *testing.T) {
	for typed, want := range map[string]string{
		"lru:stale=10s":                "stale=10s: want ttl with it",
		"lru:ttl=1h:default-ttl=2m":    "want ttl=logged with it",
		"lru:ttl=loged":                "or logged",
		"nginx:keep=1m":                "want expire=eager with it",
		"varnish:expire=soon":          "one of eager, lazy",
		"lru:min-uses=0":               "from 1 to 255",
		"lru:overhead=2GiB":            "at most 1GiB",
		"lru:invalidate=true":          "one of none, purges, writes",
		"belady:chunk=1MiB:prefetch=1": "does not know the future",
		"lru:shortlived=1s":            `unknown parameter "shortlived"`,
		"lru:ttl=logged:ttl-scale=0":   "ttl-scale=0: want a number",
		"nginx:admit=tinylfu":          "manager=0s with it",
		"ngnix":                        `did you mean "nginx"`,
	} {
		if _, err := Parse(typed); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", typed, err, want)
		}
	}
}

func TestNoPolicyHidesACommonParameter(t *testing.T) {
	for _, entry := range Policies() {
		for _, p := range entry.Params {
			if hasParam(CommonParams(), p.Name) {
				t.Errorf("%s has a parameter %s of its own", entry.Name, p.Name)
			}
		}
	}
}

func TestRemovalsFollowTheCopiesNotTheRequests(t *testing.T) {
	w := zipfWorkload(1, 5000, 2000, 1).inObjects()
	for _, times := range [][]int64{w.Time, nil} {
		w.Time = times
		proxy := mustParse(t, "lru:ttl=1d").New(Config{Capacity: 10}).(*Proxy)
		if Run(proxy, w.Batch, make([]Outcome, len(w.Object))); len(proxy.removals.inOrder) > 50 {
			t.Errorf("%d items for 10 copies", len(proxy.removals.inOrder))
		}
		if proxy.Expire(Never - 1); proxy.Used() != 0 {
			t.Errorf("%d copies never expire", proxy.Used())
		}
	}
}

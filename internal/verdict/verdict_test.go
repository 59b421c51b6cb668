package verdict

import "testing"

func outcome(verdict string) string {
	switch kind := Classify(verdict); {
	case kind == Unknown:
		return "unknown"
	case kind.IsHit():
		return "hit"
	}
	return "miss"
}

func TestClassify(t *testing.T) {
	for want, verdicts := range map[string][]string{
		"hit":     {"HIT", "TCP_MEM_HIT", "RefreshHit", "STALE", "revalidated", "TCP_REFRESH_UNMODIFIED", "MISS, HIT", "true", "1"},
		"miss":    {"MISS", "EXPIRED", "BYPASS", "dynamic", "TCP_REFRESH_MODIFIED", "HITPASS", "pass", "false", "0"},
		"unknown": {"", "-", "unknown"},
	} {
		for _, verdict := range verdicts {
			if got := outcome(verdict); got != want {
				t.Errorf("%q is a %s, want a %s", verdict, got, want)
			}
		}
	}
}

func TestListsAndSentences(t *testing.T) {
	for value, want := range map[string]Kind{
		"MISS, HIT": Hit, "HIT, MISS": Miss, "fetch, miss, miss": Miss, "hit,stale": Stale, "MISS : HIT": Hit,
		"cp1049 hit/3, cp4006 miss": Miss, "cp1049 miss, cp4006 hit/1": Hit,
		"MISS from whitehall.example": Miss, "TCP_MEM_HIT from a23-1.example": Hit, "RefreshHit from cloudfront": Revalidated,
		"cache hit": Hit, "conditional cache hit: entity refreshed": Revalidated, "cache miss: attempting entity save": Miss,
		"Origin; hit, Edge; fwd=uri-miss; stored": Miss, "Edge; hit; ttl=376": Hit, "Edge; hit; ttl=-4": Stale,
		"Edge; fwd=stale; fwd-status=304": Revalidated, "Edge; fwd=bypass": Pass,
		"REMOTE_HIT": Hit, "CONFIG_NOCACHE": Pass, "PRIVATE_NOSTORE": Pass, "MISS-CLUSTER": Miss,
	} {
		if got := Classify(value); got != want || !Is([]byte(value)) {
			t.Errorf("%q is of kind %d, want %d; Is gives %v", value, got, want, Is([]byte(value)))
		}
	}
	for _, value := range []string{"whitehall", "/hit", "Mozilla/5.0 (X11; Linux)", "smash hit", "miss.example.com", "200", "text/html; charset=utf-8"} {
		if Is([]byte(value)) {
			t.Errorf("%q is taken for a verdict", value)
		}
	}
}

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

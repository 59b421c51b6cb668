package stats

import (
	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// LoggedCache is the real cache's own record, over the requests with a verdict.
// A hit is any answer whose body came from the cache, stale or revalidated too.
type LoggedCache struct {
	Requests     int64   `json:"requests"`
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
	Verdicts     []Share `json:"verdicts"`
}

func loggedCache(t *traces.Trace) *LoggedCache {
	names := t.Names(traces.Cache)
	requests, bytes := make([]int64, names.Len()), make([]int64, names.Len())
	for _, b := range t.Batches() {
		responses := sent(&b)
		for row, id := range b.Cache {
			requests[id]++
			if responses != nil {
				bytes[id] += responses[row]
			}
		}
	}
	var judged, hits, judgedBytes, hitBytes int64
	for id := range requests {
		kind := verdict.Classify(names.At(int32(id)))
		if kind == verdict.Unknown {
			requests[id] = 0
			continue
		}
		judged, judgedBytes = judged+requests[id], judgedBytes+bytes[id]
		if kind.IsHit() {
			hits, hitBytes = hits+requests[id], hitBytes+bytes[id]
		}
	}
	if judged == 0 {
		return nil
	}
	return &LoggedCache{
		Requests:     judged,
		HitRatio:     ratio(hits, judged),
		ByteHitRatio: ratio(hitBytes, judgedBytes),
		Verdicts:     listVerdicts(requests, judged, names),
	}
}

var kindNames = [...]string{
	verdict.Miss: "miss", verdict.Expired: "expired", verdict.Pass: "pass", verdict.Hit: "hit", verdict.Stale: "stale", verdict.Revalidated: "revalidated",
}

// listVerdicts goes by kind where the words are too many to read, as when they
// hold the names of servers.
func listVerdicts(requests []int64, judged int64, names traces.Names) []Share {
	const mostListed = 24
	if list := shares(requests, judged, names.At); len(list) <= mostListed {
		return list
	}
	byKind := make([]int64, len(kindNames))
	for id, count := range requests {
		byKind[verdict.Classify(names.At(int32(id)))] += count
	}
	return shares(byKind, judged, func(kind int32) string { return kindNames[kind] })
}

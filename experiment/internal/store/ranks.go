package store

import (
	"slices"

	"github.com/wlab/wlab/traces"
)

// A Ranking holds the requests for the most popular objects, and for ever fewer
// of the others, which is all that a logarithmic axis can show.
type Ranking struct {
	Total    int64   `json:"total"`
	Ranks    []int   `json:"ranks"`
	Requests []int64 `json:"requests"`
}

// RankingOf counts the requests of a trace.
func RankingOf(t *traces.Trace) *Ranking {
	counts := slices.Sorted(slices.Values(t.Counts()))
	r := &Ranking{Total: t.Len()}
	for rank := 1; rank <= len(counts); rank += max(1, rank/50) {
		r.Ranks, r.Requests = append(r.Ranks, rank), append(r.Requests, counts[len(counts)-rank])
	}
	return r
}

package experiment

import (
	"slices"

	"github.com/wlab/wlab/traces"
)

// A ranking holds the requests for the most popular objects, and for ever fewer
// of the others, which is all that a logarithmic axis can show.
type ranking struct {
	Total    int64   `json:"total"`
	Ranks    []int   `json:"ranks"`
	Requests []int64 `json:"requests"`
}

func rankingOf(t *traces.Trace) *ranking {
	counts := slices.Sorted(slices.Values(t.Counts()))
	r := &ranking{Total: t.Len()}
	for rank := 1; rank <= len(counts); rank += max(1, rank/50) {
		r.Ranks, r.Requests = append(r.Ranks, rank), append(r.Requests, counts[len(counts)-rank])
	}
	return r
}

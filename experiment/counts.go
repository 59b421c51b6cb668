package experiment

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/traces"
)

// The objects of a table of lives.
const (
	allObjects = "all"
	leader     = "leader"
	successor  = "successor"
)

// mostPeriods bounds the length of a life.
const mostPeriods = 10_000

// count does a task that replays nothing.
func count(t *traces.Trace, work task) store.Outcome {
	switch {
	case work.Count == kindRanks && work.Period == 0:
		return store.Outcome{Ranking: rankingOf(t.Len(), descending(slices.Clone(t.Counts())))}
	case !t.Columns().Has(traces.Time):
		return store.Outcome{Failure: "counting by period needs the time of each request, but the trace has no times"}
	case work.Count == kindRanks:
		return store.Outcome{Ranking: rankingOf(t.Len(), ranksByPeriod(t, work.Period))}
	}
	return store.Outcome{Lives: livesOf(t, work.lifePeriod())}
}

func (work task) lifePeriod() time.Duration { return cmp.Or(work.Period, time.Hour) }

func descending(counts []int64) []int64 {
	slices.Sort(counts)
	slices.Reverse(counts)
	return counts
}

func rankingOf(total int64, byRank []int64) *store.Ranking {
	r := &store.Ranking{Total: total}
	for rank := 1; rank <= len(byRank); rank += max(1, rank/50) {
		r.Ranks, r.Requests = append(r.Ranks, rank), append(r.Requests, byRank[rank-1])
	}
	return r
}

// eachPeriod hands over the requests of each period that has any, and its
// number, counted from the first request.
func eachPeriod(t *traces.Trace, length time.Duration, visit func(period int64, requests map[int32]int64)) {
	first, _ := t.Span()
	requests, current := map[int32]int64{}, int64(0)
	for _, b := range t.Batches() {
		for row, object := range b.Object {
			if period := (b.Time[row] - first) / length.Microseconds(); period != current {
				visit(current, requests)
				requests, current = map[int32]int64{}, period
			}
			requests[object]++
		}
	}
	visit(current, requests)
}

// ranksByPeriod ranks the objects anew in each period, and sums the requests by rank.
func ranksByPeriod(t *traces.Trace, length time.Duration) (byRank []int64) {
	eachPeriod(t, length, func(_ int64, requests map[int32]int64) {
		for rank, n := range descending(slices.Collect(maps.Values(requests))) {
			byRank = addAt(byRank, int64(rank), n)
		}
	})
	return byRank
}

func addAt(sums []int64, at, n int64) []int64 {
	for int64(len(sums)) <= at {
		sums = append(sums, 0)
	}
	sums[at] += n
	return sums
}

// livesOf returns three lives. That of all objects goes by the age since each
// one's first request. The leader, the most requested object, and its successor,
// the first to overtake it after its busiest period, go by the time since the
// leader's first request.
func livesOf(t *traces.Trace, length time.Duration) []store.Life {
	top := int32(slices.Index(t.Counts(), slices.Max(t.Counts())))
	born := slices.Repeat([]int64{-1}, t.Objects())
	byAge, next := store.Life{Object: allObjects, Total: t.Len()}, top
	var peak int64
	eachPeriod(t, length, func(period int64, requests map[int32]int64) {
		busiest := top
		for object, n := range requests {
			if born[object] < 0 {
				born[object] = period
			}
			if age := period - born[object]; age < mostPeriods {
				byAge.Requests = addAt(byAge.Requests, age, n)
			}
			if most := requests[busiest]; n > most || n == most && busiest != top && object < busiest {
				busiest = object
			}
		}
		if requests[top] > peak {
			peak, next = requests[top], top
		} else if next == top && peak > 0 {
			next = busiest
		}
	})
	lives := []store.Life{byAge, {Object: leader, Total: t.Counts()[top]}, {Object: successor, Total: t.Counts()[next]}}
	eachPeriod(t, length, func(period int64, requests map[int32]int64) {
		for i, object := range []int32{top, next} {
			if since := period - born[top]; requests[object] > 0 && since >= 0 && since < mostPeriods {
				lives[i+1].Requests = addAt(lives[i+1].Requests, since, requests[object])
			}
		}
	})
	if next == top {
		return lives[:2]
	}
	return lives
}

func (p *plan) ranksTable(runs []finished) *charts.Table {
	columns := p.labelColumns()
	t := &charts.Table{Header: slices.Concat(columns, rankColumns)}
	for _, r := range runs {
		ranked := r.Ranking
		if ranked == nil {
			continue
		}
		for i, rank := range ranked.Ranks {
			t.Rows = append(t.Rows, append(r.labels(columns), strconv.Itoa(rank), strconv.FormatInt(ranked.Requests[i], 10),
				formatFloat(float64(ranked.Requests[i])/float64(ranked.Total)), strconv.FormatUint(r.Setup.Seed, 10)))
		}
	}
	return t
}

func (p *plan) livesTable(runs []finished) *charts.Table {
	columns := p.labelColumns()
	t := &charts.Table{Header: slices.Concat(columns, []string{"object", "age_seconds", "requests", "share", "seed"})}
	for _, r := range runs {
		for _, life := range r.Lives {
			for period, requests := range life.Requests {
				t.Rows = append(t.Rows, append(r.labels(columns), life.Object, formatFloat(float64(period)*r.lifePeriod().Seconds()),
					strconv.FormatInt(requests, 10), formatFloat(float64(requests)/float64(life.Total)), strconv.FormatUint(r.Setup.Seed, 10)))
			}
		}
	}
	return t
}

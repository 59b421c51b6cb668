package fit

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/wlab/wlab/fit/internal/histogram"
	"github.com/wlab/wlab/fit/internal/life"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

const (
	defaultLifeObjects = 1500
	leastLifeObjects   = 20
	// An object needs between these numbers of requests to be judged; more when many have them.
	leastLifeRequests, enoughLifeRequests = 10, 50
	// visitGap is the pause that ends a client's visit.
	visitGap = 30 * 60 * microsPerSecond
	// Each gap slows the fit, and short ones thin all ages alike, so only the longest are modelled.
	mostGaps = 6
)

// fitLifeCycle returns the life cycle, or why there is none.
func fitLifeCycle(ctx context.Context, t *traces.Trace, h histogram.Histogram, line *timeline, o Options) (*model.LifeCycle, string, error) {
	clock, span := line.ageClock(), line.span()
	log := life.Log{Covered: coveredDays(line, clock)}
	for day := floorDivide(span.first, microsPerDay); span.days() < mostRhythmDays && day <= floorDivide(span.last, microsPerDay)+1; day++ {
		log.Midnights = append(log.Midnights, clock.Days(day*microsPerDay))
	}
	logged := 0.0
	for _, p := range line.covered {
		logged += p.days()
	}
	if logged < 1.0/24 {
		return nil, "the trace covers less than an hour, which is too short to see objects age", nil
	}
	wanted := cmp.Or(o.LifeObjects, defaultLifeObjects)
	log.MinRequests = min(max(h.AtRank(wanted), leastLifeRequests), enoughLifeRequests)
	random := rand.New(rand.NewPCG(o.Seed, 0x11fe))
	ids, eligible := drawObjects(t.Counts(), log.MinRequests, wanted, random)
	histories, err := readHistories(ctx, t, ids, span, random)
	if err != nil {
		return nil, "", err
	}
	for _, history := range histories {
		if history.requests >= log.MinRequests {
			log.Objects = append(log.Objects, history.object(clock))
		}
	}
	log.MergeClusters(leastLifeRequests)
	if len(log.Objects) < leastLifeObjects {
		return nil, fmt.Sprintf("too little data: it needs %d objects with at least %d separate requests each, and the trace has %d",
			leastLifeObjects, log.MinRequests, len(log.Objects)), nil
	}
	log.Eligible = int(int64(eligible) * int64(len(log.Objects)) / int64(len(ids)))
	cycle, withheld, err := life.Fit(ctx, log, o.Jobs)
	if cycle == nil || err != nil {
		return nil, withheld, err
	}
	cycle.Sample.Days, cycle.Sample.Gaps, cycle.Sample.GapDays = span.days(), len(line.covered)-1, max(span.days()-logged, 0)
	return cycle, "", nil
}

// coveredDays returns the logged time on the clock, parted by the longest gaps.
func coveredDays(line *timeline, clock *model.Clock) []life.Span {
	var gaps []life.Span
	for i := 1; i < len(line.covered); i++ {
		gaps = append(gaps, life.Span{From: clock.Days(line.covered[i-1].last), To: clock.Days(line.covered[i].first)})
	}
	slices.SortStableFunc(gaps, func(a, b life.Span) int { return cmp.Compare(b.To-b.From, a.To-a.From) })
	gaps = gaps[:min(len(gaps), mostGaps)]
	slices.SortFunc(gaps, func(a, b life.Span) int { return cmp.Compare(a.From, b.From) })
	covered := []life.Span{{}}
	for _, gap := range gaps {
		covered[len(covered)-1].To = gap.From
		covered = append(covered, life.Span{From: gap.To})
	}
	covered[len(covered)-1].To = clock.Days(line.span().last)
	return covered
}

// drawObjects returns, in random order, up to wanted of the objects with enough requests, and how many have that.
func drawObjects(counts []int64, least int64, wanted int, random *rand.Rand) (ids []int32, eligible int) {
	for id, count := range counts {
		if count >= least {
			ids = append(ids, int32(id))
		}
	}
	random.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] })
	return ids[:min(len(ids), wanted)], len(ids)
}

// A history is a uniform sample of one object's requests.
type history struct {
	requests   int64
	times      []int64
	lastTime   int64
	lastClient int32
}

func (h *history) object(clock *model.Clock) life.Object {
	slices.Sort(h.times)
	object := life.Object{Requests: h.requests}
	for _, time := range h.times {
		object.Times = append(object.Times, clock.Days(time))
	}
	return object
}

// readHistories samples the requests for the given objects. A client that asks
// again within its visit counts once, as reloads and ranges are not fresh interest.
func readHistories(ctx context.Context, t *traces.Trace, ids []int32, span period, random *rand.Rand) ([]history, error) {
	// With few clients, as behind a proxy, one stands for many people.
	const leastClients = 50
	byVisit, unknown := t.Names(traces.Client).Len() >= leastClients, unknownClient(t)
	histories := make([]history, len(ids))
	// A bitmap of the drawn objects stays in the cache.
	drawn, slots := make([]uint64, t.Objects()/64+1), make(map[int32]*history, len(ids))
	for slot, id := range ids {
		drawn[id/64] |= 1 << (id % 64)
		slots[id] = &histories[slot]
	}
	for _, batch := range t.Batches() {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for row, id := range batch.Object {
			if drawn[uint32(id)/64]>>(uint32(id)%64)&1 == 0 {
				continue
			}
			h, time := slots[id], batch.Time[row]
			if time < span.first || time > span.last {
				continue
			}
			if byVisit {
				client := batch.Client[row]
				repeated := h.requests > 0 && client == h.lastClient && client != unknown && time-h.lastTime < visitGap
				if h.lastClient, h.lastTime = client, time; repeated {
					continue
				}
			}
			if h.requests++; len(h.times) < life.MostTimes {
				h.times = append(h.times, time)
			} else if place := random.Int64N(h.requests); place < life.MostTimes {
				h.times[place] = time
			}
		}
	}
	return histories, nil
}

// unknownClient returns the id of the client with no name, or -1.
func unknownClient(t *traces.Trace) int32 {
	names := t.Names(traces.Client)
	for id := range int32(names.Len()) {
		if names.At(id) == "" {
			return id
		}
	}
	return -1
}

func lifeWarnings(cycle *model.LifeCycle) []string {
	const fewObjects, fewBirths = 100, 20
	sample := cycle.Sample
	ageing := slices.ContainsFunc(cycle.Classes, func(c model.LifeClass) bool { return c.Kind != model.KindSteady })
	switch {
	case sample.Objects < fewObjects:
		return []string{fmt.Sprintf("too little data for a reliable life cycle: only %d objects have %d requests or more", sample.Objects, sample.MinRequests)}
	case ageing && sample.BornInLog < fewBirths:
		return []string{fmt.Sprintf("the ageing classes' parameters are rough: only %d of their objects were born within the log", sample.BornInLog)}
	case slices.ContainsFunc(cycle.Classes, func(c model.LifeClass) bool {
		return c.Kind != model.KindSteady && (c.HalfLifeDays == 0 || c.HalfLifeDays > sample.Days)
	}):
		return []string{"some lives outlast the log, so their half-lives and parameters are extrapolations"}
	}
	return nil
}

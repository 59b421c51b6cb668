package diagnose

import (
	"math"

	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// noise is the chance of a verdict that nothing explains: a purge, a second miss
// during a fetch, a lost line.
const noise = 0.01

// weigh sets each observation's gain: the log of how much likelier its verdict is
// if the copy had expired than if it was fresh. A fresh copy may still have been
// evicted. The chance of that is estimated at each site from the observations that
// pass for fresh, as a function of distance that never falls.
func weigh(all []observation, sites int, distance func(*observation) uint16, fresh func(*observation) bool) {
	type tally struct{ hits, all [bins]float64 }
	tallies := make([]tally, sites)
	for i := range all {
		if o := &all[i]; (o.kind == verdict.Hit || o.kind == verdict.Miss) && fresh(o) {
			t := &tallies[o.traits[atSite]]
			t.all[distance(o)] += float64(o.weight)
			t.hits[distance(o)] += float64(o.weight) * float64(count(o.kind == verdict.Hit))
		}
	}
	missGains := make([][bins]float32, sites)
	for site := range tallies {
		for b, resident := range fallingShares(tallies[site].hits[:], tallies[site].all[:]) {
			if resident > 0.5 { // Otherwise eviction is explanation enough.
				missGains[site][b] = float32(math.Log((1 - noise) / max(1-resident, noise)))
			}
		}
	}
	certain := float32(math.Log((1 - noise) / noise))
	for i := range all {
		switch o := &all[i]; o.kind {
		case verdict.Hit:
			o.gain = -certain * o.weight
		case verdict.Miss:
			o.gain = missGains[o.traits[atSite]][distance(o)] * o.weight
		default:
			o.gain = certain * o.weight
		}
	}
}

// fallingShares returns the sequence nearest to hits/all that never rises, by
// pooling adjacent violators. A bin without data has the share of the one before.
func fallingShares(hits, all []float64) []float64 {
	type pool struct {
		hits, all float64
		first     int
	}
	pools := []pool{{hits: 1, all: 1}}
	for b := range all {
		if all[b] == 0 {
			continue
		}
		p := pool{hits[b], all[b], b}
		for len(pools) > 0 && pools[len(pools)-1].hits*p.all <= p.hits*pools[len(pools)-1].all {
			last := pools[len(pools)-1]
			p, pools = pool{p.hits + last.hits, p.all + last.all, last.first}, pools[:len(pools)-1]
		}
		pools = append(pools, p)
	}
	shares := make([]float64, len(all))
	for b := range shares {
		for len(pools) > 1 && pools[1].first <= b {
			pools = pools[1:]
		}
		shares[b] = pools[0].hits / pools[0].all
	}
	return shares
}

// withinOldestHit returns a first guess at which copies were fresh: those no older
// than some hit in the same top folder and with the same extension.
func withinOldestHit(all []observation) func(*observation) bool {
	type group [4]int32
	groupOf := func(o *observation) group {
		return group{o.traits[host], o.traits[topFolder], o.traits[extension], o.traits[status]}
	}
	oldest := map[group]int64{}
	for i := range all {
		if o := &all[i]; o.kind == verdict.Hit && oldest[groupOf(o)] == 0 {
			oldest[groupOf(o)] = o.age + 1
		}
	}
	return func(o *observation) bool {
		return o.kind == verdict.Hit || o.age < oldest[groupOf(o)] && o.lifetime != traces.Uncacheable
	}
}

package cache

import (
	"math"
	"slices"
)

func clockReference(maxCount int) func(int64) reference {
	return func(capacity int64) reference {
		var ring line
		return func(r Request) bool {
			if ring.count(r.Object, maxCount) {
				return true
			}
			for ring.weight()+r.Size > capacity {
				ring.popUnused()
			}
			ring.push(itemOf(r))
			return false
		}
	}
}

func sieveReference(capacity int64) reference {
	var residents line
	hand := 0
	return func(r Request) bool {
		if residents.count(r.Object, 1) {
			return true
		}
		for residents.weight()+r.Size > capacity {
			for ; residents[hand].count > 0; hand = (hand + 1) % len(residents) {
				residents[hand].count = 0
			}
			if residents = slices.Delete(residents, hand, hand+1); hand == len(residents) {
				hand = 0
			}
		}
		residents.push(itemOf(r))
		return false
	}
}

func slruReference(capacity int64) reference {
	segments, share, filled := make([]line, 4), capacity/4, false
	return func(r Request) bool {
		var used int64
		for i := range segments {
			used += segments[i].weight()
			it := segments[i].take(r.Object)
			if it == nil {
				continue
			}
			if it.size <= share {
				i = min(i+1, 3)
			}
			for segments[i].push(it); i > 0; i-- {
				for segments[i].weight() > share {
					segments[i-1].push(segments[i].pop())
				}
			}
			return true
		}
		for used+r.Size > capacity {
			used -= segments[slices.IndexFunc(segments, func(l line) bool { return len(l) > 0 })].pop().size
			filled = true
		}
		at := slices.IndexFunc(segments, func(l line) bool { return !filled && l.weight()+r.Size <= share })
		segments[max(at, 0)].push(itemOf(r))
		return false
	}
}

func twoQReference(capacity int64) reference {
	var in, out, main line
	return func(r Request) bool {
		if main.renew(r.Object) || in.find(r.Object) != nil {
			return true
		}
		returned := out.take(r.Object) != nil
		for in.weight()+main.weight()+r.Size > capacity {
			if in.weight() > capacity/4 || len(main) == 0 {
				out.push(in.pop())
				out.trim(capacity / 2)
			} else {
				main.pop()
			}
		}
		if returned {
			main.push(itemOf(r))
		} else {
			in.push(itemOf(r))
		}
		return false
	}
}

func quickDemotionReference(promoteAt int, fillsMain bool) func(int64) reference {
	return func(capacity int64) reference {
		var small, main, ghosts line
		smallShare, filling := capacity/10, fillsMain
		evictSmall := func() {
			for len(small) > 0 {
				it := small.pop()
				if it.count < promoteAt {
					ghosts.push(it)
					ghosts.trim(capacity * 9 / 10)
					return
				}
				it.count = 0
				main.push(it)
			}
		}
		return func(r Request) bool {
			if small.count(r.Object, 3) || main.count(r.Object, 3) {
				return true
			}
			returned := ghosts.take(r.Object) != nil
			for ; small.weight()+main.weight()+r.Size > capacity; filling = false {
				if main.weight() > capacity-smallShare || len(small) == 0 {
					main.popUnused()
				} else {
					evictSmall()
				}
			}
			if returned || filling && small.weight() >= smallShare {
				main.push(itemOf(r))
			} else {
				small.push(itemOf(r))
			}
			return false
		}
	}
}

func lecarReference(capacity int64) reference {
	var residents line
	var histories [2]line // LRU's and LFU's
	weights, now, random := [2]float64{0.5, 0.5}, 0, newRandomSource(0, evictionStream)
	return func(r Request) bool {
		now++
		if residents.count(r.Object, math.MaxInt) {
			return residents.renew(r.Object)
		}
		for expert := range histories {
			if it := histories[expert].take(r.Object); it != nil {
				discount := math.Pow(0.005, 1/float64(len(residents)))
				weights[1-expert] *= math.Exp(0.45 * math.Pow(discount, float64(now-it.time)))
				sum := weights[0] + weights[1]
				weights = [2]float64{weights[0] / sum, weights[1] / sum}
			}
		}
		for residents.weight()+r.Size > capacity {
			expert, victim := 0, residents[0]
			rarest := residents.lowest(func(it *item) float64 { return float64(it.count) })
			if rarest == victim {
				residents.pop()
				continue
			}
			if random.unit() >= weights[0] {
				expert, victim = 1, rarest
			}
			victim.time = now
			histories[expert].push(residents.take(victim.object))
			histories[expert].trim(capacity / 2)
		}
		residents.push(itemOf(r))
		return false
	}
}

// wTinyLFUReference and tinyLFUReference borrow the sketch, which has tests of its own.
func wTinyLFUReference(capacity int64) reference {
	var window, probation, protected line
	windowShare, sketch := capacity/5, newSketch()
	offer := func(candidate *item) {
		var losers line
		var theirs uint64
		lacking := probation.weight() + protected.weight() + candidate.size - (capacity - windowShare)
		for _, it := range slices.Concat(probation, protected) {
			if losers.weight() < lacking {
				losers.push(it)
				theirs += sketch.estimate(it.object)
			}
		}
		if losers.weight() < lacking || lacking > 0 && sketch.estimate(candidate.object) <= theirs {
			return
		}
		for _, it := range losers {
			probation.take(it.object)
			protected.take(it.object)
		}
		probation.push(candidate)
	}
	return func(r Request) bool {
		sketch.record(r.Object, int32(len(window)+len(probation)+len(protected)))
		if it := probation.take(r.Object); it != nil {
			for protected.push(it); protected.weight() > capacity*64/100; {
				probation.push(protected.pop())
			}
			return true
		}
		if window.renew(r.Object) || protected.renew(r.Object) {
			return true
		}
		if r.Size > windowShare {
			offer(itemOf(r))
			return false
		}
		for window.push(itemOf(r)); window.weight() > windowShare; {
			offer(window.pop())
		}
		return false
	}
}

func tinyLFUReference(capacity int64) reference {
	var residents line
	sketch := newSketch()
	return func(r Request) bool {
		sketch.record(r.Object, int32(len(residents)))
		if residents.renew(r.Object) {
			return true
		}
		if residents.weight()+r.Size <= capacity || sketch.estimate(r.Object) > sketch.estimate(residents[0].object) {
			residents.push(itemOf(r))
			residents.trim(capacity)
		}
		return false
	}
}

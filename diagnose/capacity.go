package diagnose

import "math"

// trial is how a site fared in training with one capacity.
type trial struct {
	tally
	capacity int64 // 0 for no limit
	peak     int64
}

// surplus is how many more hits the simulation has than the log.
func (t trial) surplus() float64 { return float64(t.falseHits - t.falseMisses) }

// beats reports whether t has fewer errors than other by more than chance would give.
func (t trial) beats(other trial) bool { return t.errors()+2 < other.errors()*9/10 }

// unlimited guesses from t how a cache without a limit would fare, which saves
// balance a trial.
func (t trial) unlimited() trial {
	return trial{tally: tally{falseHits: t.misses + t.falseHits}, peak: scaled(t.capacity, 4)}
}

func (c *calibrator) try(m *model, s *site, capacity int64) trial {
	if c.ctx.Err() != nil {
		return trial{capacity: capacity}
	}
	simulation := c.simulation(m, s)
	simulation.capacity, simulation.until = capacity, c.until
	r := simulation.run()
	return trial{r.sum(0, int(c.until)), capacity, int64(float64(r.peak) / c.share)}
}

// fewestVerdicts is how many a capacity or a setting must explain to be believed.
const fewestVerdicts = 8

// findCapacity returns the capacity that reproduces most of a site's verdicts, or
// no limit if none does much better than that. guess may be 0.
func (c *calibrator) findCapacity(m *model, s *site, guess int64) trial {
	unlimited := c.try(m, s, 0)
	if unlimited.falseHits < fewestVerdicts || unlimited.peak < 2 {
		return unlimited
	}
	if guess == 0 {
		guess = unlimited.peak / 3
	}
	best := c.descend(m, s, c.balance(m, s, c.try(m, s, min(max(guess, 1), unlimited.peak-1)), unlimited))
	if explained := unlimited.errors() - best.errors(); explained < max(fewestVerdicts, unlimited.errors()/10) {
		return unlimited
	}
	return best
}

// balance looks for the capacity at which the simulation has as many hits as the
// log, by secants in its logarithm, and returns the trial with the fewest errors.
func (c *calibrator) balance(m *model, s *site, last, unlimited trial) trial {
	const mostSteps, longestStep = 8, 3.0
	before := unlimited
	before.capacity = unlimited.peak
	best := last
	for range mostSteps {
		// A cache that is nearly large enough for all, and still hits too little, has no limit.
		if math.Abs(last.surplus()) <= float64(last.errors())/8 || last.surplus() < 0 && last.capacity > unlimited.peak/10*9 {
			break
		}
		slope := (last.surplus() - before.surplus()) / math.Log(float64(last.capacity)/float64(before.capacity))
		step := math.Copysign(0.5, -last.surplus())
		if slope > 0 {
			step = min(max(-last.surplus()/slope, -longestStep), longestStep)
		}
		capacity := min(scaled(last.capacity, math.Exp(step)), (last.capacity+unlimited.peak)/2)
		if capacity == last.capacity || math.Abs(step) < 0.002 {
			break
		}
		if before, last = last, c.try(m, s, capacity); last.errors() < best.errors() {
			best = last
		}
	}
	return best
}

// descend moves to the fewest errors nearby. Misses that have another cause, such
// as purges, pull the balance too low, but do not move that minimum. They show as
// errors that remain, so the first step follows from those.
func (c *calibrator) descend(m *model, s *site, best trial) trial {
	const mostTrials, shortestStep = 12, 0.01
	step := min(2*float64(best.errors())/float64(max(best.misses+best.falseHits, 1)), 0.3)
	for trials := 0; trials < mostTrials && step > shortestStep; trials++ {
		up := c.try(m, s, scaled(best.capacity, 1+step))
		if up.errors() < best.errors() {
			best = up
			continue
		}
		down := c.try(m, s, scaled(best.capacity, 1/(1+step)))
		flat := float64(max(up.errors(), down.errors())-best.errors()) < math.Sqrt(float64(best.errors()))
		if down.errors() < best.errors() {
			best = down
		}
		if flat {
			break
		}
		step /= 2.5
	}
	return best
}

func scaled(n int64, factor float64) int64 {
	return int64(min(max(math.Round(float64(n)*factor), 1), math.MaxInt64/4))
}

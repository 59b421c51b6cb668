package life

import (
	"math"
	"slices"
)

// Shares seen and weights both lie on lattices with this step in their logarithm.
// A share seen is above 1 for a life that falls in a busy time of the site.
const (
	latticeStep = 0.5
	wholeSeen   = int(-leastSeen / latticeStep)
	seenPoints  = wholeSeen + 4
)

// A hypothesis is one way in which an object's requests may have come about: a
// cell θ of a kind's grid, and a run of nearby times of birth b.
//
// The object's requests are a Poisson process of rate w·s(t)·f(t-b; θ), where w is
// its weight, s the site's traffic (0 in a gap) and f the density of its life. With
// S = ∫ s(t)·f(t-b; θ) dt the share of the life that the log sees, the likelihood
// of its count N and of n sampled times t_j is
//
//	P(N | mean w·S) · Π_j s(t_j)·f(t_j-b; θ) / S.
//
// Π s(t_j) is the same under every hypothesis, and is left out. The rest of the
// product is computed here; prior.chance multiplies in the chances of N, θ and b.
type hypothesis struct {
	// likelihood is ∫ Π_j f(t_j-b; θ)/S db over the run, relative to the object's best.
	likelihood float32
	// ln S lies between lattice points seen and seen+1, a fraction along of the way.
	along float32
	// birth is the mean of b over the run, which lies in one era.
	birth float32
	era   uint8
	seen  uint8
	// point is θ, as an index on each axis of the grid.
	point [2]uint8
}

func (g grid) hypothesis(cell int, era uint8, logSeen, likelihood float64) hypothesis {
	shapes, position := len(g.values[shapeAxis]), min((logSeen-leastSeen)/latticeStep, float64(seenPoints)-1.0001)
	return hypothesis{
		likelihood: float32(likelihood), era: era, seen: uint8(position), along: float32(position - math.Floor(position)),
		point: [2]uint8{uint8(cell / shapes), uint8(cell % shapes)},
	}
}

// evidence is all that the fit needs of one object. It does not depend on the
// population's parameters, so it is computed once.
type evidence struct {
	hypotheses [kinds][]hypothesis
	// steady is the likelihood of the times under each of the unevenness values.
	steady [len(unevenness)]float64
	// counts[i] is the chance of the object's request count if its mean is lattice point i.
	counts []float64
	// logScale is the logarithm of the factor by which all the likelihoods were divided.
	logScale float64
}

// unevenness lists how much a steady object's rate may wander: the variance of its
// relative rate across steadyParts equal parts of the log. Real traffic is never
// Poisson, and a busy week is not a birth.
var unevenness = [...]float64{0, 0.1, 0.5}

const steadyParts = 16

// A hypothesis is dropped if its log-likelihood is this far below the best of its kind,
// or of all. Steadiness is never ruled out, which bounds what one freak object can cost.
const withinKind, withinAll, withinSteady = 8, 16, 25

// An examiner turns objects into evidence. It is not safe for concurrent use.
type examiner struct {
	log    *Log
	grids  [kinds]grid
	window *window
	// values[k] holds a log-likelihood for each step and cell.
	values [kinds][]float64
	ages   []float64
	// logDensities are those of the pieces of the empirical curve.
	logDensities []float64
}

func (x *examiner) examine(object Object) evidence {
	steps := x.window.stepsBefore(object.Times, x.log.onset(object.Times))
	var e evidence
	for i, variance := range unevenness {
		e.steady[i] = x.steadyLikelihood(object.Times, variance)
	}
	var best [kinds]float64
	var done [kinds]int
	for _, k := range allKinds {
		best[k], done[k] = x.tabulate(k, steps, object.Times)
	}
	top := max(slices.Max(best[:]), slices.Max(e.steady[:]))
	e.logScale = top
	for i, value := range e.steady {
		e.steady[i] = math.Exp(max(value-top, -withinSteady))
	}
	for _, k := range allKinds {
		e.hypotheses[k] = x.gather(k, steps[:done[k]], top, max(best[k]-withinKind, top-withinAll))
	}
	return e
}

// steadyLikelihood is the Dirichlet-multinomial density of the times.
func (x *examiner) steadyLikelihood(times []float64, variance float64) float64 {
	total := x.log.exposure(0, x.log.days())
	value := -float64(len(times)) * math.Log(total)
	var counts [steadyParts]float64
	for i, time := range times {
		part := min(int(x.log.exposure(0, time)/total*steadyParts), steadyParts-1)
		value += math.Log((1 + variance*counts[part]) / (1 + variance*float64(i)/steadyParts))
		counts[part]++
	}
	return value
}

// tabulate fills values[k], going back from the latest birth until earlier ones are
// hopeless. It returns the largest value and the number of steps done.
func (x *examiner) tabulate(k kind, steps []birthStep, times []float64) (best float64, done int) {
	cells := x.grids[k].cells()
	x.values[k] = slices.Grow(x.values[k][:0], cells*len(steps))[:cells*len(steps)]
	best = math.Inf(-1)
	for ; done < len(steps) && cells > 0; done++ {
		step, row := &steps[done], x.values[k][done*cells:(done+1)*cells]
		x.ages = x.ages[:0]
		for _, time := range times {
			if time > step.birth {
				x.ages = append(x.ages, time-step.birth)
			}
		}
		n, previews := float64(len(x.ages)), len(times)-len(x.ages)
		early := previewLikelihood(previews, len(times), x.log.exposure(0, step.birth))
		x.densities(k, row)
		logWidth, rowBest := math.Log(step.width), math.Inf(-1)
		for cell := range row {
			seen := step.seen(k, cell)
			row[cell] += logWidth + early - n*seen
			if !possible(k, step, seen) {
				row[cell] = math.Inf(-1)
			} else if row[cell] > rowBest {
				rowBest = row[cell]
			}
		}
		// An era's edge can make a step very narrow, so judge it as if it were as wide as it is far.
		if best = max(best, rowBest); previews == 0 && rowBest-logWidth+math.Log(x.ages[0]/x.window.days) < best-withinKind-2 {
			break
		}
	}
	return best, done
}

func possible(k kind, step *birthStep, seen float64) bool {
	// The strays of an empirical life come evenly, and alone they would pass for a steady object.
	if k == empirical {
		return seen > aboveStrays
	}
	return seen > leastSeen && (k != steady || step.era > startEra)
}

// gather joins the values above least into hypotheses, relative to top. A hypothesis ends
// with its era, or once the share seen has moved by a step of its lattice.
func (x *examiner) gather(k kind, steps []birthStep, top, least float64) []hypothesis {
	cells := x.grids[k].cells()
	var hypotheses []hypothesis
	for cell := range cells {
		var likelihood, seenSum, birthSum, firstSeen float64
		var era uint8
		finish := func() {
			if likelihood == 0 {
				return
			}
			h := x.grids[k].hypothesis(cell, era, seenSum/likelihood, likelihood)
			h.birth = float32(birthSum / likelihood)
			hypotheses = append(hypotheses, h)
			likelihood, seenSum, birthSum = 0, 0, 0
		}
		for s := range steps {
			value := x.values[k][s*cells+cell]
			if !(value > least) {
				continue
			}
			step, weight := &steps[s], math.Exp(value-top)
			seen := step.seen(k, cell)
			if likelihood == 0 || step.era != era || math.Abs(seen-firstSeen) > latticeStep {
				finish()
				era, firstSeen = step.era, seen
			}
			likelihood, seenSum, birthSum = likelihood+weight, seenSum+weight*seen, birthSum+weight*step.birth
		}
		finish()
	}
	return slices.Clip(hypotheses)
}

// everyone is the evidence of an object about which nothing is known. Summed with
// the chance of reaching the least count, it gives the chance of being in the log.
func (x *examiner) everyone() evidence {
	steps := x.window.steps(x.window.births)
	e := evidence{}
	for i := range e.steady {
		e.steady[i] = 1
	}
	for _, k := range allKinds {
		x.values[k] = x.values[k][:0]
		for s := range steps {
			logWidth := math.Log(steps[s].width)
			for cell := range x.grids[k].cells() {
				value := math.Inf(-1)
				if possible(k, &steps[s], steps[s].seen(k, cell)) {
					value = logWidth
				}
				x.values[k] = append(x.values[k], value)
			}
		}
		e.hypotheses[k] = x.gather(k, steps, 0, math.Inf(-1))
	}
	return e
}

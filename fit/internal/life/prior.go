package life

import (
	"math"

	"github.com/wlab/wlab/fit/model"
)

// mostPoints is more than any axis of a grid has, and a power of two so that the
// hot loops can index without a bounds check.
const mostPoints = 32

// A prior is the population that one set of parameters describes.
type prior struct {
	active [kinds]bool
	// numbers holds the relative number of objects of each kind, era, unevenness and weight.
	numbers [firstSpread]float64
	chances [kinds][2][mostPoints]float64
	slopes  [kinds][2][][2]float64
}

func (p *population) newPrior(x []float64) *prior {
	pr := &prior{active: p.active}
	for i := range pr.numbers {
		pr.numbers[i] = math.Exp(x[i])
	}
	for _, k := range allKinds {
		pr.chances[k][scaleAxis][0], pr.chances[k][shapeAxis][0] = 1, 1
		for axis := 0; axis < k.axes() && p.active[k]; axis++ {
			at := spreadIndex(k, axis)
			var chances []float64
			chances, pr.slopes[k][axis] = normalOnGrid(p.grids[k].values[axis], x[at], x[at+1])
			copy(pr.chances[k][axis][:], chances)
		}
	}
	return pr
}

// ageingNumber returns the relative number of births of all kinds that age.
func (pr *prior) ageingNumber() (total float64) {
	for k := range steady {
		if pr.active[k] {
			total += pr.numbers[firstKind+int(k)]
		}
	}
	return total
}

// countChances returns the chance of the object's count for each share seen, summed over weights.
func (pr *prior) countChances(e *evidence) (chances [mostPoints]float64) {
	for weight, number := range pr.numbers[firstWeight:] {
		for seen, chance := range e.counts[weight:][:seenPoints] {
			chances[seen] += number * chance
		}
	}
	return chances
}

// hypothesis returns the chance of a hypothesis but for its kind's number and the object's count.
func (pr *prior) hypothesis(k kind, s *hypothesis) float64 {
	return float64(s.likelihood) * pr.numbers[firstEra+int(s.era)] *
		pr.chances[k][scaleAxis][s.point[scaleAxis]%mostPoints] * pr.chances[k][shapeAxis][s.point[shapeAxis]%mostPoints]
}

func (s *hypothesis) countChance(counts *[mostPoints]float64) float64 {
	below, above := counts[s.seen%mostPoints], counts[(s.seen+1)%mostPoints]
	return below + float64(s.along)*(above-below)
}

// chance returns the likelihood of one object.
func (pr *prior) chance(e *evidence) float64 {
	counts, total := pr.countChances(e), 0.0
	for _, k := range allKinds {
		sum := 0.0
		for i := 0; i < len(e.hypotheses[k]) && pr.active[k]; i++ {
			s := &e.hypotheses[k][i]
			sum += pr.hypothesis(k, s) * s.countChance(&counts)
		}
		total += sum * pr.numbers[firstKind+int(k)]
	}
	for i, likelihood := range e.steady {
		total += likelihood * pr.numbers[firstSteady+i] * counts[wholeSeen]
	}
	return total
}

// A posterior is what a prior and one object's evidence say together.
type posterior struct {
	// score is the gradient of the log-likelihood. For a relative number, that is
	// the probability that the object is one of those.
	score [parameterCount]float64
	// born is the probability of each kind and era.
	born [kinds][eras]float64
}

func (pr *prior) posterior(e *evidence) (post posterior) {
	counts, total := pr.countChances(e), 0.0
	var bySeen [mostPoints]float64
	for _, k := range allKinds {
		if !pr.active[k] {
			continue
		}
		var byPoint [2][mostPoints]float64
		number := pr.numbers[firstKind+int(k)]
		for i := range e.hypotheses[k] {
			s := &e.hypotheses[k][i]
			chance := number * pr.hypothesis(k, s)
			bySeen[s.seen%mostPoints] += chance * float64(1-s.along)
			bySeen[(s.seen+1)%mostPoints] += chance * float64(s.along)
			chance *= s.countChance(&counts)
			byPoint[scaleAxis][s.point[scaleAxis]%mostPoints] += chance
			byPoint[shapeAxis][s.point[shapeAxis]%mostPoints] += chance
			post.born[k][s.era] += chance
		}
		total += pr.scoreKind(&post, k, &byPoint)
	}
	for i, likelihood := range e.steady {
		chance := likelihood * pr.numbers[firstSteady+i]
		bySeen[wholeSeen] += chance
		post.score[firstSteady+i] = chance * counts[wholeSeen]
		total += post.score[firstSteady+i]
	}
	for weight, number := range pr.numbers[firstWeight:] {
		for seen, chance := range e.counts[weight:][:seenPoints] {
			post.score[firstWeight+weight] += number * chance * bySeen[seen]
		}
	}
	post.scale(1 / total)
	return post
}

// scoreKind adds one kind's part to the score, and returns its total chance.
func (pr *prior) scoreKind(post *posterior, k kind, byPoint *[2][mostPoints]float64) float64 {
	for era, chance := range post.born[k] {
		post.score[firstEra+era] += chance
		post.score[firstKind+int(k)] += chance
	}
	for axis := range k.axes() {
		at := spreadIndex(k, axis)
		for point, slope := range pr.slopes[k][axis] {
			post.score[at] += byPoint[axis][point] * slope[0]
			post.score[at+1] += byPoint[axis][point] * slope[1]
		}
	}
	return post.score[firstKind+int(k)]
}

func (post *posterior) scale(factor float64) {
	for i := range post.score {
		post.score[i] *= factor
	}
	for k := range post.born {
		for era := range post.born[k] {
			post.born[k][era] *= factor
		}
	}
}

// kind returns the probability of a kind.
func (post *posterior) kind(k kind) float64 { return post.score[firstKind+int(k)] }

// ageing returns the probability of any kind that ages, born in the eras from first up to end.
func (post *posterior) ageing(first, end int) (total float64) {
	for k := range steady {
		for _, chance := range post.born[k][first:end] {
			total += chance
		}
	}
	return total
}

// origin returns an object's expected time of birth and parameters, were it of kind k on the grid g.
func (pr *prior) origin(e *evidence, k kind, g grid) (birth float64, life model.Life) {
	counts, total := pr.countChances(e), 0.0
	for i := range e.hypotheses[k] {
		s := &e.hypotheses[k][i]
		chance := pr.hypothesis(k, s) * s.countChance(&counts)
		birth += chance * float64(s.birth)
		life.LogScale += chance * g.values[scaleAxis][s.point[scaleAxis]]
		life.Shape += chance * g.values[shapeAxis][s.point[shapeAxis]]
		total += chance
	}
	return birth / total, model.Life{Kind: k.name(), LogScale: life.LogScale / total, Shape: life.Shape / total, Empirical: g.curve}
}

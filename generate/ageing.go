package generate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

// life is an object's birth, in days on the period's clock, and how it ages.
type life struct {
	model.Life
	birth float64
}

// reached returns the share of the object's requests that come by a time. A
// steady object has them all within the period.
func (l life) reached(days float64, t period) float64 {
	if l.Kind == model.KindSteady {
		return days / t.days
	}
	return l.CDF(days - l.birth)
}

func drawLives(classes []model.LifeClass, objects int, random *rand.Rand) []life {
	byShare := newShares(classes, func(c model.LifeClass) float64 { return c.Share })
	lives := make([]life, objects)
	for i, u := range stratified(objects, random) {
		class, _ := byShare.at(u)
		lives[i].Life = classes[class].Draw(random)
	}
	return lives
}

// drawLivesAndBirths returns the catalogue's lives in random order.
func drawLivesAndBirths(p plan, t period, objects int) []life {
	cycle := p.model.LifeCycle
	lives := drawLives(cycle.Classes, objects, newRandom(p.seed, forLives))
	var ageing []*life
	for i := range lives {
		if lives[i].Kind != model.KindSteady {
			ageing = append(ageing, &lives[i])
		}
	}
	random := newRandom(p.seed, forBirths)
	earlier := int(math.Round(cycle.BornBefore * float64(len(ageing))))
	lookBack := t.days * min(cycle.BornBefore/(1-cycle.BornBefore), 10)
	births := append(
		drawBirths(nil, t, -lookBack, 0, earlier, random),
		drawBirths(cycle.Births, t, 0, t.days, len(ageing)-earlier, random)...)
	random.Shuffle(len(births), func(i, j int) { births[i], births[j] = births[j], births[i] })
	for i, l := range ageing {
		l.bear(births[i], t)
	}
	return lives
}

// bear sets the birth. An object that is dead by the start, or has hardly woken
// by the end, could not show the requests it is due, so its birth is moved.
func (l *life) bear(birth float64, t period) {
	const least = 0.001 // of the life
	for birth < 0 && l.CDF(-birth) > 1-least {
		birth /= 2
	}
	if l.birth = min(birth, t.days-l.Quantile(least)); !(l.reached(t.days, t)-l.reached(0, t) > 1e-9) {
		// The period is too short for this life to change in it.
		l.Kind = model.KindSteady
	}
}

// ageingSource draws each object's requests over its life, and merges them.
type ageingSource struct {
	period  period
	objects []ageingObject
	unborn  []event // by time of first request
	alive   eventQueue
	random  *rand.Rand
}

type ageingObject struct {
	life
	// The period shows the shares of the life from missed to missed+shown.
	missed, shown float64
	places        sortedUniform
}

// newAgeingSource makes the popularity law hold for the requests inside the
// period. Ranks go to the objects in the order of a random appeal times the
// share of the life that the period shows, so that one born on the last day is
// not made to take a whole life's requests at once.
func newAgeingSource(p plan, t period, weights []float64, requests int64) *ageingSource {
	s := &ageingSource{period: t, objects: make([]ageingObject, len(weights)), random: newRandom(p.seed, forObjects)}
	lives := drawLivesAndBirths(p, t, len(weights))
	expected := make([]float64, len(lives))
	for i, l := range lives {
		expected[i] = weights[i] * (l.reached(t.days, t) - l.reached(0, t))
	}
	byExpected, counts := descending(expected), multinomial(weights, requests, s.random)
	for rank, id := range descending(weights) {
		l := lives[byExpected[rank]]
		missed := l.reached(0, t)
		s.objects[id] = ageingObject{l, missed, l.reached(t.days, t) - missed, sortedUniform{left: counts[id]}}
		if counts[id] > 0 {
			s.unborn = append(s.unborn, s.next(id))
		}
	}
	slices.SortFunc(s.unborn, func(a, b event) int { return cmp.Or(cmp.Compare(a.when, b.when), cmp.Compare(a.who, b.who)) })
	return s
}

func multinomial(weights []float64, draws int64, random *rand.Rand) []int64 {
	counts := make([]int64, len(weights))
	// Going from the tail up, each running total is exact for the objects that remain.
	totals := newShares(weights, itself)
	for i := len(weights) - 1; i >= 0 && draws > 0; i-- {
		counts[i] = draws
		if i > 0 && totals[i-1] > 0 {
			counts[i] = binomial(draws, 1-totals[i-1]/totals[i], random)
		}
		draws -= counts[i]
	}
	return counts
}

func binomial(trials int64, chance float64, random *rand.Rand) int64 {
	switch {
	case chance <= 0:
		return 0
	case chance >= 1:
		return trials
	}
	return min(int64(distuv.Binomial{N: float64(trials), P: chance, Src: random}.Rand()), trials)
}

func (s *ageingSource) next(id int32) event {
	o := &s.objects[id]
	u := o.missed + o.shown*o.places.next(s.random)
	if o.Kind == model.KindSteady {
		return event{u * s.period.days, id}
	}
	return event{min(max(o.birth+o.Quantile(min(u, 1)), 0), s.period.days), id}
}

func (s *ageingSource) fill(b *traces.Batch) error {
	for row := range b.Object {
		if len(s.unborn) > 0 && (len(s.alive) == 0 || s.unborn[0].when < s.alive[0].when) {
			s.alive.add(s.unborn[0])
			s.unborn = s.unborn[1:]
		}
		now := s.alive[0]
		b.Time[row], b.Object[row] = s.period.micros(now.when), now.who
		if s.objects[now.who].places.left == 0 {
			s.alive.removeFirst()
			continue
		}
		next := s.next(now.who)
		s.alive.replaceFirst(event{max(next.when, now.when), next.who})
	}
	return nil
}

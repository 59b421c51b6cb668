package life

import (
	"cmp"
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/wlab/wlab/fit/internal/search"
	"github.com/wlab/wlab/fit/model"
)

// A result is a fitted population, ready to be put into a model's terms.
type result struct {
	*population
	// x is nil if every object follows the site's traffic, so that there was nothing to fit.
	x          []float64
	covariance *mat.SymDense
	members    []member
	// named tests the named shapes, and final the classes that were kept.
	named, final *model.ShapeTest
}

// A member is an object with its expected origin.
type member struct {
	Object
	origin
	// chances holds the probability of each kind, and kind the likeliest. Steady objects count as one kind, whenever born.
	chances [kinds]float64
	kind    kind
	// born says that the object was born while the log ran.
	born bool
}

func (p *population) result(ctx context.Context, fitted estimate) *result {
	_, information := p.slope(ctx, fitted.x)
	r := &result{population: p, x: fitted.x, covariance: search.Covariance(information)}
	prior := p.newPrior(fitted.x)
	for i := range p.objects {
		r.members = append(r.members, p.classify(prior, i))
	}
	return r
}

func steadyMember(object Object) member {
	return member{Object: object, kind: steady, chances: [kinds]float64{steady: 1}, origin: origin{life: model.Life{Kind: model.KindSteady}}}
}

func allSteady(log Log) *result {
	r := &result{population: &population{log: log}}
	for _, object := range log.Objects {
		r.members = append(r.members, steadyMember(object))
	}
	return r
}

// count returns the number of members that age and meet a condition.
func (r *result) count(meets func(member) bool) (n int) {
	for _, m := range r.members {
		if m.kind != steady && meets(m) {
			n++
		}
	}
	return n
}

func (r *result) ageingObjects() int { return r.count(func(member) bool { return true }) }

func (r *result) bornInLog() int { return r.count(func(m member) bool { return m.born }) }

func (r *result) describe() *model.LifeCycle {
	cycle := &model.LifeCycle{NamedShapes: r.named, Sample: &model.LifeSample{
		MinRequests: r.log.MinRequests, Eligible: r.log.Eligible, Objects: len(r.members), BornInLog: r.bornInLog(),
	}}
	if levels := r.log.siteLevels(8); slices.Max(levels) > 1.05*slices.Min(levels) {
		cycle.Sample.SiteSwing = slices.Max(levels) / slices.Min(levels)
	}
	shares := 0.0
	for _, k := range allKinds {
		if class := r.class(k); k != steady && r.active[k] || class.Objects > 0 {
			cycle.Classes, shares = append(cycle.Classes, class), shares+class.Share
		}
	}
	// A class with no object has been left out, and its trace of a share goes to the others.
	for i := range cycle.Classes {
		class := &cycle.Classes[i]
		class.Share /= shares
		class.ShareInterval.High = max(class.ShareInterval.High, class.Share)
	}
	slices.SortStableFunc(cycle.Classes, func(a, b model.LifeClass) int { return cmp.Compare(b.Objects, a.Objects) })
	if r.ageingObjects() > 0 {
		seen := r.newPrior(r.x).posterior(&r.everyone)
		cycle.BornBefore, cycle.Births = seen.ageing(0, startEra)/seen.ageing(0, eras), r.births()
	}
	r.allowForDoubt(cycle)
	cycle.Summary = r.summarise(cycle)
	return cycle
}

func (p *population) classify(pr *prior, object int) member {
	post := pr.posterior(&p.objects[object])
	m := steadyMember(p.log.Objects[object])
	for k := range steady {
		m.chances[k] = post.kind(k)
	}
	m.chances[steady] = max(1-post.ageing(0, eras), 0)
	if m.chances[steady] < 0.5 {
		m.kind = slices.MaxFunc(ageingKinds, func(a, b kind) int { return cmp.Compare(post.kind(a), post.kind(b)) })
	}
	if m.kind != steady || post.kind(steady) > 0.5 {
		m.birth, m.life = pr.origin(&p.objects[object], m.kind, p.grids[m.kind])
		m.born = m.kind == steady || post.ageing(startEra, eras) > post.ageing(0, startEra)
	}
	return m
}

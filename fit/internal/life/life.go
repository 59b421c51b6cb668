// Package life fits life cycles: when objects are born, and how their requests
// spread over their age.
//
// A log shows neither an object's birth nor the rest of its life, and it shows only
// the objects that drew enough requests. So the model is of the whole population:
// objects are born before and during the log; each takes a class, parameters from
// the class's normal spreads, and a weight; and its requests are a Poisson process
// that rises and falls with the site's traffic, and that the log sees only while it
// runs. The likelihood of an object sums over its class, parameters, birth and
// weight, given that it was seen.
//
// All times are days on the rhythm's clock, from the start of the log.
package life

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/model"
)

// Fit returns the life cycle of a log's objects, or why the log cannot tell.
func Fit(ctx context.Context, log Log, jobs int) (cycle *model.LifeCycle, withheld string, err error) {
	site := log.findSiteTraffic()
	var r *result
	if site.explainsAll {
		r = allSteady(log.withTraffic(site.traffic))
	} else if r, err = fitPopulation(ctx, log, site, jobs); err != nil {
		return nil, "", err
	}
	if withheld = r.confounded(); withheld != "" {
		return nil, withheld, ctx.Err()
	}
	if r, err = r.checkShapes(ctx); err != nil {
		return nil, "", err
	}
	return r.describe(), "", ctx.Err()
}

// fitPopulation first locates the classes on coarse grids with part of the sample, and
// then fits those that earn their place on fine grids with all of it.
func fitPopulation(ctx context.Context, log Log, site siteTraffic, jobs int) (*result, error) {
	var rough *population
	var located estimate
	best := math.Inf(-1)
	for _, traffic := range site.candidates(&log) {
		thin := log.thinned().withTraffic(traffic)
		p, err := newPopulation(ctx, thin, coarseGrids(log.days()), jobs)
		if err != nil {
			return nil, err
		}
		omitted := p.omitted() - float64(len(traffic))*math.Log(float64(len(thin.Objects)))/2
		for _, scales := range startScales {
			if found := p.maximise(ctx, p.start(scales), roughTolerance); rough == nil || found.value+omitted > best {
				rough, located, best = p, found, found.value+omitted
			}
		}
	}
	log = log.withTraffic(rough.log.traffic)
	located, doubtful := rough.dropClasses(ctx, located, allKinds, 1)
	fine, fitted, err := rough.refine(ctx, &log, located, doubtful)
	// A revived class that displaces another frees that one's kind, which may suit other objects.
	if err == nil && fine.displaces(rough) {
		fine, fitted, err = fine.refine(ctx, &log, fitted, nil)
	}
	if err != nil {
		return nil, err
	}
	return fine.result(ctx, fitted), nil
}

// refine fits the whole log on fine grids around an earlier estimate, and tests the doubtful and revived classes.
func (p *population) refine(ctx context.Context, log *Log, earlier estimate, doubtful []kind) (*population, estimate, error) {
	grids := p.zoom(ctx, earlier)
	revived := p.revive(earlier.x, &grids)
	fine, err := newPopulation(ctx, *log, grids, p.jobs)
	if err != nil {
		return nil, estimate{}, err
	}
	if len(revived) > 0 {
		doubtful = append(doubtful, namedKinds...)
	}
	slices.Sort(doubtful)
	fitted := fine.maximise(ctx, earlier.x, fineTolerance)
	fitted, _ = fine.dropClasses(ctx, fitted, slices.Compact(doubtful), fine.price())
	return fine, fitted, ctx.Err()
}

// price is what BIC charges for a parameter, in log-likelihood.
func (p *population) price() float64 { return math.Log(float64(len(p.objects))) / 2 }

// displaces reports whether p has gained one ageing kind and lost another since earlier.
func (p *population) displaces(earlier *population) bool {
	var gained, lost bool
	for k := range steady {
		gained, lost = gained || p.active[k] && !earlier.active[k], lost || earlier.active[k] && !p.active[k]
	}
	return gained && lost
}

const (
	roughTolerance = 0.3
	fineTolerance  = 0.05
)

// dropClasses removes each candidate that does not raise the log-likelihood by
// price for each of its parameters, smallest first. It also returns the kinds that
// were kept by a narrow margin.
func (p *population) dropClasses(ctx context.Context, fitted estimate, candidates []kind, price float64) (estimate, []kind) {
	const clearGain = 25
	var doubtful []kind
	seen := p.newPrior(fitted.x).posterior(&p.everyone)
	candidates = slices.Clone(candidates)
	slices.SortStableFunc(candidates, func(a, b kind) int { return cmp.Compare(seen.kind(a), seen.kind(b)) })
	for _, k := range candidates {
		if !p.active[k] {
			continue
		}
		p.active[k] = false
		cost := price * float64(k.parameters())
		without := estimate{fitted.x, p.value(ctx, fitted.x)}
		// Refitting wins back much of what is lost at first, but not nine tenths of a large loss.
		if fitted.value-without.value < 10*clearGain {
			without = p.maximise(ctx, fitted.x, roughTolerance)
		}
		gain := fitted.value - without.value
		if gain < cost {
			fitted = without
			continue
		}
		p.active[k] = true
		if gain < clearGain {
			doubtful = append(doubtful, k)
		}
	}
	return fitted, doubtful
}

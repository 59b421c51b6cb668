package life

import (
	"fmt"
	"math"
	"slices"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
)

// RhythmDays is the shortest log in which a daily rhythm can be told from a trend.
const RhythmDays = 2

func inWords(days float64) string { return units.Seconds(days * 86400) }

// confounded returns why the log cannot tell ageing from changes in the site's traffic, or "".
func (r *result) confounded() string {
	const (
		collapse   = 10   // the fall of the whole site that one cohort's ageing would explain as well
		notable    = 0.03 // of the objects
		briefHours = 3
	)
	days, ageing := r.log.days(), r.ageingObjects()
	brief := r.count(func(m member) bool { return m.born && m.life.Quantile(0.5) < min(days/8, briefHours/24.0) })
	switch levels := r.log.siteLevels(4); {
	case slices.Max(levels) > collapse*levels[len(levels)-1] && 2*ageing < len(r.members):
		return fmt.Sprintf("the requests for most objects fall together, by a factor of %s, and the log cannot tell their ageing from a fall in the site's traffic",
			units.Figures(slices.Max(levels)/levels[len(levels)-1]))
	case days < RhythmDays && ageing > 0 && (2*brief < ageing || brief < 4*leastBirths):
		return "objects rise and fall at different hours, and a log of " + inWords(days) + " cannot tell their ageing from their daily rhythms; that takes two days"
	case float64(ageing) > notable*float64(len(r.members)) && r.bornInLog() < max(leastBirths, ageing/20):
		return "some objects gain on others, but hardly any is born within the log, so it cannot tell their ageing from trends in parts of the site"
	}
	return ""
}

// allowForDoubt counts the old objects whose rate changes less than twofold between the
// halves of the log, and widens the shares' intervals to let them be steady. The likelihood
// hardly tells the two apart, though its curvature at one peak claims to.
func (r *result) allowForDoubt(cycle *model.LifeCycle) {
	const worthSaying = 0.1
	days, n := r.log.days(), float64(len(r.members))
	level := func(m member) bool {
		early := r.log.shareBetween(m.life, m.birth, 0, days/2) * r.log.exposure(days/2, days)
		late := r.log.shareBetween(m.life, m.birth, days/2, days) * r.log.exposure(0, days/2)
		return !m.born && max(early, late) < 2*min(early, late)
	}
	doubtful := float64(r.count(level)) / n
	if doubtful < worthSaying {
		return
	}
	cycle.Doubtful = doubtful
	for _, class := range cycle.Classes {
		if interval := class.ShareInterval; class.Kind == model.KindSteady {
			interval.High = min(interval.High+doubtful, 1)
		} else {
			own := r.count(func(m member) bool { return m.kind.name() == class.Kind && level(m) })
			interval.Low = max(interval.Low-float64(own)/n, 0)
		}
	}
}

func (r *result) summarise(cycle *model.LifeCycle) string {
	var objects, requests float64 // the shares that age
	var busiest model.LifeClass
	for _, class := range cycle.Classes {
		if class.Kind == model.KindSteady {
			continue
		}
		objects, requests = objects+class.Share, requests+class.RequestShare
		if class.RequestShare >= busiest.RequestShare {
			busiest = class
		}
	}
	judged := fmt.Sprintf("the objects with at least %d requests", cycle.Sample.MinRequests)
	var summary string
	switch {
	case objects == 0:
		return "Content does not age within this log of " + inWords(r.log.days()) + ": " + judged + " are steady." + describeSite(cycle.Sample)
	case cycle.Doubtful > 0:
		summary = fmt.Sprintf("Content is born and fades: %s to %s of %s age. The log cannot say more, as many older ones change too little in it to be told from steady ones.",
			units.Percent(max(objects-cycle.Doubtful, 0)), units.Percent(objects), judged)
	case objects < 0.5 && requests < 1.0/3:
		summary = fmt.Sprintf("Most objects are steady: %s of %s. The others, which draw %s of those requests, are born and fade.",
			units.Percent(1-objects), judged, units.Percent(requests))
	default:
		summary = fmt.Sprintf("Content is born and fades: %s of %s age, and they draw %s of those requests.",
			units.Percent(objects), judged, units.Percent(requests))
	}
	return summary + r.describeShapes() + describeLife(busiest, r.log.days()) + describeSite(cycle.Sample) + r.describeGrowth()
}

func (r *result) describeShapes() string {
	if !rejected(r.named) {
		return ""
	}
	sentence := " No named shape of life fits (they misplace " + units.Percent(r.named.Misplaced) + " of the requests)"
	switch {
	case !r.active[empirical]:
		return sentence + ", and an empirical curve does no better, so the figures are rougher than their intervals say."
	case r.final.Fit == model.FitPoor:
		return sentence + ". An empirical curve is used, but lives differ too much for it to fit well either."
	}
	return sentence + ", so an empirical curve is used."
}

func describeLife(class model.LifeClass, days float64) string {
	opening := " In the busiest ageing class (" + model.KindTitle(class.Kind) + "), "
	switch {
	case class.HalfLifeDays > 0 && class.HalfLifeDays <= days/2:
		return opening + "a typical object has had half its requests " + inWords(class.HalfLifeDays) + " after its birth."
	case class.SeenHalfLifeDays > 0:
		return opening + "the log does not show whole lives: of what an object draws in a time as long as the log, half comes in its first " +
			inWords(class.SeenHalfLifeDays) + "."
	}
	return ""
}

func describeSite(sample *model.LifeSample) string {
	const worthSaying = 1.5
	if sample.SiteSwing < worthSaying {
		return ""
	}
	return fmt.Sprintf(" The whole site's traffic varies by a factor of %.1f, which is not counted as ageing.", sample.SiteSwing)
}

func (r *result) describeGrowth() string {
	growth := r.unexplainedGrowth()
	if growth == 0 {
		return ""
	}
	return fmt.Sprintf(" The demand for new objects changes by a factor of %.1f over the log. That may be a trend of the whole site, which would bend half-lives; their intervals allow for it.",
		math.Exp(math.Abs(growth)*r.log.days()))
}

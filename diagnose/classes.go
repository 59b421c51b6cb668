package diagnose

import (
	"cmp"
	"math"
	"slices"

	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

// A class is a node of a decision tree. Its rule holds for those of its entries
// that none of its exceptions takes.
type class struct {
	rule
	conditions []condition // that lead here from the root
	exceptions []exceptions

	members []*observation // the oldest first; only while fitting
}

type condition struct {
	trait trait
	value int32
}

// exceptions are the classes for some values of one trait.
type exceptions struct {
	trait   trait
	classes map[int32]*class
}

func (c *class) find(t *traits) *class {
	for _, e := range c.exceptions {
		if inner := e.classes[t[e.trait]]; inner != nil {
			return inner.find(t)
		}
	}
	return c
}

// lifetimes is all that is known of when copies expire.
type lifetimes struct {
	root    *class
	classes []*class
	clock   clock
}

func (l *lifetimes) fresh(o *observation) bool {
	return !l.clock.expired(o, l.root.find(&o.traits).of(o.lifetime))
}

// fitLifetimes alternates between the chance of eviction and the classes, since
// each is estimated from the misses that the other leaves.
func fitLifetimes(all []observation, sites int, distance func(*observation) uint16) *lifetimes {
	fresh := withinOldestHit(all)
	var l *lifetimes
	for range 2 {
		weigh(all, sites, distance, fresh)
		l = &lifetimes{root: &class{rule: rule{logged: true, lifetime: cache.Never}}, clock: loggedClock(all)}
		for i := range all {
			l.root.members = append(l.root.members, &all[i])
		}
		(&grower{lifetimes: l}).grow(l.root)
		fresh = l.fresh
	}
	l.chooseClock()
	for _, c := range l.classes {
		c.members = nil
	}
	return l
}

// loggedClock returns the clock by which the logged lifetimes fit best.
func loggedClock(all []observation) clock {
	var gains [throughSecond + 1]float64
	for i := range all {
		for c := range gains {
			if o := &all[i]; o.lifetime > 0 && clock(c).expired(o, o.lifetime) {
				gains[c] += float64(o.gain)
			}
		}
	}
	gains[exactClock] += significant
	return clock(slices.Index(gains[:], slices.Max(gains[:])))
}

// grower grows the tree of classes.
type grower struct {
	*lifetimes
	slots []int32 // by value: one more than its index among the candidates; zero between uses
}

// candidate is a value of a trait that might deserve a class of its own.
type candidate struct {
	ruleFitter
	value     int32
	inherited float64 // the gain under the rule that it has now
}

func (g *grower) grow(c *class) {
	const mostRounds = 8
	g.classes = append(g.classes, c)
	for range mostRounds {
		if !g.split(c) {
			break
		}
		if c != g.root { // The root's rule stays neutral, so that each class needs evidence.
			c.rule, _ = fitRule(c.members, g.clock, false)
		}
	}
	c.rule, _ = fitRule(c.members, g.clock, false)
}

// split makes exceptions by the trait that gains most, if any does.
func (g *grower) split(c *class) bool {
	var best exceptions
	var bestGain float64
	for t := range oneObject + 1 {
		if t == oneObject && bestGain > 0 { // Single objects can fit anything, so they come last.
			break
		}
		candidates := g.survey(c, t)
		if len(candidates) < 2 {
			continue
		}
		found, total := exceptions{t, map[int32]*class{}}, 0.0
		for i := range candidates {
			v := &candidates[i]
			rule, gain := v.rule()
			bar := (significant + float64(t) + math.Log(float64(len(candidates)))) * v.meanWeight()
			// Ages are only known to about a second, which favours small differences.
			if gain -= v.inherited + bar; gain > 0 && !rule.near(c.rule) {
				total += gain
				found.classes[v.value] = &class{rule: rule, conditions: append(slices.Clip(c.conditions), condition{t, v.value})}
			}
		}
		// A few broad classes go before many narrow ones, which can still follow.
		if total /= math.Sqrt(float64(max(len(found.classes), 1))); total > bestGain {
			best, bestGain = found, total
		}
	}
	if bestGain == 0 {
		return false
	}
	c.exceptions = append(c.exceptions, best)
	var rest []*observation
	var order []*class
	for _, o := range c.members {
		inner := best.classes[o.traits[best.trait]]
		if inner == nil {
			rest = append(rest, o)
			continue
		}
		if inner.members = append(inner.members, o); len(inner.members) == 1 {
			order = append(order, inner)
		}
	}
	c.members = rest
	for _, inner := range order {
		g.grow(inner)
	}
	return true
}

func (r rule) near(other rule) bool {
	low, high := min(r.lifetime, other.lifetime), max(r.lifetime, other.lifetime)
	return r.logged == other.logged && (low == high || low > 0 && high-low < max(second*9/10, low/20))
}

// survey fits a rule for each value that a trait has in a class.
func (g *grower) survey(c *class, t trait) (candidates []candidate) {
	if !slices.ContainsFunc(c.members, func(o *observation) bool { return o.traits[t] != c.members[0].traits[t] }) {
		return nil
	}
	for _, o := range c.members {
		value := o.traits[t]
		if int(value) >= len(g.slots) {
			g.slots = append(g.slots, make([]int32, int(value)+1-len(g.slots))...)
		}
		if g.slots[value] == 0 {
			candidates = append(candidates, candidate{value: value})
			g.slots[value] = int32(len(candidates))
		}
		v := &candidates[g.slots[value]-1]
		asLogged := o.lifetime != 0 && g.clock.expired(o, o.lifetime)
		v.add(o.age, o, asLogged)
		if byLog := c.logged && o.lifetime != 0; byLog && asLogged || !byLog && o.age >= c.lifetime {
			v.inherited += float64(o.gain)
		}
	}
	for i := range candidates {
		g.slots[candidates[i].value] = 0
	}
	return candidates
}

// fitRule fits one rule to observations, by their exact ages or by whole seconds.
func fitRule(members []*observation, c clock, whole bool) (rule, float64) {
	if whole {
		members = slices.Clone(members)
		slices.SortFunc(members, func(a, b *observation) int { return cmp.Compare(b.wholeAge, a.wholeAge) })
	}
	var f ruleFitter
	for _, o := range members {
		age := o.age
		if whole {
			age = o.wholeAge
			if c == throughSecond {
				age -= second
			}
		}
		f.add(age, o, c.expired(o, o.lifetime))
	}
	return f.rule()
}

// chooseClock fits every class's rule under each clock, and keeps the best. The
// verdicts cannot tell 8 s that last through a ninth from a plain 9 s. Logged
// lifetimes then decide, or else which lifetimes are rounder.
func (l *lifetimes) chooseClock() {
	var bestRules []rule
	bestGain := math.Inf(-1)
	for _, c := range []clock{exactClock, throughSecond, wholeSeconds} {
		var rules []rule
		var total float64
		if c == exactClock {
			total = significant
		}
		for _, class := range l.classes {
			r, gain := fitRule(class.members, c, c != exactClock)
			if r.lifetime > traces.AlwaysStale && r.lifetime%(5*second) == 0 {
				gain += 0.1
			} else if r.lifetime == traces.AlwaysStale {
				gain -= 0.2
			}
			rules, total = append(rules, r), total+gain
		}
		if total > bestGain+0.01 {
			l.clock, bestRules, bestGain = c, rules, total
		}
	}
	for i, class := range l.classes {
		class.rule = bestRules[i]
		// Logged times are a little off, and lifetimes are seldom fractions.
		if whole := floorSecond(min(class.lifetime, cache.Never/2) + second/2); whole > 0 && max(whole-class.lifetime, class.lifetime-whole) < second/5 {
			class.lifetime = whole
		}
	}
}

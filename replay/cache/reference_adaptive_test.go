package cache

import "slices"

func arcReference(capacity int64) reference {
	var t1, t2, b1, b2 line
	c, p := int(capacity), 0.0
	replace := func(inB2 bool) {
		if n := float64(len(t1)); n > 0 && (n > p || inB2 && n == p) {
			b1.push(t1.pop())
		} else {
			b2.push(t2.pop())
		}
	}
	return func(r Request) bool {
		switch total := len(t1) + len(t2) + len(b1) + len(b2); {
		case t1.take(r.Object) != nil || t2.take(r.Object) != nil:
			t2.push(itemOf(r))
			return true
		case b1.find(r.Object) != nil:
			p = min(p+max(float64(len(b2))/float64(len(b1)), 1), float64(c))
			replace(false)
			t2.push(b1.take(r.Object))
			return false
		case b2.find(r.Object) != nil:
			p = max(p-max(float64(len(b1))/float64(len(b2)), 1), 0)
			replace(true)
			t2.push(b2.take(r.Object))
			return false
		case len(t1) == c:
			t1.pop()
		case len(t1)+len(b1) == c:
			b1.pop()
			replace(false)
		case total >= c:
			if total == 2*c {
				b2.pop()
			}
			replace(false)
		}
		t1.push(itemOf(r))
		return false
	}
}

func carReference(capacity int64) reference {
	var t1, t2, b1, b2 line
	c, p := int(capacity), 0.0
	replace := func() {
		for {
			from, ghosts := &t2, &b2
			if float64(len(t1)) >= max(1, p) {
				from, ghosts = &t1, &b1
			}
			it := from.pop()
			if it.count == 0 {
				ghosts.push(it)
				return
			}
			it.count = 0
			t2.push(it)
		}
	}
	return func(r Request) bool {
		if t1.count(r.Object, 1) || t2.count(r.Object, 1) {
			return true
		}
		if len(t1)+len(t2) == c {
			replace()
		}
		switch {
		case b1.find(r.Object) != nil:
			p = min(p+max(1, float64(len(b2))/float64(len(b1))), float64(c))
			t2.push(b1.take(r.Object))
			return false
		case b2.find(r.Object) != nil:
			p = max(p-max(1, float64(len(b1))/float64(len(b2))), 0)
			t2.push(b2.take(r.Object))
			return false
		case len(t1)+len(b1) == c:
			b1.pop()
		case len(t1)+len(t2)+len(b1)+len(b2) == 2*c:
			b2.pop()
		}
		t1.push(itemOf(r))
		return false
	}
}

// lirsReference has the paper's stack S, with its pruning, and its list Q.
func lirsReference(capacity int64) reference {
	var stack, hir line
	lir, lirShare := map[int32]bool{}, int(capacity-capacity/5)
	return func(r Request) bool {
		hit := lir[r.Object] || hir.take(r.Object) != nil
		if !hit && len(lir)+len(hir) == int(capacity) {
			hir.pop()
		}
		inStack := stack.take(r.Object) != nil
		stack.push(itemOf(r))
		if inStack || len(lir) < lirShare {
			lir[r.Object] = true
		} else {
			hir.push(itemOf(r))
		}
		if len(lir) > lirShare {
			delete(lir, stack[0].object)
			hir.push(stack.pop())
		}
		for !lir[stack[0].object] {
			stack.pop()
		}
		return hit
	}
}

type page struct {
	object                            int32
	hot, resident, referenced, onTest bool
	passed                            bool // by the hot hand, which ends a resident's test
}

// clockProRing is CLOCK-Pro on one list, whose hands search it from the tail.
type clockProRing struct {
	pages                []*page
	capacity, coldTarget int
	hasDemoted           bool
}

func isHot(p *page) bool   { return p.hot }
func isCold(p *page) bool  { return p.resident && !p.hot }
func isGhost(p *page) bool { return !p.resident }

func (c *clockProRing) all(match func(*page) bool) []*page {
	return slices.DeleteFunc(slices.Clone(c.pages), func(p *page) bool { return !match(p) })
}

func (c *clockProRing) drop(p *page) {
	c.pages = slices.DeleteFunc(c.pages, func(other *page) bool { return other == p })
}

func (c *clockProRing) toHead(p *page, state page) {
	c.drop(p)
	state.object, state.resident = p.object, true
	c.pages = append(c.pages, &state)
}

func (c *clockProRing) adapt(step int) { c.coldTarget = min(max(c.coldTarget+step, 1), c.capacity-1) }

func (c *clockProRing) turnHotHand(demotions int) {
	for demotions > 0 {
		p := c.all(isHot)[0]
		if c.toHead(p, page{hot: p.referenced}); !p.referenced {
			demotions--
			c.hasDemoted = true
			for _, cold := range c.pages[:slices.IndexFunc(c.pages, isHot)] {
				cold.passed = true
			}
		}
	}
}

func (c *clockProRing) balance() { c.turnHotHand(len(c.all(isHot)) - (c.capacity - c.coldTarget)) }

func (c *clockProRing) turnColdHand() {
	for {
		if len(c.all(isCold)) == 0 {
			c.turnHotHand(1)
		}
		switch p := c.all(isCold)[0]; {
		case p.referenced && p.onTest && !p.passed:
			c.adapt(1)
			c.toHead(p, page{hot: true})
			c.balance()
		case p.referenced:
			c.toHead(p, page{onTest: true})
		case p.onTest && !p.passed:
			p.resident = false
			return
		default:
			if p.onTest {
				c.adapt(-1)
			}
			c.drop(p)
			return
		}
	}
}

func clockProReference(capacity int64) reference {
	c := &clockProRing{capacity: int(capacity), coldTarget: 1}
	return func(r Request) bool {
		found := c.all(func(p *page) bool { return p.object == r.Object })
		if len(found) > 0 && found[0].resident {
			found[0].referenced = true
			return true
		}
		if len(found) > 0 {
			c.drop(found[0])
			c.adapt(1)
		}
		if len(c.pages)-len(c.all(isGhost)) == c.capacity {
			c.turnColdHand()
		}
		hot := len(found) > 0 || !c.hasDemoted && len(c.all(isHot)) < c.capacity-c.coldTarget
		if c.toHead(&page{object: r.Object}, page{hot: hot, onTest: !hot}); hot {
			c.balance()
		}
		for ghosts := c.all(isGhost); len(ghosts) > 0 && (ghosts[0].passed || len(ghosts) > c.capacity); ghosts = ghosts[1:] {
			c.drop(ghosts[0])
			c.adapt(-1)
		}
		return false
	}
}

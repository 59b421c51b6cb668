package generate

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

func requestsOf(c model.FlashCrowd, p plan) int64 { return int64(c.Share * float64(p.requests)) }

func crowdRequests(p plan) (total int64) {
	for _, c := range p.workload.FlashCrowds {
		total += requestsOf(c, p)
	}
	return total
}

type crowd struct {
	model.FlashCrowd
	firstID int32
	shown   float64 // the area under the crowd's rate before the trace ends
	places  sortedUniform
}

// area integrates the crowd's rate, which peaks at 1, over its first seconds.
func (c *crowd) area(seconds float64) float64 {
	if seconds < c.RiseSeconds {
		return seconds * seconds / (2 * c.RiseSeconds)
	}
	return c.RiseSeconds/2 - c.DecaySeconds*math.Expm1(-(seconds-c.RiseSeconds)/c.DecaySeconds)
}

// next returns the seconds into the trace of the crowd's next request.
func (c *crowd) next(random *rand.Rand) float64 {
	area := c.places.next(random) * c.shown
	if area < c.RiseSeconds/2 {
		return c.StartSeconds + math.Sqrt(2*area*c.RiseSeconds)
	}
	return c.StartSeconds + c.RiseSeconds - c.DecaySeconds*math.Log1p(-min((area-c.RiseSeconds/2)/c.DecaySeconds, 1-1e-15))
}

// crowdedSource merges flash crowds into another source. The crowds' objects
// take the first ids, and are all like the other source's typical object.
type crowdedSource struct {
	usual        source
	usualObjects population
	usualLeft    int64
	pending      traces.Batch
	taken        int

	columns traces.Columns
	start   int64
	crowds  []crowd
	due     eventQueue
	objects int32
	like    int32
	size    int64
	random  *rand.Rand
}

func (g *generator) addCrowds(p plan, start, end int64) error {
	like, size := g.objects.typical()
	s := &crowdedSource{
		usual: g.source, usualObjects: g.objects, usualLeft: p.requests - crowdRequests(p),
		columns: g.columns, start: start, like: like, size: size, random: newRandom(p.seed, forCrowds),
	}
	seconds := float64(end-start) / 1e6
	for i, described := range p.workload.FlashCrowds {
		c := crowd{FlashCrowd: described, firstID: s.objects, places: sortedUniform{left: requestsOf(described, p)}}
		if c.places.left == 0 {
			continue
		}
		if c.StartSeconds >= seconds {
			return fmt.Errorf("workload.flash_crowds.%d.start_seconds is %s, but the trace lasts only %s",
				i, units.Seconds(c.StartSeconds), units.Seconds(seconds))
		}
		c.shown = c.area(seconds - c.StartSeconds)
		s.due.add(event{c.next(s.random), int32(len(s.crowds))})
		s.crowds, s.objects = append(s.crowds, c), s.objects+int32(c.Objects)
	}
	if len(s.crowds) > 0 {
		g.source, g.objects = s, s
	}
	return nil
}

func (s *crowdedSource) fill(b *traces.Batch) error {
	for row := range b.Object {
		if s.taken == s.pending.Len() && s.usualLeft > 0 {
			resize(&s.pending, s.columns, int(min(s.usualLeft, traces.BatchLen)))
			if err := s.usual.fill(&s.pending); err != nil {
				return err
			}
			s.taken, s.usualLeft = 0, s.usualLeft-int64(s.pending.Len())
		}
		if len(s.due) > 0 && (s.taken == s.pending.Len() || s.nextTime() < s.pending.Time[s.taken]) {
			s.fillFromCrowd(b, row)
			continue
		}
		b.Time[row], b.Object[row] = s.pending.Time[s.taken], s.pending.Object[s.taken]+s.objects
		if b.Size != nil {
			b.Size[row] = s.pending.Size[s.taken]
		}
		s.taken++
	}
	return nil
}

func (s *crowdedSource) nextTime() int64 { return s.start + int64(s.due[0].when*1e6) }

func (s *crowdedSource) fillFromCrowd(b *traces.Batch, row int) {
	c := &s.crowds[s.due[0].who]
	b.Time[row], b.Object[row] = s.nextTime(), c.firstID+s.random.Int32N(int32(c.Objects))
	if b.Size != nil {
		b.Size[row] = s.size
	}
	if c.places.left == 0 {
		s.due.removeFirst()
	} else {
		s.due.replaceFirst(event{c.next(s.random), s.due[0].who})
	}
}

func (s *crowdedSource) name(dst []byte, id int32) []byte {
	if id < s.objects {
		return numbered("crowd")(dst, id)
	}
	return s.usualObjects.name(dst, id-s.objects)
}

func (s *crowdedSource) stream(id int32, size int64) (seconds, complete float64) {
	if id < s.objects {
		return s.usualObjects.stream(s.like, size)
	}
	return s.usualObjects.stream(id-s.objects, size)
}

func (s *crowdedSource) home(id int32) int32 {
	if id < s.objects {
		return noHome
	}
	return s.usualObjects.home(id - s.objects)
}

func (s *crowdedSource) typical() (id int32, size int64) { return 0, s.size }

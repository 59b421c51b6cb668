package generate

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/traces"
)

// twinSource keeps the objects in the order of their next requests. It requests
// the first, reads a distance d from its class, and puts it back behind d others.
// Exactly d other objects then come before its next request, so the twin has the
// original's stack distances, which decide the LRU hit ratio at every size.
//
// Distances alone would let objects drift past the end of the trace. So each is
// paced to die when its class does, and after a long gap it goes back by time
// and not by distance. Objects join the queue only once it reaches their birth.
//
// A round is one pass through all objects, as long as the original. A longer
// twin is several rounds.
type twinSource struct {
	classes []twinClass
	times   interface{ fill(times []int64) }
	random  *rand.Rand

	queue  *countedTree
	live   liveObjects
	births eventQueue // of classes
	nextID int32

	audiences      *audienceTable
	classAudiences []int64

	deepMoves []move
	waited    int // requests since deepMoves were last finished
	prepared  int // requests until the next prepare

	round       int
	roundLength int64
}

func totalRequests(classes []model.ObjectClass) (total int64) {
	for i := range classes {
		_, requests := classes[i].Totals()
		total += requests
	}
	return total
}

// fromLocality starts a twin.
func fromLocality(_ context.Context, p plan) (*generator, error) {
	locality, requests := p.model.Locality, p.requests-crowdRequests(p)
	original := float64(totalRequests(locality.Classes))
	scale := p.scale * float64(requests) / float64(p.requests)
	s := &twinSource{queue: newCountedTree(), random: newRandom(p.seed, forObjects)}
	s.classes, s.roundLength = newTwinClasses(locality, scale, p.seed)
	if err := s.checkObjects(requests); err != nil {
		return nil, err
	}
	objects := newTwinObjects(p)
	if locality.Requesters != nil {
		s.audiences, s.classAudiences = new(audienceTable), locality.Requesters.Audiences
		objects.audiences = s.audiences
	}
	g := &generator{source: s, objects: objects}
	if len(locality.Classes[0].Sizes) > 0 {
		g.columns |= traces.Size
	}
	var end int64
	switch w := p.workload; {
	case locality.Timeline != nil:
		times := newTimelineTimes(p, s.roundLength)
		seconds := times.seconds(requests)
		if err := checkEnd(p.start(), seconds); err != nil {
			return nil, err
		}
		s.times, end = times, p.start()+int64(seconds*1e6)
	case w.Rate > 0 || w.DurationSeconds > 0 || p.model.Rhythm != nil:
		t, err := newPeriod(p, original)
		if err != nil {
			return nil, err
		}
		s.times, end = newPoissonTimes(t, requests, p.seed), t.micros(t.days)
	case len(w.FlashCrowds) > 0:
		return nil, errors.New("workload.flash_crowds needs times, which this model lacks; set a rate or a duration")
	default:
		return g, nil
	}
	g.columns |= traces.Time
	return g, g.addCrowds(p, p.start(), end)
}

func (s *twinSource) checkObjects(requests int64) error {
	rounds := math.Ceil(float64(requests) / float64(s.roundLength))
	var objects, inRound, live, deepest float64
	for i := range s.classes {
		class := &s.classes[i]
		if live, inRound = live+float64(class.objects)*sum(class.Spans), inRound+float64(class.objects); class.lasting {
			objects += float64(class.objects)
		} else {
			objects += float64(class.objects) * rounds
		}
		for _, stage := range class.stages {
			for _, r := range stage.reuses {
				deepest = max(deepest, float64(r.distance))
			}
		}
	}
	if objects > 2e9 {
		return errors.New("the twin would have more than the 2 billion objects that a trace can number; ask for fewer requests or a smaller scale")
	}
	// Each has a liveObject, and room in a leaf that is at least half full.
	const bytesPerLive = 90
	// One deep move brings to life all the objects that it must pass.
	return checkMemory(max(live, min(deepest, inRound)), bytesPerLive)
}

func (s *twinSource) fill(b *traces.Batch) error {
	if b.Time != nil {
		s.times.fill(b.Time)
	}
	for row := range b.Object {
		if s.prepared--; s.prepared <= 0 || s.queue.length == 0 {
			s.prepare()
		}
		front, advanced := s.queue.pop()
		if advanced {
			s.prefetch()
		}
		o := s.live.at(front.index)
		class := &s.classes[o.class]
		if b.Object[row] = o.id; b.Size != nil {
			if b.Size[row] = o.size; class.resizing.share > 0 && o.requested {
				b.Size[row] = class.resizing.next(o.size, s.random)
			}
		}
		if o.requested = true; o.leftInStage > 0 {
			s.schedule(front, o, class.nextReuse(o))
		} else {
			s.live.remove(front.index)
		}
	}
	return nil
}

// prepare readies the front of the queue for the requests of one leaf.
func (s *twinSource) prepare() {
	if s.waited >= leafLen || s.queue.length == 0 {
		s.finishMoves()
	}
	if s.queue.length == 0 {
		if len(s.births) == 0 {
			s.startRound()
		}
		s.admit()
	}
	s.prepared = int(s.queue.frontLen)
	s.waited += s.prepared
}

// prefetch asks for the objects of the second leaf, and for the reuses of those in
// the first, which the call before asked for.
func (s *twinSource) prefetch() {
	front, next := s.queue.upcoming()
	var reuses [leafLen]*reuse
	for i, e := range front {
		reuses[i] = &noReuse
		if o := s.live.at(e.index); o.leftInStage > 0 {
			reuses[i] = &s.classes[o.class].stages[o.stage].reuses[o.at]
		}
	}
	memory.PrefetchEach(reuses[:len(front)])
	var objects [leafLen]*liveObject
	for i, e := range next {
		objects[i] = s.live.at(e.index)
	}
	memory.PrefetchEach(objects[:len(next)])
}

// noReuse is prefetched for a last request.
var noReuse reuse

func (s *twinSource) startRound() {
	s.round++
	for i := range s.classes {
		if class := &s.classes[i]; class.objects > 0 {
			class.restart(s.round)
			s.births.add(event{class.nextBirth(s.random), int32(i)})
		}
	}
}

// nextBirth returns a place that nothing in the queue may pass.
func (s *twinSource) nextBirth() place {
	if len(s.births) == 0 {
		return lastPlace
	}
	return placeAt(float32(s.births[0].when))
}

// admit puts the next object to be born at the back of the queue.
func (s *twinSource) admit() {
	birth := s.births[0]
	class := &s.classes[birth.who]
	known := s.nextID
	index := s.live.add()
	o := s.live.at(index)
	class.nextMember(o, birth.when, &s.nextID, s.random)
	if s.audiences != nil && o.id == known {
		s.audiences.add(o.id, s.classAudiences[birth.who])
	}
	if class.born < class.objects {
		s.births.replaceFirst(event{class.nextBirth(s.random), birth.who})
	} else {
		s.births.removeFirst()
	}
	s.queue.insert(s.queue.length, entry{placeAt(float32(birth.when)), index})
}

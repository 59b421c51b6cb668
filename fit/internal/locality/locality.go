// Package locality summarises a trace as a cache sees it, for the generator to
// make a twin from.
//
// One pass describes each object. The objects are then split into classes, and a
// second pass counts the stack distances of each class. Last, trial twins
// calibrate those distances. A third pass finds which clients or sites ask for what.
package locality

import (
	"context"
	"encoding/json"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/traces"
)

const (
	mostClasses = 400
	// requestsPerClass keeps the model of a small trace a summary too.
	requestsPerClass = 25
	// classBytes is the room that the classes may take in the model file.
	classBytes = 135_000
)

// Fit summarises a trace that has at least one request.
func Fit(ctx context.Context, t *traces.Trace) (*model.Locality, error) {
	histories := memory.Allocate[history](t.Objects())
	objects, err := describeObjects(ctx, t, histories)
	if err != nil {
		return nil, err
	}
	groups, err := split(ctx, objects, int(min(mostClasses, t.Len()/requestsPerClass+1)))
	if err != nil {
		return nil, err
	}
	classOf := classesOf(groups, len(objects))
	var requesters *requesterFit
	var l *model.Locality
	var passes errgroup.Group
	passes.Go(func() (err error) {
		requesters, err = fitRequesters(ctx, t, classOf, len(groups))
		return err
	})
	passes.Go(func() (err error) {
		l, err = fitClasses(ctx, t, newClasses(t, groups), classOf, memory.Recycle[tracked](histories))
		return err
	})
	if err := passes.Wait(); err != nil || requesters == nil {
		return l, err
	}
	l.Requesters = requesters.Requesters
	return l, requesters.calibrate(ctx, t, l)
}

func classesOf(groups [][]object, objects int) []uint16 {
	classOf := memory.Allocate[uint16](objects)
	for class, members := range groups {
		for i := range members {
			classOf[members[i].id] = uint16(class)
		}
	}
	return classOf
}

func fitClasses(ctx context.Context, t *traces.Trace, classes []*class, classOf []uint16, objects []tracked) (*model.Locality, error) {
	var gaps gapCurve
	if err := measureReuse(ctx, t, objects, classOf, classes, &gaps); err != nil {
		return nil, err
	}
	summaries, err := summarise(classes, t.Len())
	if err != nil {
		return nil, err
	}
	return calibrate(ctx, t, &model.Locality{Gaps: gaps.values(), Classes: summaries, Timeline: fitTimeline(t)})
}

// summarise describes the classes in as much detail as fits the file.
func summarise(classes []*class, requests int64) ([]model.ObjectClass, error) {
	summaries := make([]model.ObjectClass, len(classes))
	for detail := 1.0; ; detail *= 0.85 {
		for i, c := range classes {
			summaries[i] = c.summary(requests, detail, i)
		}
		written, err := json.Marshal(summaries)
		if err != nil || len(written) <= classBytes || detail < 0.01 {
			return summaries, err
		}
	}
}

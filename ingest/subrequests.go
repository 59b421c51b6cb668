package ingest

import (
	"slices"

	"github.com/wlab/wlab/traces"
)

// linkWindow is how many requests may stand between a viewer's and its subrequest.
const linkWindow = 1 << 16

// link marks a row as a viewer's request without a verdict, or as a subrequest.
type link struct {
	row int
	id  uint64
}

// numbered is a batch on its way to the builder.
type numbered struct {
	traces.Batch
	loggedSizes []int64
	repeats     []int32
	allSized    bool
}

// subrequestJoiner gives a viewer's request the verdict that only its subrequest
// holds. Either may come first, so requests are held back for one or two windows.
type subrequestJoiner struct {
	newer, older linkGeneration
}

type linkGeneration struct {
	batches []numbered
	rows    int
	pairs   map[uint64]*linkedPair
}

type linkedPair struct {
	// viewer is the viewer's cell in the Cache column, once that request has come.
	viewer       *int32
	viewerObject int32
	// found holds the subrequests that came before it.
	found []objectVerdict
}

type objectVerdict struct{ object, verdict int32 }

// offer prefers a subrequest for the same object, and else keeps the first.
func (p *linkedPair) offer(sub objectVerdict, first bool) {
	if first || sub.object == p.viewerObject {
		*p.viewer = sub.verdict
	}
}

func (j *subrequestJoiner) holding() bool { return j.newer.rows+j.older.rows > 0 }

// hold copies a batch, and returns those that have waited long enough.
func (j *subrequestJoiner) hold(from *numbered, links []link, judged func(verdict int32) bool) []numbered {
	b := from.clone()
	if b.Cache == nil {
		b.Cache = make([]int32, b.Len())
	}
	if j.newer.pairs == nil {
		j.newer.pairs = map[uint64]*linkedPair{}
	}
	for _, l := range links {
		isViewer := b.Tier == nil || b.Tier[l.row] == traces.ViewerTier
		if !isViewer && !judged(b.Cache[l.row]) {
			continue
		}
		pair := j.pair(l.id)
		if isViewer {
			pair.viewer, pair.viewerObject = &b.Cache[l.row], b.Object[l.row]
			for i, sub := range pair.found {
				pair.offer(sub, i == 0)
			}
		} else if pair.found = append(pair.found, objectVerdict{b.Object[l.row], b.Cache[l.row]}); pair.viewer != nil {
			pair.offer(pair.found[len(pair.found)-1], len(pair.found) == 1)
		}
	}
	j.newer.batches, j.newer.rows = append(j.newer.batches, b), j.newer.rows+b.Len()
	if j.newer.rows < linkWindow {
		return nil
	}
	return j.release()
}

func (j *subrequestJoiner) pair(id uint64) *linkedPair {
	pair := j.newer.pairs[id]
	if pair == nil {
		if pair = j.older.pairs[id]; pair == nil {
			pair = new(linkedPair)
			j.newer.pairs[id] = pair
		}
	}
	return pair
}

// release returns the older generation, and makes the newer one older.
func (j *subrequestJoiner) release() []numbered {
	due := j.older.batches
	j.older, j.newer = j.newer, linkGeneration{}
	return due
}

func (n *numbered) clone() numbered {
	clone := numbered{loggedSizes: slices.Clone(n.loggedSizes), repeats: slices.Clone(n.repeats), allSized: n.allSized}
	all := make([]int32, n.Len())
	for row := range all {
		all[row] = int32(row)
	}
	gather(&clone.Batch, &n.Batch, all)
	return clone
}

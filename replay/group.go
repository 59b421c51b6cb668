package replay

import "github.com/wlab/wlab/internal/memory"

// group is the runs that share one pass over the trace.
type group struct {
	runs   []*run
	memory int64
}

const (
	// processorCache is about what a core keeps close. Caches that outgrow it
	// together would push each other out at every batch.
	processorCache = 2 << 20
	// requestBytes is what the loop reads of each request: its object and size.
	requestBytes = 12
	// groupsPerJob keeps the cores evenly busy, although runs differ in speed.
	groupsPerJob = 4
)

// groupMemory returns how much the caches of one pass may take. Sharing a pass
// pays when the caches are small, or when the trace must come from disk each time.
func (g *runner) groupMemory() int64 {
	share := g.machine.memory / int64(g.machine.jobs)
	if g.trace.Len()*requestBytes > memory.Available()/2 {
		return share
	}
	return min(share, processorCache)
}

// formGroups joins neighbouring runs while they fit the limit.
func formGroups(runs []*run, jobs int, limit int64) []group {
	most := max(len(runs)/jobs/groupsPerJob, 1)
	var groups []group
	for _, r := range runs {
		need := r.memory()
		last := len(groups) - 1
		if last < 0 || groups[last].runs[0].trace != r.trace || len(groups[last].runs) == most || need > limit-groups[last].memory {
			groups = append(groups, group{})
			last++
		}
		groups[last].runs = append(groups[last].runs, r)
		groups[last].memory += need
	}
	return groups
}

package experiment

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/topology"
)

// mostRuns is the most runs that one file may ask for.
const mostRuns = 100_000

// A plan is a checked file, expanded into its runs.
type plan struct {
	file      *file
	variables []string // the columns that variables add
	runs      []run    // in the order of the results
	sources   []*source
	formats   []plots.Format
	own       []cache.Policy

	sourceByID   map[string]*source
	checked      map[replay.Setup]bool
	networkFiles map[string]bool // graphs, and maps of sites and objects
}

// A run is one row of the results.
type run struct {
	grid, workload string
	bound          binding
	// These are as written, so that results do not depend on where files lie.
	topology, sites, assignment string
	*cell
}

// A cell is a piece of work, which several runs may share.
type cell struct {
	task
	source *source
	key    string // empty until the inputs have been summed
}

// A task is what to do with a trace: replay it, or count its objects' requests.
type task struct {
	Setup  replay.Setup  `json:"setup"`
	Count  string        `json:"count,omitempty"` // kindRanks or kindLives, in place of a replay
	Period time.Duration `json:"period,omitempty"`
}

// expand checks all that can be checked without a trace, and lists the runs.
func expand(f *file, own []cache.Policy) (*plan, error) {
	p := &plan{file: f, own: own, sourceByID: map[string]*source{}, checked: map[replay.Setup]bool{}, networkFiles: map[string]bool{}}
	if err := p.checkSize(); err != nil {
		return nil, err
	}
	for _, g := range f.Grids {
		for t := range g.templates() {
			variables, _ := p.variablesOf(g, t) // checkSize met any error
			for bound := range bindings(variables) {
				if err := p.addRuns(g, t, bound); err != nil {
					return nil, err
				}
			}
		}
	}
	return p, p.checkVariables()
}

// checkSize counts the runs without making them.
func (p *plan) checkSize() error {
	total := 0.0
	for _, g := range p.file.Grids {
		for t := range g.templates() {
			variables, err := p.variablesOf(g, t)
			if err != nil {
				return err
			}
			if total += countCombinations(valuesOf(variables)) * float64(len(g.Seeds)); total > mostRuns {
				return p.file.errorAt(g.line, fmt.Errorf("with this grid the file asks for at least %s runs; the limit is %s",
					units.Count(int64(min(total, 1e18))), units.Count(mostRuns)))
			}
		}
	}
	return nil
}

// variablesOf returns the variables that one combination mentions.
func (p *plan) variablesOf(g grid, t template) (mapping[[]value], error) {
	w, _ := p.file.Workloads.get(t.workload.text)
	mentioned := map[string]bool{}
	for _, written := range append(w.templates(), g.values(t)...) {
		for _, name := range mentions(written.text) {
			if _, ok := g.Vary.get(name); !ok {
				err := spec.Unknown("variable", name, g.Vary.keys())
				return nil, p.file.errorAt(written.line, fmt.Errorf("%w (variables get their values under vary; $$ is a dollar sign)", err))
			}
			mentioned[name] = true
		}
	}
	variables := w.sweeps()
	for _, e := range g.Vary {
		if !mentioned[e.key.text] {
			continue
		}
		if _, twice := variables.get(e.key.text); twice {
			return nil, p.file.errorAt(e.key.line, fmt.Errorf("%s is also a list under set; rename the variable", e.key.text))
		}
		variables = append(variables, e)
	}
	for _, e := range variables {
		if slices.Contains(p.variables, e.key.text) {
			continue
		}
		if slices.Contains(reservedColumns(), e.key.text) {
			return nil, p.file.errorAt(e.key.line, fmt.Errorf("%s is a column of the results; list these values under vary, by another name", e.key.text))
		}
		p.variables = append(p.variables, e.key.text)
	}
	return variables, nil
}

// checkVariables refuses a variable without effect, which is always a slip.
func (p *plan) checkVariables() error {
	for _, g := range p.file.Grids {
		for _, e := range g.Vary {
			if name := e.key.text; !slices.Contains(p.variables, name) {
				return p.file.errorAt(e.key.line, fmt.Errorf("no run uses the variable %s; write $%s where its values belong", name, name))
			}
		}
	}
	return nil
}

// addRuns adds one run for each seed.
func (p *plan) addRuns(g grid, t template, bound binding) (err error) {
	var work task
	if g.Kind.text == kindRanks || g.Kind.text == kindLives {
		work.Count = g.Kind.text
		work.Period, _ = units.ParseDuration(g.Period.text) // checked with the file; none is zero
	} else if work.Setup, err = p.setupOf(g, t, bound); err != nil {
		return err
	}
	sources, err := p.sourcesOf(t.workload.text, bound, g.Seeds)
	if err != nil {
		return err
	}
	filled := func(text string) string { return bound.fill(value{text: text}).text }
	for i, from := range sources {
		work.Setup.Seed = g.Seeds[i]
		p.runs = append(p.runs, run{g.Name.text, t.workload.text, bound, filled(t.Topology), filled(t.Sites), filled(t.Assignment), from.cellFor(work)})
	}
	return nil
}

// setupOf adds the values one at a time, so that the first to spoil the setup
// is the one whose line is reported.
func (p *plan) setupOf(g grid, t template, bound binding) (replay.Setup, error) {
	s := replay.Setup{Size: "1", Detail: g.Detail}
	settings := g.settings(&s)
	for i, written := range g.values(t) {
		filled := bound.fill(written)
		*settings[i].field = filled.text
		s.Topology, s.Sites, s.Assignment = p.file.resolveTopology(s.Topology), p.file.resolve(s.Sites), p.file.resolve(s.Assignment)
		if p.checked[s] {
			continue
		}
		err := p.checkFiles(s)
		if err == nil {
			err = s.Check(p.own...)
		}
		if errors.Is(err, replay.ErrNoSize) {
			err = errors.New("the grid has no size; add one, such as size: [1%, 256MiB]")
		}
		if err != nil {
			return s, p.file.errorAt(filled.line, err)
		}
		p.checked[s] = true
	}
	return s, nil
}

func (f *file) resolveTopology(written string) string {
	file := topology.File(written)
	if file == "" {
		return written
	}
	return f.resolve(file) + strings.TrimPrefix(written, file)
}

// filesOf returns the files that describe a setup's network.
func filesOf(s replay.Setup) []string {
	return slices.DeleteFunc([]string{topology.File(s.Topology), s.Sites, s.Assignment}, func(file string) bool { return file == "" })
}

// checkFiles notes a network's files, and meets one that is absent, or that a
// second reading would find empty, before any run.
func (p *plan) checkFiles(s replay.Setup) error {
	for _, file := range filesOf(s) {
		if _, err := filesUnder(file); err != nil {
			return err
		}
		p.networkFiles[file] = true
	}
	return nil
}

// cells returns the plan's work, that on one trace together.
func (p *plan) cells() []*cell {
	var all []*cell
	for _, from := range p.sources {
		all = append(all, from.cells...)
	}
	return all
}

// describe names a run in a message.
func (p *plan) describe(r run) string {
	words := []string{r.workload}
	for _, name := range p.variables {
		if v, ok := r.bound[name]; ok {
			words = append(words, name+"="+v.text)
		}
	}
	what := r.Count
	if what == "" {
		written := r.Setup
		written.Topology = r.topology
		what = written.String()
	}
	return fmt.Sprintf("%s: %s, seed %d", strings.Join(words, " "), what, r.Setup.Seed)
}

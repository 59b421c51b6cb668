package experiment

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/topology"
)

// MostRuns is the most runs that one file may ask for.
const MostRuns = 100_000

// A Plan is a checked file, expanded into its runs.
type Plan struct {
	file      *File
	variables []string // the columns that variables add
	runs      []run    // in the order of the results
	sources   []*source
	formats   []plots.Format

	sourceByID map[string]*source
	checked    map[replay.Setup]bool
	graphs     map[string]bool // the GraphML files
}

// A run is one row of the results.
type run struct {
	grid, workload string
	bound          binding
	topology       string // as written, so that results do not depend on where files lie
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
	Setup replay.Setup `json:"setup"`
	Ranks bool         `json:"ranks,omitempty"`
}

// The places of a grid's lists in a combination, slowest first.
const (
	atWorkload = iota
	atTopology
	atRouting
	atPolicy
	atUnit
	atSize
	atWarmup
	atWindow
)

func (g grid) axes() [][]value {
	axes := [][]value{g.Workloads, g.Topologies, g.Routings, g.Policies, g.Units, g.Sizes, g.Warmups, g.Windows}
	for i, axis := range axes {
		if len(axis) == 0 {
			axes[i] = []value{{line: g.line}}
		}
	}
	return axes
}

// expand checks all that can be checked without a trace, and lists the runs.
func expand(f *File) (*Plan, error) {
	p := &Plan{file: f, sourceByID: map[string]*source{}, checked: map[replay.Setup]bool{}, graphs: map[string]bool{}}
	f.spellOutAll()
	if err := p.checkSize(); err != nil {
		return nil, err
	}
	for _, g := range f.Grids {
		for taken := range combinations(g.axes()) {
			variables, _ := p.variablesOf(g, taken) // checkSize met any error
			for bound := range bindings(variables) {
				if err := p.addRuns(g, taken, bound); err != nil {
					return nil, err
				}
			}
		}
	}
	return p, p.checkVariables()
}

// spellOutAll replaces "all" with the names that it stands for.
func (f *File) spellOutAll() {
	for i, g := range f.Grids {
		f.Grids[i].Policies = spelledOut(g.Policies, replay.AllPolicies())
		f.Grids[i].Routings = spelledOut(g.Routings, spec.Names(replay.Schemes()))
	}
}

func spelledOut(values []value, all []string) []value {
	at := slices.IndexFunc(values, func(v value) bool { return v.text == "all" })
	if at < 0 {
		return values
	}
	var added []value
	for _, name := range all {
		if !slices.Contains(texts(values), name) {
			added = append(added, value{name, values[at].line})
		}
	}
	return slices.Concat(values[:at], added, values[at+1:])
}

// checkSize counts the runs without making them.
func (p *Plan) checkSize() error {
	total := 0.0
	for _, g := range p.file.Grids {
		tooMany := func(count float64) error {
			return p.file.errorAt(g.line, fmt.Errorf("with this grid the file asks for at least %s runs; the limit is %s",
				units.Count(int64(min(count, 1e18))), units.Count(MostRuns)))
		}
		seeds := float64(len(g.Seeds))
		if least := total + countCombinations(g.axes())*seeds; least > MostRuns {
			return tooMany(least)
		}
		for taken := range combinations(g.axes()) {
			variables, err := p.variablesOf(g, taken)
			if err != nil {
				return err
			}
			if total += countCombinations(valuesOf(variables)) * seeds; total > MostRuns {
				return tooMany(total)
			}
		}
	}
	return nil
}

// variablesOf returns the variables that one combination mentions.
func (p *Plan) variablesOf(g grid, taken []value) (mapping[[]value], error) {
	w, _ := p.file.Workloads.get(taken[atWorkload].text)
	mentioned := map[string]bool{}
	for _, template := range append(w.templates(), taken[atWorkload+1:]...) {
		for _, name := range mentions(template.text) {
			if _, ok := g.Vary.get(name); !ok {
				err := spec.Unknown("variable", name, g.Vary.keys())
				return nil, p.file.errorAt(template.line, fmt.Errorf("%w (variables get their values under vary; $$ is a dollar sign)", err))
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
func (p *Plan) checkVariables() error {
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
func (p *Plan) addRuns(g grid, taken []value, bound binding) error {
	filled := make([]value, len(taken))
	for i, template := range taken {
		filled[i] = bound.fill(template)
	}
	work := task{Ranks: g.Kind.text == kindRanks}
	if !work.Ranks {
		var err error
		if work.Setup, err = p.setupOf(filled); err != nil {
			return err
		}
	}
	name := taken[atWorkload].text
	sources, err := p.sourcesOf(name, bound, g.Seeds)
	if err != nil {
		return err
	}
	for i, from := range sources {
		work.Setup.Seed = g.Seeds[i]
		p.runs = append(p.runs, run{g.Name.text, name, bound, filled[atTopology].text, from.cellFor(work)})
	}
	return nil
}

// setupOf adds the values one at a time, so that the first to spoil the setup
// is the one whose line is reported.
func (p *Plan) setupOf(values []value) (replay.Setup, error) {
	s := replay.Setup{Size: "1"}
	for _, at := range []int{atPolicy, atTopology, atRouting, atUnit, atSize, atWarmup, atWindow} {
		switch text := values[at].text; at {
		case atPolicy:
			s.Policy = text
		case atTopology:
			s.Topology = p.file.resolveTopology(text)
		case atRouting:
			s.Routing = text
		case atUnit:
			s.Unit = replay.Unit(text)
		case atSize:
			s.Size = replay.Size(text)
		case atWarmup:
			s.Warmup = replay.Period(text)
		case atWindow:
			s.Window = replay.Period(text)
		}
		if p.checked[s] {
			continue
		}
		err := p.checkGraph(s.Topology)
		if err == nil {
			err = s.Check()
		}
		if errors.Is(err, replay.ErrNoSize) {
			err = errors.New("the grid has no size; add one, such as size: [1%, 256MiB]")
		}
		if err != nil {
			return s, p.file.errorAt(values[at].line, err)
		}
		p.checked[s] = true
	}
	return s, nil
}

func (f *File) resolveTopology(written string) string {
	file := topology.File(written)
	if file == "" {
		return written
	}
	return f.resolve(file) + strings.TrimPrefix(written, file)
}

// checkGraph reads each GraphML file once, to meet its faults before any run.
func (p *Plan) checkGraph(written string) error {
	file := topology.File(written)
	if file == "" || p.graphs[file] {
		return nil
	}
	p.graphs[file] = true
	_, err := topology.Load(written, 1)
	return err
}

// cells returns the plan's work, that on one trace together.
func (p *Plan) cells() []*cell {
	var all []*cell
	for _, from := range p.sources {
		all = append(all, from.cells...)
	}
	return all
}

// describe names a run in a message.
func (p *Plan) describe(r run) string {
	words := []string{r.workload}
	for _, name := range p.variables {
		if v, ok := r.bound[name]; ok {
			words = append(words, name+"="+v.text)
		}
	}
	what := kindRanks
	if !r.Ranks {
		written := r.Setup
		written.Topology = r.topology
		what = written.String()
	}
	return fmt.Sprintf("%s: %s, seed %d", strings.Join(words, " "), what, r.Setup.Seed)
}

package experiment

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/filename"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

// parse reads a file whose relative paths start in dir.
func parse(path, dir string, content []byte) (*file, error) {
	f := &file{Version: fileVersion, Directory: dir, Formats: []value{{text: "png"}}, path: path, text: content}
	root, err := onlyDocument(content)
	if err != nil {
		return nil, f.errorAt(0, err)
	}
	p := &parser{file: f}
	p.readFile(root)
	return f, p.err
}

func onlyDocument(content []byte) (*yaml.Node, error) {
	if err := text.CheckUTF8(string(content)); err != nil {
		return nil, err
	}
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	var first, second yaml.Node
	err := decoder.Decode(&first)
	if errors.Is(err, io.EOF) {
		return nil, errors.New("the file is empty; wlab run policies --print shows one to start from")
	}
	if err == nil {
		err = decoder.Decode(&second)
	}
	switch {
	case err == nil && second.Content[0].Tag != "!!null":
		return nil, fmt.Errorf("line %d: a second document begins; a file holds one experiment", second.Line)
	case err != nil && !errors.Is(err, io.EOF):
		return nil, fmt.Errorf("%s (not valid YAML: indent with spaces, and quote a value with \": \", braces or a leading %%)", strings.TrimPrefix(err.Error(), "yaml: "))
	}
	return first.Content[0], nil
}

func (p *parser) readFile(root *yaml.Node) {
	f := p.file
	// The version comes first, since a newer file may well have unknown keys.
	if n, ok := p.pairs(root, 0).get("version"); ok {
		if version := p.number(n, 1, 1<<30); version > fileVersion {
			p.failf(n.Line, "the file has version %d, but this wlab reads up to %d; install a newer one", version, fileVersion)
		}
	}
	defaults := grid{Seeds: []uint64{1}, line: root.Line}
	var grids, charts []*yaml.Node
	known := p.gridFields(&defaults)
	delete(known, "name")
	known["version"] = func(*yaml.Node) {}
	known["description"] = func(n *yaml.Node) { f.Description = p.scalar(n).text }
	known["directory"] = func(n *yaml.Node) { f.Directory = f.resolve(p.scalar(n).text) }
	known["workloads"] = func(n *yaml.Node) { f.Workloads = readMapping(p, n, p.workload) }
	known["requests"] = into(&f.Requests, p.scalar)
	known["formats"] = into(&f.Formats, p.list)
	known["no_titles"] = into(&f.NoTitles, p.boolean)
	known["grids"] = into(&grids, p.items)
	known["charts"] = into(&charts, p.items)
	p.readFields(root, known)
	if len(f.Workloads) == 0 {
		p.failf(0, "no workloads; add one, such as workloads: {web: {preset: zipf}}")
	}
	for _, n := range grids {
		g := defaults
		g.line = n.Line
		p.readFields(n, p.gridFields(&g))
		f.Grids = append(f.Grids, p.completed(g))
	}
	if len(grids) == 0 {
		f.Grids = []grid{p.completed(defaults)}
	}
	for _, n := range charts {
		f.Charts = append(f.Charts, p.chart(n))
	}
}

// resolve returns a path of the file as an absolute one.
func (f *file) resolve(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(f.Directory, path)
}

func (p *parser) number(n *yaml.Node, least, most uint64) uint64 {
	v := p.scalar(n)
	number, err := strconv.ParseUint(v.text, 10, 64)
	if err != nil || number < least || number > most {
		p.failf(v.line, "%q is not a whole number from %d to %d", v.text, least, most)
		return least
	}
	return number
}

func (p *parser) workload(n *yaml.Node) *workload {
	w := &workload{line: n.Line}
	known := fields{
		"input": into(&w.Inputs, p.list), "model": into(&w.Model, p.scalar), "preset": into(&w.Preset, p.scalar),
		"set": into(&w.Set, p.lists), "scale": into(&w.Scale, p.scalar), "deliver": into(&w.Deliver, p.scalar),
		"requests": into(&w.Requests, p.scalar),
	}
	for _, key := range readingKeys() {
		known[key] = func(n *yaml.Node) {
			v := value{n.Value, n.Line}
			if key != "delimiter" || n.Kind != yaml.ScalarNode || n.Value == "" { // it may be white space
				v = p.scalar(n)
			}
			w.Reading = append(w.Reading, entry[value]{value{key, n.Line}, v})
		}
	}
	p.readFields(n, known)
	read, sources := len(w.Inputs) > 0, 0
	for _, given := range []bool{read, !w.Model.IsZero(), !w.Preset.IsZero()} {
		if given {
			sources++
		}
	}
	switch {
	case sources != 1:
		p.failf(w.line, "a workload needs exactly one of input, model and preset")
	case read && (len(w.Set) > 0 || !w.Scale.IsZero() || !w.Deliver.IsZero()):
		p.failf(w.line, "set, scale and deliver change a model or preset, not an input")
	case !read && len(w.Reading) > 0:
		p.failf(w.Reading[0].key.line, "%s says how to read an input, and this workload has none", w.Reading[0].key.text)
	}
	return w
}

var variableName = regexp.MustCompile(`^[A-Za-z_]\w*$`)

func (p *parser) gridFields(g *grid) fields {
	seeded := false
	seeds := func(n *yaml.Node, seeds []uint64) {
		if seeded {
			p.failf(n.Line, "give repeats or seeds, not both")
		}
		g.Seeds, seeded = seeds, true
	}
	return fields{
		"name": into(&g.Name, p.scalar), "kind": into(&g.Kind, p.scalar), "workload": into(&g.Workloads, p.list),
		"topology": into(&g.Topologies, p.list), "routing": into(&g.Routings, p.list), "policy": into(&g.Policies, p.list),
		"unit": into(&g.Units, p.list), "size": into(&g.Sizes, p.list),
		"warmup": into(&g.Warmups, p.list), "window": into(&g.Windows, p.list), "period": into(&g.Period, p.scalar),
		"sites": into(&g.Sites, p.scalar), "assignment": into(&g.Assignment, p.scalar), "detail": into(&g.Detail, p.boolean),
		"repeats": func(n *yaml.Node) { seeds(n, seedsFrom(1, int(p.number(n, 1, mostRuns)))) },
		"seeds":   func(n *yaml.Node) { seeds(n, p.seeds(n)) },
		"vary":    func(n *yaml.Node) { g.Vary = p.variables(n, g.Vary) },
	}
}

func (p *parser) seeds(n *yaml.Node) []uint64 {
	var seeds []uint64
	for _, v := range p.list(n) {
		seeds = append(seeds, p.number(&yaml.Node{Kind: yaml.ScalarNode, Value: v.text, Line: v.line}, 0, 1<<64-1))
	}
	return seeds
}

// variables returns the inherited variables, with those of n replacing or following them.
func (p *parser) variables(n *yaml.Node, inherited mapping[[]value]) mapping[[]value] {
	all := slices.Clone(inherited)
	for _, e := range p.lists(n) {
		if !variableName.MatchString(e.key.text) {
			p.failf(e.key.line, "%q cannot name a variable; use letters, digits and _", e.key.text)
		}
		if index := slices.Index(inherited.keys(), e.key.text); index >= 0 {
			all[index] = e
		} else {
			all = append(all, e)
		}
	}
	return all
}

func (p *parser) completed(g grid) grid {
	p.require("kind", []string{kindReplay, kindRanks, kindLives}, g.Kind)
	p.require("workload", p.file.Workloads.keys(), g.Workloads...)
	if len(g.Workloads) == 0 {
		for _, e := range p.file.Workloads {
			g.Workloads = append(g.Workloads, e.key)
		}
	}
	if length, err := units.ParseDuration(g.Period.text); !g.Period.IsZero() && (err != nil || length < time.Second) {
		p.failf(g.Period.line, "period is %q; want a time of at least 1s, such as 1h", g.Period.text)
	}
	if g.Kind.text == kindRanks || g.Kind.text == kindLives {
		return grid{Name: g.Name, Kind: g.Kind, Vary: g.Vary, Workloads: g.Workloads, Period: g.Period, Seeds: g.Seeds, line: g.line}
	}
	if !g.Period.IsZero() {
		p.failf(g.Period.line, "period is for grids of kind ranks or lives; a replay takes window")
	}
	if len(g.Topologies)+len(g.Routings) == 0 {
		if line := max(g.Sites.line, g.Assignment.line); line >= g.line {
			p.failf(line, "sites and assignment need a network; add topology or routing")
		}
		g.Sites, g.Assignment, g.Detail = value{}, value{}, false // defaults for other grids
	}
	if len(g.Policies) == 0 {
		g.Policies = []value{{"lru", g.line}}
	}
	return g
}

func (p *parser) chart(n *yaml.Node) chart {
	c := chart{line: n.Line}
	p.readFields(n, fields{
		"name": into(&c.Name, p.scalar), "title": into(&c.Title, p.scalar), "subtitle": into(&c.Subtitle, p.scalar),
		"data": into(&c.Data, p.scalar), "kind": into(&c.Kind, p.scalar), "log": into(&c.Log, p.list),
		"x": into(&c.X, p.scalar), "y": into(&c.Y, p.list), "by": into(&c.By, p.list), "each": into(&c.Each, p.list),
		"where": into(&c.Where, p.lists), "baseline": into(&c.Baseline, p.lists), "relative": into(&c.Relative, p.scalar),
		"x_label": into(&c.XLabel, p.scalar), "y_label": into(&c.YLabel, p.scalar), "from_zero": into(&c.FromZero, p.boolean),
		"labels": func(n *yaml.Node) { c.Labels = readMapping(p, n, p.scalar) },
	})
	p.require("table", []string{tableResults, tableWindows, tableRanks, tableLives}, c.Data)
	p.fail(c.Kind.line, charts.Plot{Kind: c.Kind.text}.Check(nil))
	if !c.Relative.IsZero() && len(c.Baseline) == 0 {
		p.failf(c.Relative.line, "relative needs a baseline, such as baseline: {policy: lru}")
	}
	p.fail(c.Relative.line, charts.Plot{Relative: c.Relative.text, Baseline: conditions(c.Baseline)}.Check(nil))
	for _, axis := range c.Log {
		p.fail(axis.line, charts.Plot{Log: []string{axis.text}}.Check(nil))
	}
	if name := c.Name.text; name != "" && !chartName().MatchString(name) {
		p.failf(c.Name.line, "%q cannot name a chart's file; try %s", name, filename.Stem(name))
	}
	if !c.Name.IsZero() && slices.ContainsFunc(p.file.Charts, func(other chart) bool { return strings.EqualFold(other.Name.text, c.Name.text) }) {
		p.failf(c.Name.line, "two charts are named %s", c.Name.text)
	}
	return c
}

// chartName takes milliseconds to compile, which other commands should not pay.
var chartName = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\pN][\pL\pN._ -]{0,59}$`) })

package experiment

import (
	"iter"
	"slices"

	"github.com/wlab/wlab/replay"
)

// A template is one combination of a grid's lists, in which variables still stand.
type template struct {
	workload value
	replay.Setup
}

// templates yields the grid's combinations, the workload changing slowest.
func (g grid) templates() iter.Seq[template] {
	all := replay.Grid{
		Topologies: texts(g.Topologies), Schemes: texts(g.Routings), Policies: texts(g.Policies),
		Units: texts(g.Units), Sizes: texts(g.Sizes), Warmups: texts(g.Warmups), Windows: texts(g.Windows),
		Base: replay.Setup{Sites: g.Sites.text, Assignment: g.Assignment.text},
	}.All()
	return func(yield func(template) bool) {
		for _, workload := range g.Workloads {
			for s := range all {
				if !yield(template{workload, s}) {
					return
				}
			}
		}
	}
}

// A setting is a field of a setup, and the list of the file that it came from.
type setting struct {
	field *string
	list  []value
}

// settings returns those of s, in an order in which each can be checked with
// only the earlier ones.
func (g grid) settings(s *replay.Setup) []setting {
	return []setting{
		{&s.Policy, g.Policies}, {&s.Topology, g.Topologies}, {&s.Routing, g.Routings}, {(*string)(&s.Unit), g.Units},
		{(*string)(&s.Size), g.Sizes}, {(*string)(&s.Warmup), g.Warmups}, {(*string)(&s.Window), g.Windows},
		{&s.Sites, []value{g.Sites}}, {&s.Assignment, []value{g.Assignment}},
	}
}

// values returns a template's settings with their lines. A name that "all"
// stands for has the line of the list.
func (g grid) values(t template) []value {
	var values []value
	for _, s := range g.settings(&t.Setup) {
		line := g.line
		if len(s.list) > 0 {
			line = s.list[max(0, slices.IndexFunc(s.list, func(v value) bool { return v.text == *s.field }))].line
		}
		values = append(values, value{*s.field, line})
	}
	return values
}

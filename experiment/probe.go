package experiment

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/charts/results"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/topology"
	"github.com/wlab/wlab/traces"
)

// mostProbes bounds the time that a mistyped measure takes to report.
const mostProbes = 200

// addMeasures adds to the header the measures that the charts ask for. Only a
// scheme knows its measures, so each is run on a few requests until all are
// found. It reports whether a column that is still absent is sure not to come.
func (p *Plan) addMeasures(ctx context.Context, t *results.Table) (sure bool) {
	lacking := func() bool {
		return slices.ContainsFunc(p.file.Charts, func(c chart) bool {
			return c.table() == tableResults && slices.ContainsFunc(c.columns(), func(v value) bool { return t.CheckColumn(v.text) != nil })
		})
	}
	if !lacking() {
		return true
	}
	trace, err := probeTrace(ctx)
	if err != nil {
		return false
	}
	defer trace.Close()
	designs := p.designs()
	sure = len(designs) <= mostProbes
	for _, setup := range designs[:min(len(designs), mostProbes)] {
		probed, err := replay.Run(ctx, trace, []replay.Setup{setup}, replay.Options{Jobs: 1})
		if err != nil {
			sure = false
			continue
		}
		added := false
		for _, m := range probed[0].Measures {
			name := m.Name
			if slices.Contains(p.variables, name) {
				name = measuredPrefix + name
			}
			if !slices.Contains(t.Header, name) {
				t.AddColumn(name)
				added = true
			}
		}
		if added && !lacking() {
			return true
		}
	}
	return sure
}

// designs returns a setup for each pairing of policy, topology and scheme.
func (p *Plan) designs() []replay.Setup {
	var designs []replay.Setup
	seen := map[replay.Setup]bool{}
	for _, r := range p.runs {
		s := replay.Setup{Policy: r.Setup.Policy, Topology: r.Setup.Topology, Routing: r.Setup.Routing, Unit: r.Setup.Unit, Size: "50%"}
		if !r.Ranks && !seen[s] {
			designs, seen[s] = append(designs, s), true
		}
	}
	return designs
}

// probeTrace returns a few requests with every column that a scheme may need.
func probeTrace(ctx context.Context) (*traces.Trace, error) {
	var b traces.Batch
	for i := range int32(32) {
		b.Time, b.Duration = append(b.Time, int64(i)*1e6), append(b.Duration, 1e6)
		b.Object, b.Client = append(b.Object, i%8), append(b.Client, i%4)
		b.Size, b.Bytes = append(b.Size, 1<<20), append(b.Bytes, 1<<20)
	}
	builder := traces.NewBuilder(traces.Time | traces.Size | traces.Bytes | traces.Client | traces.Duration)
	if err := builder.Add(&b); err != nil {
		builder.Discard()
		return nil, err
	}
	return builder.Finish(ctx, traces.Tables{})
}

// canonical returns a setup's names as results have them: with the defaults
// filled in and no aliases.
func canonical(s replay.Setup) replay.Setup {
	s.Policy = withMainName(s.Policy, replay.Policies())
	if s.Topology != "" || s.Routing != "" {
		s.Topology = withMainName(cmp.Or(s.Topology, "cdn"), topology.Kinds())
		s.Routing = withMainName(cmp.Or(s.Routing, "lce"), replay.Schemes())
	}
	return s
}

func withMainName(choice string, entries []catalog.Entry) string {
	name, _, _ := strings.Cut(choice, ":")
	for _, e := range entries {
		if lower := strings.ToLower(name); lower == e.Name || slices.Contains(e.Aliases, lower) {
			return e.Name + choice[len(name):]
		}
	}
	return choice
}

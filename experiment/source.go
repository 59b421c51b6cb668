package experiment

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/wlab/wlab/experiment/internal/store"
	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// A recipe is all that decides a trace.
type recipe struct {
	Inputs   []string
	Reading  [][2]string
	Model    string
	Preset   string
	Set      [][2]string
	Scale    float64
	Deliver  generate.Delivery
	Requests int64
	Seed     uint64 // 0 for an input, which all seeds share
}

// A source is one trace, and the work to be done on it.
type source struct {
	recipe
	name   string       // of the first workload to ask for it
	model  *model.Model // nil for an input
	key    string       // empty until the inputs have been summed
	cells  []*cell
	byTask map[task]*cell
}

func (s *source) paths() []string {
	if s.Model != "" {
		return []string{s.Model}
	}
	return s.Inputs
}

// isTraceFile reports whether the input is as quick to open as a copy would be.
func (s *source) isTraceFile() bool {
	return len(s.Inputs) == 1 && len(s.Reading) == 0 && filepath.Ext(s.Inputs[0]) == ".arrow"
}

func (s *source) cellFor(work task) *cell {
	if s.byTask[work] == nil {
		s.byTask[work] = &cell{task: work, source: s}
		s.cells = append(s.cells, s.byTask[work])
	}
	return s.byTask[work]
}

// make reads or generates the whole trace.
func (s *source) make(ctx context.Context, jobs int) (*traces.Trace, ingest.Summary, error) {
	if s.model == nil {
		o, _, _ := parseReading(s.Reading) // checked with the plan
		o.Jobs = jobs
		return ingest.Read(ctx, s.Inputs, o)
	}
	t, err := generate.Trace(ctx, s.model, generate.Options{Requests: s.Requests, Scale: s.Scale, Deliver: s.Deliver, Seed: s.Seed, Jobs: jobs})
	return t, ingest.Summary{}, err
}

// sourcesOf returns a workload's source for each seed. A source is checked when
// it is first asked for.
func (p *plan) sourcesOf(name string, bound binding, seeds []uint64) ([]*source, error) {
	template, _ := p.file.Workloads.get(name)
	w := template.filled(bound)
	w.Requests = cmp.Or(p.file.Requests, w.Requests)
	r, err := p.recipeOf(w)
	if err != nil {
		return nil, err
	}
	var m *model.Model
	sources := make([]*source, len(seeds))
	for i, seed := range seeds {
		if len(r.Inputs) == 0 {
			r.Seed = seed
		}
		id := store.Digest(r)
		if p.sourceByID[id] == nil {
			if len(r.Inputs) > 0 {
				err = p.checkInput(w, r)
			} else if m == nil {
				m, err = p.modelOf(w)
			}
			if err != nil {
				return nil, err
			}
			p.sourceByID[id] = &source{recipe: r, name: name, model: m, byTask: map[task]*cell{}}
			p.sources = append(p.sources, p.sourceByID[id])
		}
		sources[i] = p.sourceByID[id]
	}
	return sources, nil
}

// filled returns the workload with one value in place of each variable and list.
func (w *workload) filled(b binding) *workload {
	filled := &workload{Model: b.fill(w.Model), Preset: b.fill(w.Preset), Scale: b.fill(w.Scale), Requests: b.fill(w.Requests), line: w.line}
	filled.Deliver = b.fill(w.Deliver)
	for _, path := range w.Inputs {
		filled.Inputs = append(filled.Inputs, b.fill(path))
	}
	for _, e := range w.Reading {
		filled.Reading = append(filled.Reading, entry[value]{e.key, b.fillReading(e)})
	}
	for _, e := range w.Set {
		v := b[e.key.text]
		if len(e.value) == 1 {
			v = b.fill(e.value[0])
		}
		filled.Set = append(filled.Set, entry[[]value]{e.key, []value{v}})
	}
	return filled
}

func (p *plan) recipeOf(w *workload) (r recipe, err error) {
	r.Preset, r.Deliver = w.Preset.text, generate.Delivery(w.Deliver.text)
	if err := (generate.Options{Deliver: r.Deliver}).Check(); err != nil {
		return r, p.file.errorAt(w.Deliver.line, err)
	}
	if !w.Model.IsZero() {
		r.Model = p.file.resolve(w.Model.text)
	}
	for _, path := range w.Inputs {
		r.Inputs = append(r.Inputs, p.file.resolve(path.text))
	}
	for _, e := range w.Reading {
		r.Reading = append(r.Reading, [2]string{e.key.text, e.value.text})
	}
	for _, e := range w.Set {
		r.Set = append(r.Set, [2]string{e.key.text, e.value[0].text})
	}
	if !w.Requests.IsZero() {
		if r.Requests, err = units.ParseCount(w.Requests.text); err != nil || r.Requests < 1 || r.Requests > model.MaxRequests {
			return r, p.file.errorAt(w.Requests.line, fmt.Errorf("requests is %q; want a number from 1 to %s, such as 500k", w.Requests.text, units.Count(model.MaxRequests)))
		}
	}
	if !w.Scale.IsZero() {
		if r.Scale, err = units.ParseNumber(w.Scale.text); err != nil || r.Scale <= 0 {
			return r, p.file.errorAt(w.Scale.line, fmt.Errorf("scale is %q; want a number above 0", w.Scale.text))
		}
	}
	return r, p.file.errorAt(w.Scale.line, generate.Options{Scale: r.Scale}.Check())
}

func (p *plan) modelOf(w *workload) (m *model.Model, err error) {
	if w.Model.IsZero() {
		m, err = generate.Preset(w.Preset.text)
	} else {
		m, err = model.Load(p.file.resolve(w.Model.text))
	}
	if err != nil {
		return nil, p.file.errorAt(max(w.Model.line, w.Preset.line), err)
	}
	// Values may have to change together, so the fault lies with the first
	// setting after which the model was never sound again.
	var faultLine int
	var fault error
	for _, e := range w.Set {
		if err := m.Set(e.key.text, e.value[0].text); err != nil {
			return nil, p.file.errorAt(e.value[0].line, err)
		}
		wasSound := fault == nil
		if fault = m.Validate(); wasSound {
			faultLine = e.value[0].line
		}
	}
	return m, p.file.errorAt(faultLine, fault)
}

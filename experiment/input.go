package experiment

import (
	"context"
	"errors"

	"github.com/wlab/wlab/traces"
)

// A Reader reads the workloads that are logs. The command line supplies it, so
// that a workload takes whatever a command that reads logs does.
type Reader interface {
	// Options names the keys that say how to read.
	Options() []string
	// Check reports what is wrong with some keys and their values.
	Check(options [][2]string) error
	// Read returns the requests to replay.
	Read(ctx context.Context, paths []string, options [][2]string) (*traces.Trace, error)
}

func (p *plan) checkInput(w *workload, r recipe) error {
	for i, path := range w.Inputs {
		if path.text == "-" {
			return p.file.errorAt(path.line, errors.New("standard input cannot be read twice; save it as a file"))
		}
		if _, err := filesUnder(r.Inputs[i]); err != nil {
			return p.file.errorAt(path.line, err)
		}
	}
	for i, option := range w.Reading {
		if err := p.file.reader.Check(r.Reading[:i+1]); err != nil {
			return p.file.errorAt(option.value.line, err)
		}
	}
	return nil
}

func (s *source) read(ctx context.Context, reader Reader) (*traces.Trace, error) {
	whole, err := reader.Read(ctx, s.Inputs, s.Reading)
	if err != nil || s.Requests == 0 || whole.Len() <= s.Requests {
		return whole, err
	}
	defer whole.Close()
	var seen int64
	return whole.Filter(ctx, func(*traces.Batch, int) bool {
		seen++
		return seen <= s.Requests
	})
}

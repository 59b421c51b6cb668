package experiment

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/traces"
)

// allKey has a workload replay its requests that are not cacheable too.
const allKey = "all"

// readingKeys returns the keys that say how to read an input.
func readingKeys() []string {
	keys := []string{allKey}
	for _, name := range ingest.OptionNames() {
		keys = append(keys, strings.ReplaceAll(name, "-", "_"))
	}
	return keys
}

func parseReading(reading [][2]string) (o ingest.Options, all bool, err error) {
	var settings [][2]string
	for _, setting := range reading {
		if setting[0] != allKey {
			settings = append(settings, [2]string{strings.ReplaceAll(setting[0], "_", "-"), setting[1]})
		} else if all, err = strconv.ParseBool(setting[1]); err != nil {
			return o, false, fmt.Errorf("%s must be true or false", allKey)
		}
	}
	o, err = ingest.ParseOptions(settings)
	return o, all, err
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
	_, _, err := parseReading(r.Reading)
	if err == nil {
		return nil
	}
	// A key may need a later one, so the fault lies with the first after which
	// the options were never sound again.
	at := len(r.Reading) - 1
	for ; at > 0; at-- {
		if _, _, earlier := parseReading(r.Reading[:at]); earlier == nil {
			break
		}
	}
	return p.file.errorAt(w.Reading[at].value.line, err)
}

// A prepared source is its whole trace, and the part to replay, which may be the same.
type prepared struct{ whole, part *traces.Trace }

func (p prepared) close() {
	if _ = p.whole.Close(); p.part != p.whole {
		_ = p.part.Close()
	}
}

// prepare takes over the whole trace. Of an input it selects the requests as
// the commands do, and returns what a user should hear of that.
func (s *source) prepare(ctx context.Context, whole *traces.Trace, read ingest.Summary) (p prepared, notices []string, err error) {
	if p = (prepared{whole, whole}); s.model != nil {
		return p, nil, nil
	}
	_, all, _ := parseReading(s.Reading) // checked with the plan
	if p.part, notices, err = read.Analysed(ctx, whole, all); err != nil {
		_ = whole.Close()
	} else if s.Requests > 0 && p.part.Len() > s.Requests {
		defer p.close()
		p, err = p.start(ctx, s.Requests, all)
	}
	return p, slices.Concat(read.Notices(nil), notices), err
}

// start returns a copy that ends with the n-th request of the part.
func (p prepared) start(ctx context.Context, n int64, all bool) (short prepared, err error) {
	from, counts := p.whole, p.whole.IsCacheable()
	if all {
		from, counts = p.part, func(*traces.Batch, int) bool { return true }
	}
	short.whole, err = from.Filter(ctx, func(b *traces.Batch, row int) bool {
		within := n > 0
		if counts(b, row) {
			n--
		}
		return within
	})
	if short.part = short.whole; err != nil || all {
		return short, err
	}
	if short.part, err = short.whole.Cacheable(ctx); err != nil {
		_ = short.whole.Close()
	}
	return short, err
}

package ingest

import (
	"context"
	"fmt"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Analysed returns the part of t that the commands look at: the viewers' requests that
// are cacheable, or with all, every one of theirs. The notices say what it leaves
// out, and what of it is guessed. The part may be t itself; if it is not, close it.
// The zero Summary will do for a trace that was not just read.
func (s Summary) Analysed(ctx context.Context, t *traces.Trace, all bool) (part *traces.Trace, notices []string, err error) {
	var shields int64
	for _, b := range t.Batches() {
		for _, tier := range b.Tier {
			shields += int64(tier)
		}
	}
	viewers := t.Len() - shields
	switch part = t; {
	case viewers == 0 && shields > 0:
		return nil, nil, option.Errorf("other caches, and no viewer, made all of the %s; pass %s shield to use them", units.Plural(shields, "request"), tierOption)
	case !all:
		part, err = t.Cacheable(ctx)
	case shields > 0:
		part, err = t.Filter(ctx, func(b *traces.Batch, row int) bool { return b.Tier[row] == traces.ViewerTier })
	}
	if err != nil {
		return nil, nil, err
	}
	rule := "GET with status 200, 203, 206 or 304"
	if !t.Columns().Has(traces.Status) {
		rule = "a read"
	}
	switch {
	case part == t:
	case part.Len() == t.Len():
		_ = part.Close()
		part = t
	case part.Len() == 0:
		_ = part.Close()
		return nil, nil, option.Errorf("none of the %s is cacheable (%s); pass %s to use them", units.Plural(viewers, "request"), rule, option.Name{Field: "all", Flag: "--all"})
	case part.Len() < viewers:
		notices = append(notices, fmt.Sprintf("left out %s of %s as not cacheable (not %s); --all keeps them",
			units.Count(viewers-part.Len()), units.Plural(viewers, "request"), rule))
	}
	if shields > 0 {
		notices = append(notices, fmt.Sprintf("left out %s made by caches, to a shield or as subrequests; --tier shield uses those instead", units.Plural(shields, "request")))
	}
	if guessed := s.GuessedIn(part); guessed.Objects > 0 {
		notices = append(notices, guessed.String())
	}
	return part, notices, nil
}

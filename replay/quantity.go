package replay

import (
	"fmt"
	"strconv"
	"time"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Unit is what a capacity counts. The zero value means Bytes.
type Unit string

// With Objects every request has size 1, also in the byte counters.
const (
	Bytes   Unit = "bytes"
	Objects Unit = "objects"
)

func (u Unit) check() error {
	if u != "" && u != Bytes && u != Objects {
		return spec.Unknown("unit", string(u), []string{string(Bytes), string(Objects)})
	}
	return nil
}

// For returns the unit that applies to t: Objects if t has no sizes.
func (u Unit) For(t *traces.Trace) Unit {
	if u == Objects || !t.Columns().Has(traces.Size) {
		return Objects
	}
	return Bytes
}

// Size is the capacity of one cache: an amount in the setup's unit ("256MiB",
// "10k"), or a share of the trace's footprint ("5%"), which is rounded down.
type Size string

// Capacity returns the size in the unit that applies to t.
func (s Size) Capacity(t *traces.Trace, u Unit) (int64, error) {
	a, err := s.parse(u.For(t))
	if err != nil {
		if _, inBytes := s.parse(u); inBytes == nil {
			return 0, fmt.Errorf("size %q is in bytes, but the trace has no sizes; give a number of objects or a share like 5%%", s)
		}
		return 0, err
	}
	if !a.IsShare() {
		return a.Of(0), nil
	}
	if u.For(t) == Objects {
		return a.Of(int64(t.Objects())), nil
	}
	return a.Of(t.Footprint()), nil
}

func (s Size) parse(u Unit) (spec.Amount, error) {
	if x, err := strconv.ParseFloat(string(s), 64); err == nil && x > 0 && x < 1 {
		return spec.Amount{}, fmt.Errorf("size %q holds nothing; for a share of the footprint, write %.6g%%", s, 100*x)
	}
	a, err := spec.ParseAmount(string(s), units.ParseBytes)
	if err == nil && u == Objects {
		if a, err = spec.ParseAmount(string(s), units.ParseCount); err != nil {
			return a, fmt.Errorf("size %q is not a number of objects; write it like 5000, 50k or 5%%", s)
		}
	}
	if err == nil && a.IsZero() {
		return a, fmt.Errorf("size %q holds nothing; it must be more than zero", s)
	}
	return a, err
}

// Period is a stretch of a trace: a number of requests ("10000", "2M"), a share
// of them ("10%") or a length of time ("1h", "10m"). The zero value is none.
type Period string

// period is a parsed Period; at most one of its fields is set.
type period struct {
	requests spec.Amount
	length   time.Duration
}

func (p Period) parse(role string) (period, error) {
	if p == "" {
		return period{}, nil
	}
	// Time comes first, so that 10m is minutes and 10M requests.
	if length, err := units.ParseDuration(string(p)); err == nil {
		if length > 0 && length < time.Microsecond {
			return period{}, fmt.Errorf("%s %q is shorter than a trace's clock tick of 1µs", role, p)
		}
		return period{length: length}, nil
	}
	requests, err := spec.ParseAmount(string(p), units.ParseCount)
	if err != nil || requests.ExceedsWhole() {
		return period{}, fmt.Errorf("%s %q is not a number of requests (10000), a share of them (10%%) or a time (1h)", role, p)
	}
	return period{requests: requests}, nil
}

// Requests returns how many requests of t the period covers as a warm-up. It is an
// error if that leaves none.
func (p Period) Requests(t *traces.Trace) (int64, error) {
	parsed, err := p.parse("warm-up")
	if err != nil {
		return 0, err
	}
	requests := parsed.requests.Of(t.Len())
	if parsed.length > 0 && t.Len() > 0 {
		if !t.Columns().Has(traces.Time) {
			return 0, fmt.Errorf("warm-up %q is a time, but the trace has no times; give a number of requests or a share", p)
		}
		line := newTimeline(t)
		requests = line.firstAt(line.time(0) + parsed.length.Microseconds())
	}
	if requests >= t.Len() {
		return 0, fmt.Errorf("a warm-up of %s leaves none of the trace's %s to count", p, units.Plural(t.Len(), "request"))
	}
	return requests, nil
}

func (p period) isZero() bool { return p.length == 0 && p.requests.IsZero() }

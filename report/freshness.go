package report

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/traces"
)

const lifetimeFields = "Cache-Control and the cache's verdict (in nginx, $sent_http_cache_control and $upstream_cache_status)"

// freshness is what is known of how long responses may be kept.
type freshness struct {
	// replayed is the analysed trace, with the real cache's lifetimes and keys if they are known.
	replayed *traces.Trace
	// calibrated is the whole trace with those, or nil.
	calibrated *traces.Trace
	// lifetimeSource says in words where they come from; it is empty without any.
	lifetimeSource string
	// ignoredParameters are those that the real cache leaves out of its key.
	ignoredParameters string
	// unknownLifetimes is the share of requests whose response never expires here.
	unknownLifetimes float64
}

// findLifetimes prefers what the real cache did to what the origin asked for, which
// a CDN's settings often override.
func (a *analysis) findLifetimes(ctx context.Context, _ func(done, total int64)) (err error) {
	a.replayed, a.unknownLifetimes = a.analysed, 1
	a.diagnosis, err = diagnose.Run(ctx, a.whole, diagnose.Options{Exact: a.Exact, Jobs: a.Jobs})
	switch {
	case err != nil && !errors.Is(err, diagnose.ErrNoVerdicts):
		return err
	case err == nil && a.diagnosis.Reliable:
		a.unknownLifetimes = 0
		return a.followRealCache(ctx)
	case a.analysed.Columns().Has(traces.Time | traces.Lifetime):
		a.lifetimeSource, a.unknownLifetimes = "the logged lifetimes", unknownLifetimes(a.analysed)
	}
	return nil
}

// followRealCache gives the replayed trace the real cache's lifetimes and keys.
func (a *analysis) followRealCache(ctx context.Context) (err error) {
	t := a.whole
	if t.Columns().Has(traces.Time) && slices.ContainsFunc(a.diagnosis.Classes, limitsLifetime) {
		if t, err = a.diagnosis.WithLifetimes(ctx); err != nil {
			return err
		}
		a.made, a.lifetimeSource = append(a.made, t), "the lifetimes calibrated to the real cache"
	}
	if a.ignoredParameters = strings.Join(a.diagnosis.Calibrated.IgnoredParameters, ","); a.ignoredParameters != "" {
		records := t.Records()
		reader, err := array.NewRecordReader(records[0].Schema(), records)
		if err != nil {
			return err
		}
		if t, _, err = ingest.ReadRecords(ctx, a.name(), reader, ingest.Options{DropQuery: a.ignoredParameters, Jobs: a.Jobs}); err != nil {
			return err
		}
		a.made = append(a.made, t)
	}
	if t != a.whole {
		a.calibrated = t
		a.replayed, _, err = a.analysedPart(ctx, t)
	}
	return err
}

func limitsLifetime(c diagnose.Class) bool {
	return c.Uncacheable || c.Lifetime != nil || c.Misses.Uncacheable > 0
}

// unknownLifetimes counts the requests for objects that never have a lifetime:
// many caches log one only on a miss.
func unknownLifetimes(t *traces.Trace) float64 {
	known := make([]bool, t.Objects())
	for _, b := range t.Batches() {
		for row, lifetime := range b.Lifetime {
			known[b.Object[row]] = known[b.Object[row]] || lifetime != 0
		}
	}
	var unknown int64
	for object, count := range t.Counts() {
		if !known[object] {
			unknown += count
		}
	}
	return float64(unknown) / float64(t.Len())
}

func (a *analysis) lacksLifetimes() bool { return a.unknownLifetimes > notableLoss }

func (a *analysis) whyUpperBound() string {
	if a.lifetimeSource != "" {
		return fmt.Sprintf("This is an upper bound: %s of the requests have no logged lifetime, and are taken never to expire. Log %s.",
			units.Percent(a.unknownLifetimes), lifetimeFields)
	}
	if a.diagnosis != nil {
		return "This is an upper bound: no lifetimes are logged and the verdicts do not show them, so nothing expires here. Log Cache-Control (in nginx, $sent_http_cache_control)."
	}
	return "This is an upper bound: the input gives no lifetimes, so nothing expires or is private here. Log " + lifetimeFields + "."
}

// chunk returns the size of the pieces that the caches keep, or 0.
func (a *analysis) chunk() int64 {
	if a.unit == replay.Objects {
		return 0
	}
	return a.overview.Ranges.chunk()
}

// parameters are what every simulated cache takes from the input.
func (a *analysis) parameters() []replay.Parameter {
	var parameters []replay.Parameter
	if a.lifetimeSource != "" {
		parameters = append(parameters, replay.Parameter{Name: "ttl", Values: []string{"logged"}})
	}
	if chunk := a.chunk(); chunk > 0 {
		parameters = append(parameters, replay.Parameter{Name: "chunk", Values: []string{strings.ReplaceAll(units.Bytes(chunk), " ", "")}})
	}
	return parameters
}

// sharedParameters is parameters as they follow a policy's name.
func (a *analysis) sharedParameters() string {
	var s string
	for _, p := range a.parameters() {
		s += ":" + p.Name + "=" + p.Values[0]
	}
	return s
}

// withModel gives " with the logged lifetimes and chunks of 1 MiB", or less.
func (a *analysis) withModel() string {
	var parts []string
	if a.lifetimeSource != "" {
		parts = append(parts, a.lifetimeSource)
	}
	if a.chunk() > 0 {
		parts = append(parts, a.overview.Ranges.describeChunk())
	}
	if a.ignoredParameters != "" {
		parts = append(parts, "keys without "+a.ignoredParameters+", as the real cache has them")
	}
	if parts == nil {
		return ""
	}
	return " with " + strings.Join(parts, " and ")
}

func (a *analysis) describeModel() string {
	if a.withModel() == "" {
		return ""
	}
	return "Every cache in this report works" + a.withModel() + "."
}

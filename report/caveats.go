package report

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// leftOut accounts for every line that is not among the analysed requests.
func (r *Report) leftOut() []string {
	o := r.input.Overview
	var notes []string
	for _, skip := range o.Skips {
		places := make([]string, len(skip.First))
		for i, position := range skip.First {
			places[i] = position.String()
		}
		notes = append(notes, fmt.Sprintf("Skipped %s (%s), first at %s.", units.Plural(skip.Count, "line"), skip.Reason, strings.Join(places, ", ")))
	}
	if o.Filtered > 0 {
		notes = append(notes, "The filters left out "+units.Plural(o.Filtered, "request")+".")
	}
	if n := o.Requests - o.Workload.Requests; n > 0 {
		notes = append(notes, fmt.Sprintf("Left out %s as not cacheable, which is anything but a GET with status 200, 203, 206 or 304. --all keeps them.",
			units.Plural(n, "request")))
	}
	if len(notes) == 0 {
		notes = append(notes, "Every line of the input is a request, and every request was analysed.")
	}
	if o.GuessedSizes > 0 {
		notes = append(notes, fmt.Sprintf("The median size, %s, stands in for %s never seen with a body.",
			units.Bytes(o.MedianSize), units.Plural(int64(o.GuessedSizes), "object")))
	}
	for _, part := range slices.Sorted(maps.Keys(r.model.NotFitted)) {
		name := strings.NewReplacer("_", " ", ".", ", ").Replace(part)
		notes = append(notes, fmt.Sprintf("Not fitted (%s): %s.", name, strings.TrimSuffix(r.model.NotFitted[part], ".")))
	}
	return notes
}

const week = 7 * 24 * time.Hour

// caveats lists what a reader should know before acting on the figures.
func (r *Report) caveats() []string {
	o := r.input.Overview
	notes := []string{
		fmt.Sprintf("Cold start: every simulated cache starts empty, so %s of the requests miss only because they come first. "+
			"A cache that is already warm hits more often.", units.Percent(1-o.Workload.BestHitRatio)),
		"No freshness data: objects are taken never to expire, change or be private. Real lifetimes lower the hit ratio; try wlab replay --ttl.",
	}
	switch timing := o.Timing; {
	case timing == nil:
		notes = append(notes, "No times: there is no telling how long the trace is, and nothing is drawn against time.")
	case timing.SpanSeconds < week.Seconds():
		notes = append(notes, fmt.Sprintf("Short log: it covers %s, less than one weekly cycle. A longer one has a larger footprint and needs a larger cache.",
			units.Seconds(timing.SpanSeconds)))
	default:
		notes = append(notes, fmt.Sprintf("Length of the log: the sizes hold for its %s. Over a longer time the footprint keeps growing.",
			units.Seconds(timing.SpanSeconds)))
	}
	if o.Timing != nil && o.Timing.Gaps > 0 {
		notes = append(notes, "Gaps: "+describeGaps(o.Timing)+". Requests may be missing there.")
	}
	if !r.input.Trace.Columns().Has(traces.Size) {
		notes = append(notes, "No sizes: capacities count objects, and nothing can be said of bytes.")
	}
	for _, warning := range slices.Concat(o.Warnings, r.model.Warnings) {
		notes = append(notes, "Warning: "+strings.TrimSuffix(warning, ".")+".")
	}
	return notes
}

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
func (a *analysis) leftOut() []string {
	o := a.overview
	var notes []string
	for _, skip := range o.Skips {
		notes = append(notes, describeSkip(skip))
	}
	if o.Filtered > 0 {
		notes = append(notes, "The filters left out "+units.Plural(o.Filtered, "request")+".")
	}
	if o.Shield > 0 {
		notes = append(notes, fmt.Sprintf("Left out %s that a cache made of a shield or as a subrequest. --tier shield uses those instead.", units.Plural(o.Shield, "request")))
	}
	if n := o.Requests - o.Shield - o.Workload.Requests; n > 0 {
		notes = append(notes, fmt.Sprintf("Left out %s as not cacheable, which is anything but %s. --all keeps them.", units.Plural(n, "request"), cacheableRule))
	}
	if len(notes) == 0 {
		notes = append(notes, "Every line of the input is a request, and every request was analysed.")
	}
	if o.GuessedSizes > 0 {
		notes = append(notes, o.describeGuesses())
	}
	for _, part := range slices.Sorted(maps.Keys(a.model.NotFitted)) {
		name := strings.NewReplacer("_", " ", ".", ", ").Replace(part)
		notes = append(notes, fmt.Sprintf("Not fitted (%s): %s.", name, strings.TrimSuffix(a.model.NotFitted[part], ".")))
	}
	return notes
}

const week = 7 * 24 * time.Hour

// caveats lists what a reader should know before acting on the figures.
func (a *analysis) caveats() []string {
	o := a.overview
	notes := []string{
		fmt.Sprintf("Cold start: every simulated cache starts empty, so %s of the requests miss only because they come first. "+
			"A cache that is already warm hits more often.", units.Percent(1-o.Workload.BestHitRatio)),
	}
	if a.lacksLifetimes() {
		notes = append(notes, "Freshness: "+strings.TrimPrefix(a.whyUpperBound(), "This is an upper bound: ")+" Or try wlab replay --ttl.")
	}
	if r := o.Ranges; r.bytesUnplaced() {
		notes = append(notes, "Ranges: figures in bytes are uncertain, because "+r.whyUnplaced()+".")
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
	if !a.analysed.Columns().Has(traces.Size) {
		notes = append(notes, "No sizes: capacities count objects, and nothing can be said of bytes.")
	}
	for _, warning := range slices.Concat(o.Warnings, a.model.Warnings) {
		notes = append(notes, "Warning: "+strings.TrimSuffix(warning, ".")+".")
	}
	return notes
}

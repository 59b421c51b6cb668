package replay

import (
	"slices"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/replay/cache"
)

// The measures that come with parameters that any policy takes.
var (
	uncacheableMeasure = catalog.Measure{Name: "uncacheable_ratio", Title: "Requests that may not be cached", Unit: catalog.Share}
	outcomeMeasures    = []struct {
		bit cache.Outcome
		catalog.Measure
	}{
		{cache.Uncacheable, uncacheableMeasure},
		{cache.Expired, catalog.Measure{Name: "expired_ratio", Title: "Requests that missed on an expired copy", Unit: catalog.Share, Better: catalog.Lower}},
		{cache.Stale, catalog.Measure{Name: "stale_ratio", Title: "Requests served a stale copy", Unit: catalog.Share, Better: catalog.Lower}},
		{cache.Revalidated, catalog.Measure{Name: "revalidated_ratio", Title: "Requests that revalidated a copy", Unit: catalog.Share, Better: catalog.Lower}},
	}
	invalidationsMeasure = catalog.Measure{Name: "invalidations", Title: "Copies removed by writes and purges", Unit: catalog.Count}
	startMeasure         = catalog.Measure{Name: "start_hit_ratio", Title: "Requests whose start was cached", Unit: catalog.Share, Better: catalog.Higher}
	readAheadMeasures    = []catalog.Measure{
		{Name: "prefetches", Title: "Prefetches", Unit: catalog.Count},
		{Name: "prefetch_bytes", Title: "Prefetched", Unit: catalog.Volume},
		{Name: "prefetch_wasted_bytes", Title: "Prefetched and never used", Unit: catalog.Volume, Better: catalog.Lower},
	}
)

var allCacheMeasures = func() []catalog.Measure {
	var all []catalog.Measure
	for _, m := range outcomeMeasures {
		all = append(all, m.Measure)
	}
	return slices.Concat(all, []catalog.Measure{invalidationsMeasure, startMeasure, sampleMeasure}, readAheadMeasures)
}()

// cacheMeasures returns those of allCacheMeasures that the setup yields.
func (s Setup) cacheMeasures() []catalog.Measure {
	policy, err := cache.Parse(s.policy())
	if err != nil {
		// The name may be the caller's own, and the measures follow the parameters alone.
		common := slices.DeleteFunc(strings.Split(s.Policy, ":"), func(pair string) bool {
			key, _, _ := strings.Cut(strings.ToLower(pair), "=")
			return !slices.ContainsFunc(cache.CommonParams(), func(p catalog.Param) bool { return p.Name == key })
		})
		if policy, err = cache.Parse(strings.Join(slices.Insert(common, 0, "lru"), ":")); err != nil {
			return nil
		}
	}
	var measures []catalog.Measure
	for _, m := range outcomeMeasures {
		if policy.Outcomes()&m.bit != 0 {
			measures = append(measures, m.Measure)
		}
	}
	if policy.Invalidates() {
		measures = append(measures, invalidationsMeasure)
	}
	if policy.Cuts() {
		measures = append(measures, startMeasure)
	}
	if policy.Prefetch() > 0 {
		measures = append(measures, readAheadMeasures...)
	}
	return measures
}

package replay

import "github.com/wlab/wlab/catalog"

var partMeasures = []catalog.Measure{
	{Name: "start_hit_ratio", Title: "Requests whose start was cached", Unit: catalog.Share, Better: catalog.Higher},
}

// allCacheMeasures are the measures that come with parameters that any policy takes.
var allCacheMeasures = partMeasures

// cacheMeasures returns those of allCacheMeasures that the setup yields.
func (s Setup) cacheMeasures() []catalog.Measure {
	if _, parts, _ := cutParts(s.Policy); parts != nil {
		return partMeasures
	}
	return nil
}

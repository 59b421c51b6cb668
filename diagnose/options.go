package diagnose

import (
	"strings"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/internal/query"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
)

// Options describes a change to the logged cache. Without one, Run tries several
// and gives advice.
type Options struct {
	// Size is the new capacity of each site: an amount, or a share of the footprint.
	Size replay.Size
	// TTLScale multiplies the lifetimes. What is uncacheable stays so.
	TTLScale float64
	// DropQuery lists the query parameters that leave the key, as in "utm_*,CMCD".
	DropQuery string
	// Policy is the new order of eviction, with any parameters but those of
	// lifetimes and chunks.
	Policy string

	// Exact simulates every request even in a log of many millions.
	Exact bool
	// Jobs is the number of cores to use; 0 means all.
	Jobs int

	resultRequests int64 // lets a test sample a small log
}

var (
	sizeOption   = option.Name{Field: "Options.Size", Flag: "--size"}
	scaleOption  = option.Name{Field: "Options.TTLScale", Flag: "--ttl-scale"}
	queryOption  = option.Name{Field: "Options.DropQuery", Flag: "--drop-query"}
	policyOption = option.Name{Field: "Options.Policy", Flag: "--policy"}
)

// Check reports the first fault of the options.
func (o Options) Check() error {
	if o.TTLScale != 0 && !(o.TTLScale >= 1e-6 && o.TTLScale <= 1e6) {
		return option.Errorf("%s must be a factor above zero and up to a million, such as 4 or 0.5", scaleOption)
	}
	if _, err := query.ParseNames(o.DropQuery); err != nil {
		return option.Errorf("%s: %w", queryOption, err)
	}
	if o.Size != "" {
		if err := (replay.Setup{Size: o.Size}).Check(); err != nil {
			return option.Errorf("%s: %w", sizeOption, err)
		}
	}
	if o.Policy == "" {
		return nil
	}
	if lower := strings.ToLower(o.Policy); strings.Contains(lower, "ttl=") || strings.Contains(lower, "ttl-scale=") {
		return option.Errorf("%s keeps the calibrated lifetimes; change them with %s", policyOption, scaleOption)
	}
	policy, err := cache.Parse(o.Policy + ":ttl=logged")
	if err != nil {
		return option.Errorf("%s: %w", policyOption, err)
	}
	if policy.Partial() {
		return option.Errorf("%s keeps the calibrated chunks, so it takes no chunk, prefix or prefetch", policyOption)
	}
	return nil
}

func (o Options) changes() bool {
	return o.Size != "" || o.TTLScale != 0 || o.DropQuery != "" || o.Policy != ""
}

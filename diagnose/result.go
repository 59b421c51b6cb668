package diagnose

// Ratios says how well a cache does on all the viewers' GET requests, the
// uncacheable ones too. A request counts as its verdict would: whole, or not at all.
type Ratios struct {
	HitRatio     float64 `json:"hit_ratio"`
	ByteHitRatio float64 `json:"byte_hit_ratio"`
	// OriginBytes includes what is fetched beyond what was asked for, such as the
	// rest of a chunk.
	OriginBytes int64 `json:"origin_bytes"`
}

// Calibrated is the simulated cache that comes nearest to the logged one.
type Calibrated struct {
	Ratios
	// Agreement is the share of the verdicts that it reproduces in the last 30% of
	// the log, when calibrated on the first 70%.
	Agreement float64 `json:"agreement"`
	// Capacity is in bytes, or in objects for a log without sizes. It is the sum over
	// the sites that evict, and nil if none does.
	Capacity *int64 `json:"capacity"`
	// Policy is the cache as package replay names it, to be run on [Result.WithLifetimes].
	Policy string `json:"policy"`
	// Chunk is the size of the chunks in which it stores ranges; 0 for whole objects.
	Chunk int64 `json:"chunk,omitempty"`
	// Warm says that the cache held objects when the log began.
	Warm bool `json:"warm"`
	// IgnoredParameters are the query parameters that are already out of its key.
	IgnoredParameters []string `json:"ignored_parameters,omitempty"`
}

// Prediction is how the logged cache would have done after a change.
type Prediction struct {
	Ratios
	Change string `json:"change"`
	// Caveat is set if the log cannot support the figures in full, and says why.
	Caveat string `json:"caveat,omitempty"`
}

// Advice is a change that would save origin traffic.
type Advice struct {
	Prediction
	SavedBytes int64 `json:"saved_bytes"`
	// Condition is what the change costs, or when it may be made.
	Condition string `json:"condition"`
}

// Misses splits logged misses by cause. The counts add up to all of them.
type Misses struct {
	First       int64 `json:"first"`       // the content had not been requested, or not often enough to be stored
	Uncacheable int64 `json:"uncacheable"` // the cache does not store the response
	Expired     int64 `json:"expired"`     // the copy's lifetime was over, or it was purged
	Evicted     int64 `json:"evicted"`     // a fresh copy had been removed, for room or as inactive
	Key         int64 `json:"key"`         // the content had been requested under another query string
	Unexplained int64 `json:"unexplained"` // the calibrated cache would have hit
}

// Class is a set of objects that the cache treats alike.
type Class struct {
	Name        string `json:"name"` // such as "/news/*" or "*.m3u8"
	Uncacheable bool   `json:"uncacheable"`
	// Lifetime is in seconds: the commonest, where each response has its own. It is
	// nil if no copy was seen to expire, and then at least OldestHit.
	Lifetime  *float64 `json:"lifetime_seconds"`
	OldestHit float64  `json:"oldest_hit_seconds"`
	// Logged says that the lifetime was read from the log, not inferred from verdicts.
	Logged      bool    `json:"logged"`
	Requests    int64   `json:"requests"`
	HitRatio    float64 `json:"hit_ratio"`
	MissedBytes int64   `json:"missed_bytes"`
	Misses      Misses  `json:"misses"`
}

// Site is one of the caches that wrote the log.
type Site struct {
	Name      string  `json:"name"`
	Requests  int64   `json:"requests"`
	HitRatio  float64 `json:"hit_ratio"`
	Agreement float64 `json:"agreement"`
	Capacity  *int64  `json:"capacity"`
}

// Period is a twentieth of the log's requests.
type Period struct {
	Logged     float64 `json:"logged_hit_ratio"`
	Calibrated float64 `json:"calibrated_hit_ratio"`
	Checked    bool    `json:"checked"` // it counts towards Agreement
}

// Result explains a logged cache.
type Result struct {
	// Summary gives the findings in plain sentences. The first can stand alone.
	Summary []string `json:"summary"`
	// Reliable is false if the calibration failed its check. Predicted and Advice are
	// then withheld, and Summary starts with the reason.
	Reliable bool `json:"reliable"`
	// Estimated says that the causes and the simulated figures come from a sample of the objects.
	Estimated bool  `json:"estimated"`
	Requests  int64 `json:"requests"`

	Logged     Ratios      `json:"logged"`
	Calibrated Calibrated  `json:"calibrated"`
	Predicted  *Prediction `json:"predicted"` // nil without a change
	Misses     Misses      `json:"misses"`
	Classes    []Class     `json:"classes"` // the most misses first
	Advice     []Advice    `json:"advice"`  // the largest saving first; empty with a change
	Sites      []Site      `json:"sites,omitempty"`
	Periods    []Period    `json:"periods"`

	source *source
	model  *model
}

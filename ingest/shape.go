package ingest

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wlab/wlab/ingest/internal/keys"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// shaper drops the requests that the options leave out.
type shaper struct {
	options  *Options
	filters  bool
	tier     string
	from, to int64
	// wanted is by object, so that a pattern is tried once for each key.
	wanted      []bool
	firstKey    string // for messages
	kept        []int32
	first, last int64 // of all the times seen
}

func newShaper(o *Options) shaper {
	s := shaper{options: o, tier: strings.ToLower(o.Tier), from: math.MinInt64, to: math.MaxInt64, first: math.MaxInt64, last: math.MinInt64}
	s.filters = o.limitsTime() || o.samples() || o.Match != nil || o.Exclude != nil || o.Tier != ""
	if !o.From.IsZero() {
		s.from = o.From.UnixMicro()
	}
	if !o.To.IsZero() {
		s.to = o.To.UnixMicro()
	}
	return s
}

func (s *shaper) apply(b *traces.Batch) {
	if !s.filters {
		return
	}
	if b.Time != nil {
		s.first, s.last = min(s.first, slices.Min(b.Time)), max(s.last, slices.Max(b.Time))
	}
	s.kept = s.kept[:0]
	for row, id := range b.Object {
		var when int64
		if b.Time != nil {
			when = b.Time[row]
		}
		if id != keys.Refused && s.wanted[id] && when >= s.from && when < s.to && s.keepsTier(b, row) {
			s.kept = append(s.kept, int32(row))
		}
	}
	gather(b, b, s.kept)
	if s.tier != "" {
		b.Tier = nil // Those that are left are the ones to analyse.
	}
}

func (s *shaper) keepsTier(b *traces.Batch, row int) bool {
	switch shield := b.Tier != nil && b.Tier[row] == traces.ShieldTier; s.tier {
	case "viewer":
		return !shield
	case "shield":
		return shield
	}
	return true
}

// admit returns the test of each new key: whether it is in the sample. It is nil if
// nothing is filtered.
func (s *shaper) admit() func(key []byte) bool {
	if !s.filters {
		return nil
	}
	match, exclude, sampled := s.options.Match, s.options.Exclude, sampler(s.options.Sample)
	return func(key []byte) bool {
		if s.options.samples() && !sampled(key) {
			return false
		}
		if s.wanted == nil {
			s.firstKey = quote(key)
		}
		s.wanted = append(s.wanted, (match == nil || match.Match(key)) && (exclude == nil || !exclude.Match(key)))
		return true
	}
}

// gather makes dst the given rows of src. The two may be one if the rows ascend.
func gather(dst, src *traces.Batch, rows []int32) {
	gatherColumn(&dst.Time, src.Time, rows)
	gatherColumn(&dst.Object, src.Object, rows)
	gatherColumn(&dst.Size, src.Size, rows)
	gatherColumn(&dst.Bytes, src.Bytes, rows)
	gatherColumn(&dst.Client, src.Client, rows)
	gatherColumn(&dst.Site, src.Site, rows)
	gatherColumn(&dst.Method, src.Method, rows)
	gatherColumn(&dst.Status, src.Status, rows)
	gatherColumn(&dst.Cache, src.Cache, rows)
	gatherColumn(&dst.Duration, src.Duration, rows)
	gatherColumn(&dst.Layers, src.Layers, rows)
	gatherColumn(&dst.Offset, src.Offset, rows)
	gatherColumn(&dst.Lifetime, src.Lifetime, rows)
	gatherColumn(&dst.Tier, src.Tier, rows)
}

func gatherColumn[T number](dst *[]T, src []T, rows []int32) {
	if src == nil {
		*dst = nil
		return
	}
	*dst = slices.Grow((*dst)[:0], len(rows))[:len(rows)]
	for i, row := range rows {
		(*dst)[i] = src[row]
	}
}

// sampler keeps the keys whose hash is in the lowest share. The hash is FNV-1a
// with SplitMix64's finish, and must not change: a smaller sample is then part
// of a larger one, and two logs are sampled alike.
func sampler(share float64) func(key []byte) bool {
	return func(key []byte) bool {
		hash := uint64(0xcbf29ce484222325)
		for _, c := range key {
			hash = (hash ^ uint64(c)) * 0x100000001b3
		}
		hash = (hash ^ hash>>30) * 0xbf58476d1ce4e5b9
		hash = (hash ^ hash>>27) * 0x94d049bb133111eb
		return float64((hash^hash>>31)>>11) < share*(1<<53)
	}
}

// nothingKept says what the filters could have matched.
func (c *collector) nothingKept() error {
	hint := ""
	if s := &c.shaper; s.options.limitsTime() && s.first <= s.last {
		format := func(micros int64) string { return time.UnixMicro(micros).UTC().Format(time.RFC3339) }
		hint = fmt.Sprintf("; the input runs from %s to %s", format(s.first), format(s.last))
	}
	if !slices.Contains(c.shaper.wanted, true) && c.objects.Len() > 0 {
		hint = "; the keys look like " + c.shaper.firstKey
	}
	if c.shaper.tier == "shield" && hint == "" {
		hint = "; the log may not say which requests are a shield's"
	}
	return fmt.Errorf("no requests: the filters keep none of the %s read%s", units.Plural(c.seen, "request"), hint)
}

package traces

import (
	"errors"
	"math/bits"
	"slices"
)

// The years 1 and 10000, in microseconds since 1970: RFC 3339 goes no further.
const (
	earliestTime = -62135596800_000000
	latestTime   = 253402300800_000000 - 1
)

// mostOffset leaves room to add a length.
const mostOffset = 1 << 62

// limits checks what readers of a trace may take for granted, such as that
// adding up its sizes cannot overflow.
type limits struct {
	sizes, bytes uint64
	broken       string
}

// check takes the next batch, which must be sorted by time.
func (l *limits) check(b *Batch) {
	switch {
	case l.broken != "":
	case len(b.Time) > 0 && (b.Time[0] < earliestTime || b.Time[len(b.Time)-1] > latestTime):
		l.broken = "a time lies outside the years 1 to 9999"
	case !addUp(&l.sizes, b.Size, 1):
		l.broken = "sizes must be at least 1, and add up to less than 8 EiB"
	case !addUp(&l.bytes, b.Bytes, 0):
		l.broken = "bytes sent must not be negative, and must add up to less than 8 EiB"
	case anyBelow(b.Duration, 0), anyBelow(b.Status, NoResponse), anyBelow(b.Layers, 0):
		l.broken = "a duration, status or number of layers is negative"
	case anyBelow(b.Offset, UnknownOffset), anyBelow(b.Lifetime, Uncacheable):
		l.broken = "an offset or a lifetime is below -1"
	case len(b.Offset) > 0 && slices.Max(b.Offset) > mostOffset:
		l.broken = "an offset is beyond 4 EiB"
	case anyBelow(b.Tier, ViewerTier), len(b.Tier) > 0 && slices.Max(b.Tier) > ShieldTier:
		l.broken = "a tier is neither 0 nor 1"
	}
}

func (l *limits) err() error {
	if l.broken == "" {
		return nil
	}
	return errors.New(l.broken)
}

// addUp adds values to total, and reports whether all are at least low and the
// total still fits an int64.
func addUp(total *uint64, values []int64, low int64) bool {
	sum, signs, carries := *total, int64(0), uint64(0)
	for _, v := range values {
		var carry uint64
		sum, carry = bits.Add64(sum, uint64(v), 0)
		signs |= v | (v - low)
		carries |= carry
	}
	*total = sum
	return signs >= 0 && carries == 0 && int64(sum) >= 0
}

func anyBelow[T int8 | int16 | int64](values []T, low T) bool {
	return len(values) > 0 && slices.Min(values) < low
}

package spec

import (
	"fmt"
	"math/big"
	"regexp"
	"strings"
)

// Amount is a count, or a share of a whole that is known later. The share is
// exact, so that 29% of 100 is 29.
type Amount struct {
	count int64
	share *big.Rat
}

var percentage = regexp.MustCompile(`^\s*((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?) ?%\s*$`)

// ParseAmount reads a percentage, or else whatever parseCount takes.
func ParseAmount(s string, parseCount func(string) (int64, error)) (Amount, error) {
	if !strings.Contains(s, "%") {
		count, err := parseCount(s)
		return Amount{count: count}, err
	}
	if parts := percentage.FindStringSubmatch(s); parts != nil {
		if share, ok := new(big.Rat).SetString(parts[1]); ok {
			return Amount{share: share.Quo(share, big.NewRat(100, 1))}, nil
		}
	}
	return Amount{}, fmt.Errorf("%q is not a share; write it like 5%% or 0.1%%", s)
}

// IsZero reports whether the amount is nothing, whatever the whole.
func (a Amount) IsZero() bool { return a.count == 0 && (a.share == nil || a.share.Sign() == 0) }

// IsShare reports whether the amount depends on the whole.
func (a Amount) IsShare() bool { return a.share != nil }

// ExceedsWhole reports whether the amount is a share above 100%.
func (a Amount) ExceedsWhole() bool { return a.share != nil && a.share.Cmp(big.NewRat(1, 1)) > 0 }

// largestAmount leaves room for policies to add and double capacities.
const largestAmount = 1 << 61

// Of returns the count, or the share of whole rounded down.
func (a Amount) Of(whole int64) int64 {
	if a.share == nil {
		return a.count
	}
	n := big.NewInt(whole)
	n.Quo(n.Mul(n, a.share.Num()), a.share.Denom())
	if !n.IsInt64() {
		return largestAmount
	}
	return min(n.Int64(), largestAmount)
}

// OfRoundedUp is Of for a share no larger than the whole, rounded the other way.
func (a Amount) OfRoundedUp(whole int64) int64 {
	if a.share == nil {
		return a.count
	}
	rest := Amount{share: new(big.Rat).Sub(big.NewRat(1, 1), a.share)}
	return whole - rest.Of(whole)
}

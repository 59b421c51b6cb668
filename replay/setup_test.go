package replay_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/internal/tracetest"
	"github.com/wlab/wlab/traces"
)

func TestCapacity(t *testing.T) {
	trace := tracetest.Build(t, traces.Batch{Object: []int32{0, 1, 0, 2}, Size: []int64{60, 30, 999, 10}})
	for _, test := range []struct {
		size replay.Size
		unit replay.Unit
		want int64
	}{
		{"29%", "", 29}, // 0.29 × 100 is 28.999… in floating point
		{"0.9%", "", 0},
		{"250%", replay.Bytes, 250},
		{"99%", replay.Objects, 2},
		{"1.5GiB", "", 3 << 29},
		{"2MB", "", 2_000_000},
		{"10k", replay.Objects, 10_000},
		{"1e99%", "", 1 << 61},
	} {
		if got, err := test.size.Capacity(trace, test.unit); got != test.want || err != nil {
			t.Errorf("%s in %q: got %d, %v; want %d", test.size, test.unit, got, err, test.want)
		}
	}
}

func TestCheckNamesTheFault(t *testing.T) {
	for setup, want := range map[replay.Setup]string{
		{Policy: "lur", Size: "1%"}:                                 `did you mean "lru"`,
		{Policy: "lru:chunk=0", Size: "1%"}:                         "chunk=0: want a size",
		{Policy: "lru:chunk=1k:chunk=2k", Size: "1%"}:               "twice",
		{Policy: "lru:prefix=101%", Size: "1%"}:                     "prefix=101%: want a size or a share",
		{Policy: "lru:prefix=1k", Size: "1%", Unit: "objects"}:      "looks at bytes",
		{Policy: "lru:prefetch=1", Size: "1%", Topology: "cluster"}: "single cache",
		{Size: "1%", Unit: "object"}:                                `did you mean "objects"`,
		{Size: "0.05"}:                                              "write 5%",
		{Policy: "lru:chunck=1k", Size: "1%"}:                       `did you mean "chunk"`,
		{Size: "0"}:                                                 "more than zero",
		{Size: "0%"}:                                                "more than zero",
		{Size: "-1"}:                                                "not a size",
		{Size: "NaN%"}:                                              "not a share",
		{Size: "1MiB", Unit: replay.Objects}:                        "not a number of objects",
		{Size: "1%", Warmup: "100%"}:                                "no request",
		{Size: "1%", Warmup: "soon"}:                                `warm-up "soon"`,
		{Size: "1%", Window: "0"}:                                   "longer than zero",
		{Size: "1%", Window: "1ns"}:                                 "clock tick",
		{Size: "1%", Window: "101%"}:                                `window "101%"`,
	} {
		if err := setup.Check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: got %v, want an error with %q", setup, err, want)
		}
	}
	if err := (replay.Setup{}).Check(); !errors.Is(err, replay.ErrNoSize) {
		t.Errorf("without a size: got %v", err)
	}
}

package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/mrc"
)

// writeCurves prints a block of rows for each curve but Che's, which stands
// beside LRU's; then how far to trust them, and last the answers.
func writeCurves(w io.Writer, a *mrc.Analysis) error {
	objects := a.Unit == string(replay.Objects)
	cells := func(policy, capacity, share, hits, misses, byteHits, che string) []string {
		if objects {
			return []string{policy, capacity, share, hits, misses, che}
		}
		return []string{policy, capacity, share, hits, misses, byteHits, che}
	}
	che, curves := a.Curves[len(a.Curves)-1], a.Curves[:len(a.Curves)-1]
	cheHeader := ""
	for _, curve := range curves {
		if curve.Policy == che.Policy {
			cheHeader = "hit ratio by Che"
		}
	}
	out := table.New(cells("policy", "capacity", "of footprint", "hit ratio", "miss ratio", "byte hit ratio", cheHeader)...)
	for _, curve := range curves {
		for i, p := range curve.Points {
			estimate := ""
			if curve.Policy == che.Policy {
				estimate = finePercent(che.Points[i].HitRatio)
			}
			out.Row(cells(curve.Policy, formatCapacity(p.Capacity, objects), shareOfFootprint(a, p),
				finePercent(p.HitRatio), finePercent(1-p.HitRatio), finePercent(p.ByteHitRatio), estimate)...)
		}
	}
	if err := out.Write(w); err != nil {
		return err
	}
	which := "cache"
	if _, cut, ok := strings.Cut(che.Policy, ":"); ok {
		which = "cache with " + cut
	}
	fmt.Fprintf(w, "\nFirst requests always miss, so without prefetching no %s hits more than %s of %s.\n",
		which, finePercent(a.Best.HitRatio), units.Plural(a.Requests, "request"))
	for _, curve := range a.Curves {
		writeCaveats(w, a, curve)
	}
	if len(a.Answers) > 0 {
		fmt.Fprintln(w)
	}
	for _, answer := range a.Answers {
		fmt.Fprintln(w, describeAnswer(a, answer))
	}
	return nil
}

func shareOfFootprint(a *mrc.Analysis, p mrc.Point) string {
	return units.Figures(100*float64(p.Capacity)/float64(a.Footprint)) + "%"
}

func writeCaveats(w io.Writer, a *mrc.Analysis, curve mrc.Curve) {
	measured := "; --check measures the error"
	if curve.Error != nil {
		measured = fmt.Sprintf("; it is off by %.2f points on average and %.2f at most", 100*curve.Error.Mean, 100*curve.Error.Max)
	}
	switch {
	case curve.Method == mrc.Che && curve.Error != nil:
		fmt.Fprintf(w, "Che's approximation takes requests to come in random order%s.\n", measured)
	case curve.Sample < 1:
		const fewObjects = 5000
		used := units.Count(int64(curve.Objects))
		if curve.Objects < fewObjects {
			used = "only " + used
		}
		fmt.Fprintf(w, "%s is estimated from a %s%% sample (%s objects)%s.\n", curve.Policy, units.Figures(100*curve.Sample), used, measured)
	}
	// The analysis knows the largest object only as Che's policy cuts it.
	if curve.Method != mrc.Stack && curve.Method != mrc.Shards || curve.Policy != a.Curves[len(a.Curves)-1].Policy {
		return
	}
	piece := "object"
	if curve.Policy != "lru" {
		piece = "piece"
	}
	if curve.Points[0].Capacity < a.LargestObject && a.LargestObject > 1 {
		fmt.Fprintf(w, "Below %s, the largest %s, a replay of %s can hit more often: it passes over what does not fit.\n",
			units.Bytes(a.LargestObject), piece, curve.Policy)
	}
	if a.Resized > 0 {
		fmt.Fprintf(w, "Objects change size (%s), so a replay of lru can differ: it keeps the size first stored.\n", units.Plural(a.Resized, "request"))
	}
}

func describeAnswer(a *mrc.Analysis, answer mrc.Answer) string {
	measure, reached := "hit ratio", answer.HitRatio
	if answer.Target.Bytes {
		measure, reached = "byte hit ratio", answer.ByteHitRatio
	}
	goal := fmt.Sprintf("a %s of %.6g%%", measure, 100*answer.Target.Ratio)
	if !answer.Reachable {
		return fmt.Sprintf("%s cannot reach %s at any size: its best is %s.", answer.Policy, goal, finePercent(reached))
	}
	size := units.Plural(answer.Capacity, "object")
	if a.Unit == string(replay.Bytes) {
		size = fmt.Sprintf("%s (%d bytes)", units.Bytes(answer.Capacity), answer.Capacity)
	}
	return fmt.Sprintf("For %s, %s needs %s, %s of the footprint.", goal, answer.Policy, size, shareOfFootprint(a, answer.Point))
}

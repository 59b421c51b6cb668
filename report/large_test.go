package report

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/mrc"
	"github.com/wlab/wlab/traces"
)

func TestALargeReportMarksItsEstimatesAndTheyHold(t *testing.T) {
	const requests, objects = 3_100_000, 1_000_000
	random, b := rand.New(rand.NewPCG(1, 2)), traces.Batch{}
	for range requests {
		object := int32(objects * math.Pow(random.Float64(), 4))
		b.Object, b.Size = append(b.Object, object), append(b.Size, 100+int64(object)*7919%1000)
	}
	builder := traces.NewBuilder(traces.Size)
	if err := builder.Add(&b); err != nil {
		t.Fatal(err)
	}
	trace, err := builder.Finish(t.Context(), traces.Tables{})
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	a, err := newAnalysis(t.Context(), trace, Options{Policies: []string{"s3fifo"}, Sizes: []string{"1%", "10%"}}.withDefaults())
	if err != nil {
		t.Fatal(err)
	}
	defer a.close()
	if err := a.runStages(t.Context()); err != nil {
		t.Fatal(err)
	}
	if !a.answerSize().Estimated || !a.answerPolicy().Estimated || !a.answerTwin().Estimated {
		t.Error("an answer is not marked as an estimate")
	}

	check := func(policy string, got mrc.Point) {
		exact, err := replay.Run(t.Context(), trace, []replay.Setup{{Policy: policy, Size: replay.Size(strconv.FormatInt(got.Capacity, 10))}}, replay.Options{})
		if err != nil {
			t.Fatal(err)
		}
		if max(math.Abs(got.HitRatio-exact[0].HitRatio()), math.Abs(got.ByteHitRatio-exact[0].ByteHitRatio())) > 0.005 {
			t.Errorf("%s: got %+v, want %v and %v", policy, got, exact[0].HitRatio(), exact[0].ByteHitRatio())
		}
	}
	for _, need := range a.curve.Answers {
		check("lru", need.Point)
	}
	for _, r := range slices.DeleteFunc(a.results, func(r replay.Result) bool { return !r.Estimated() }) {
		check(r.Policy, mrc.Point{Capacity: r.Capacity, HitRatio: r.HitRatio(), ByteHitRatio: r.ByteHitRatio()})
	}
	for _, curve := range a.comparison.Curves {
		for _, point := range curve.Points {
			check(curve.Policy, mrc.Point(point.Real))
		}
	}
}

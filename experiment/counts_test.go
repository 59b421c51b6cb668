package experiment

import (
	"fmt"
	"testing"
	"time"

	"github.com/wlab/wlab/traces"
)

func TestCountsByPeriod(t *testing.T) {
	var b traces.Batch
	// Each string is an hour, and each letter a request.
	for hour, objects := range []string{"a", "bba", "bbbc", "bcc", "", "c"} {
		for _, object := range objects {
			b.Time, b.Object = append(b.Time, int64(hour)*time.Hour.Microseconds()), append(b.Object, object-'a')
		}
	}
	builder := traces.NewBuilder(traces.Time)
	if err := builder.Add(&b); err != nil {
		t.Fatal(err)
	}
	trace, err := builder.Finish(t.Context(), traces.Tables{})
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	for _, c := range [][2]string{
		{fmt.Sprint(count(trace, task{Count: kindRanks}).Ranking.Requests), "[6 4 2]"},
		{fmt.Sprint(count(trace, task{Count: kindRanks, Period: time.Hour}).Ranking.Requests), "[9 3]"},
		{fmt.Sprint(count(trace, task{Count: kindLives}).Lives), "[{all 12 [4 6 1 1]} {leader 6 [2 3 1]} {successor 4 [0 1 2 0 1]}]"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}

package diagnose_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/traces"
)

// A page is requested every second for an hour, and misses every tenth time.
func ExampleRun() {
	ctx := context.Background()
	var b traces.Batch
	for second := range int64(3600) {
		b.Time, b.Object, b.Size = append(b.Time, second*1e6), append(b.Object, 0), append(b.Size, 1024)
		b.Cache = append(b.Cache, int32(min(second%10, 1)))
	}
	builder := traces.NewBuilder(traces.Time | traces.Size | traces.Cache)
	defer builder.Discard()
	if err := builder.Add(&b); err != nil {
		log.Fatal(err)
	}
	t, err := builder.Finish(ctx, traces.Tables{
		Object: func(dst []byte, _ int32) []byte { return append(dst, "/scores/today"...) },
		Cache:  func(dst []byte, id int32) []byte { return append(dst, []string{"MISS", "HIT"}[id]...) },
	})
	if err != nil {
		log.Fatal(err)
	}
	defer t.Close()

	r, err := diagnose.Run(ctx, t, diagnose.Options{TTLScale: 2})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(r.Classes[0].Name, "lives", *r.Classes[0].Lifetime, "s")
	fmt.Println(r.Summary[0])
	// Output:
	// /scores/* lives 10 s
	// With lifetimes 2 times as long, the cache would hit 95.0% of the requests and 95.0% of the bytes, and fetch 180 KiB from the origin instead of 360 KiB.
}

package drive_test

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"

	"github.com/wlab/wlab/drive"
	"github.com/wlab/wlab/traces"
)

// The target here is a proxy that stores nothing, so it falls short of the replay.
func ExampleRun() {
	ctx := context.Background()
	builder := traces.NewBuilder(traces.Size)
	defer builder.Discard()
	if err := builder.Add(&traces.Batch{Object: []int32{1, 2, 1, 1}, Size: []int64{100, 700, 100, 100}}); err != nil {
		log.Fatal(err)
	}
	t, err := builder.Finish(ctx, traces.Tables{})
	if err != nil {
		log.Fatal(err)
	}
	defer t.Close()

	origin, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	proxy := httptest.NewServer(httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: origin.Addr().String()}))
	defer proxy.Close()

	r, err := drive.Run(ctx, t, drive.Options{Target: proxy.URL, Listener: origin, Speed: drive.FlatOut})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("measured %+v\nreplayed %+v\n", r.Ratios, r.Replay.Ratios)
	// Output:
	// measured {HitRatio:0 ByteHitRatio:0 OriginBytes:1000}
	// replayed {HitRatio:0.5 ByteHitRatio:0.2 OriginBytes:800}
}

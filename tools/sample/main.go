// Command sample writes the built-in sample log: the requests of site.json, with
// paths, lifetimes, and the verdicts of a simulated cache that is too small.
//
//	go generate ./traces/samples
package main

import (
	"bytes"
	"context"
	_ "embed"
	"fmt"
	"log"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/traces"
)

//go:embed site.json
var site []byte

const micros = int64(time.Second / time.Microsecond)

// A folder holds objects of one kind.
type folder struct {
	path     string
	lifetime int64
	tracked  float64 // the share of requests that carry a campaign's parameter
}

var (
	news   = folder{"/news/%d.html", 3600 * micros, 0.25}
	images = folder{"/images/%d.jpg", 86400 * micros, 0}
	static = folder{"/static/%d.js", 30 * 86400 * micros, 0}
	api    = folder{"/api/%d", traces.Uncacheable, 0}

	folders = []folder{static, images, news, images, news, static, images, news, images, api}
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: sample FILE")
	}
	if err := write(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func write(ctx context.Context, path string) error {
	m, err := model.Decode(bytes.NewReader(site))
	if err != nil {
		return err
	}
	generated, err := generate.Trace(ctx, m, generate.Options{Seed: 1})
	if err != nil {
		return err
	}
	defer generated.Close()
	requests, keys := withPaths(generated.Batches()[0])
	tables := traces.Tables{
		Object: func(dst []byte, id int32) []byte { return append(dst, keys[id]...) },
		Client: func(dst []byte, id int32) []byte { return fmt.Appendf(dst, "10.0.%d.%d", id/250, 1+id%250) },
		Cache:  func(dst []byte, id int32) []byte { return append(dst, verdicts[id]...) },
	}
	unjudged, err := build(ctx, &requests, tables)
	if err != nil {
		return err
	}
	defer unjudged.Close()
	if requests.Cache, err = judge(ctx, unjudged); err != nil {
		return err
	}
	judged, err := build(ctx, &requests, tables)
	if err != nil {
		return err
	}
	defer judged.Close()
	return judged.Save(ctx, path)
}

// withPaths also rounds times down to the second, as the log will.
func withPaths(from traces.Batch) (b traces.Batch, keys []string) {
	b = traces.Batch{Size: from.Size, Client: from.Client}
	random, ids := rand.New(rand.NewPCG(1, 0)), map[string]int32{}
	for row, object := range from.Object {
		f := folders[int(object)%len(folders)]
		key := fmt.Sprintf(f.path, object+1)
		if random.Float64() < f.tracked {
			key += fmt.Sprint("?utm_campaign=", 1+random.IntN(20))
		}
		if _, known := ids[key]; !known {
			ids[key], keys = int32(len(keys)), append(keys, key)
		}
		b.Time, b.Object, b.Lifetime = append(b.Time, from.Time[row]/micros*micros), append(b.Object, ids[key]), append(b.Lifetime, f.lifetime)
	}
	return b, keys
}

func build(ctx context.Context, b *traces.Batch, tables traces.Tables) (*traces.Trace, error) {
	builder := traces.NewBuilder(traces.Object)
	defer builder.Discard()
	if err := builder.Add(b); err != nil {
		return nil, err
	}
	return builder.Finish(ctx, tables)
}

var verdicts = []string{"MISS", "HIT", "EXPIRED"}

func judge(ctx context.Context, t *traces.Trace) (ids []int32, err error) {
	note := func(_ int, _ int64, outcomes []cache.Outcome) {
		for _, outcome := range outcomes {
			verdict := "MISS"
			if outcome&cache.Hit != 0 {
				verdict = "HIT"
			} else if outcome&cache.Expired != 0 {
				verdict = "EXPIRED"
			}
			ids = append(ids, int32(slices.Index(verdicts, verdict)))
		}
	}
	_, err = replay.Run(ctx, t, []replay.Setup{{Policy: "lru:ttl=logged:expire=lazy", Size: "20MiB"}}, replay.Options{Outcomes: note})
	return ids, err
}

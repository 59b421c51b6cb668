package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"time"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay/cache"
)

func init() {
	register(suite{"diagnose", "diagnose on a log with verdicts, beside one LRU replay", diagnoseSuite})
}

// capacityPerRequest sizes the cache that gives the verdicts.
const capacityPerRequest = 500

func (b *bench) verdictLog(ctx context.Context, count int64) (log, trace string, err error) {
	log, err = b.input(fmt.Sprintf("verdicts-%d.log", count), func(path string) error {
		return atomicfile.Write(path, func(w io.Writer) error { return writeVerdictLog(w, count, capacityPerRequest*count) })
	})
	if err != nil {
		return "", "", err
	}
	trace, err = b.input(fmt.Sprintf("verdicts-%d.arrow", count), func(path string) error {
		_, err := b.measure(ctx, command{b.wlab, "ingest", log, "-o", path})
		return err
	})
	return log, trace, err
}

func diagnoseSuite(ctx context.Context, b *bench) error {
	count := b.requests(5_000_000)
	capacity := capacityPerRequest * count
	log, trace, err := b.verdictLog(ctx, count)
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("A log of %s requests with four lifetimes, split keys and evictions.", units.Count(count)),
		"input", "one LRU replay", "diagnose", "in replays", "with a change", "in replays")
	for i, input := range []string{log, trace} {
		t, err := b.compare(ctx,
			command{b.wlab, "replay", input, "--policy", "lru", "--size", fmt.Sprint(capacity)},
			command{b.wlab, "diagnose", input},
			command{b.wlab, "diagnose", input, "--size", fmt.Sprint(2 * capacity), "--ttl-scale", "4", "--drop-query", "utm_*"})
		if err != nil {
			return err
		}
		b.row([]string{"log", "Arrow"}[i], seconds(t[0].wall), seconds(t[1].wall), speedUp(t[1], t[0]), seconds(t[2].wall), speedUp(t[2], t[0]))
	}
	return nil
}

// writeVerdictLog writes a day of a site behind an LRU cache. Only the verdicts
// tell of the lifetimes.
func writeVerdictLog(w io.Writer, requests, capacity int64) error {
	policy, err := cache.Parse("lru:ttl=logged:expire=lazy")
	if err != nil {
		return err
	}
	proxy := policy.New(cache.Config{Capacity: capacity}).(*cache.Proxy)
	sections := []struct {
		pattern  string
		objects  int64
		lifetime time.Duration
	}{
		{"/img/%d.jpg", requests / 10, 0}, {"/img/%d.webp", requests / 10, 0}, {"/news/%d", requests / 100, time.Minute},
		{"/feeds/%d.xml", 1000, 10 * time.Minute}, {"/api/%d", 10_000, -time.Microsecond},
	}
	random, ids := rand.New(rand.NewPCG(1, 1)), map[string]int32{}
	start := time.Date(2025, time.March, 1, 0, 0, 0, 0, time.UTC)
	for i := range requests {
		s := sections[random.IntN(len(sections))]
		object := int64(float64(s.objects) * math.Pow(random.Float64(), 5))
		key, size := fmt.Sprintf(s.pattern, object), 1000+object*7919%40_000
		if s.lifetime == time.Minute && random.IntN(10) == 0 {
			key += fmt.Sprintf("?utm_id=%x", random.Uint32())
		}
		if _, known := ids[key]; !known {
			ids[key] = int32(len(ids))
		}
		now, word := start.Add(24*time.Hour/time.Duration(requests)*time.Duration(i)), "MISS"
		if proxy.Serve(cache.Request{Object: ids[key], Size: size, Time: now.UnixMicro()}, s.lifetime.Microseconds())&cache.Hit != 0 {
			word = "HIT"
		}
		if _, err := fmt.Fprintf(w, "192.0.2.1 - - [%s] \"GET %s HTTP/1.1\" 200 %d \"-\" \"-\" %s\n", now.Format("02/Jan/2006:15:04:05 -0700"), key, size, word); err != nil {
			return err
		}
	}
	return nil
}

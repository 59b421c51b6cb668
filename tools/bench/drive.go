package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/wlab/wlab/drive"
	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/cacheserver"
	"github.com/wlab/wlab/internal/units"
)

func init() {
	register(suite{"drive", "small requests to an nginx cache on loopback, at a pace and flat out", driveSuite})
}

func driveSuite(ctx context.Context, b *bench) error {
	const rate, objects = 10_000, 1000
	count := b.requests(20 * rate)
	trace, err := b.input(fmt.Sprintf("small-%d.csv", count), func(path string) error {
		return atomicfile.Write(path, func(w io.Writer) error {
			_, err := fmt.Fprintln(w, "time,object,size")
			random := rand.New(rand.NewPCG(1, 1))
			for i := int64(0); i < count && err == nil; i++ {
				_, err = fmt.Fprintf(w, "%.4f,/%d,1000\n", 1.7e9+float64(i)/rate, int(objects*math.Pow(random.Float64(), 5)))
			}
			return err
		})
	})
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("%s requests for %s objects of 1 kB, to an empty nginx with one worker on the same cores.", units.Count(count), units.Count(objects)),
		"pace", "requests a second", "pace kept", "errors", "median latency", "99% within", "wlab's CPU time")
	for _, speed := range []string{"1", "max"} {
		r, t, err := b.driveNginx(ctx, trace, speed)
		if errors.Is(err, cacheserver.ErrNotInstalled) {
			fmt.Fprintln(b.log, "nginx is not installed")
			return nil
		}
		if err != nil {
			return err
		}
		pace, kept := "flat out", unknown
		if r.Pace != nil {
			pace, kept = units.Count(rate)+" a second", map[bool]string{true: "yes", false: "no"}[r.Pace.Kept]
		}
		b.row(pace, units.Count(int64(float64(r.Requests)/r.Seconds)), kept, units.Count(r.Errors),
			figure(r.Latency.P50, " ms"), figure(r.Latency.P99, " ms"), seconds(t.cpu))
	}
	return nil
}

func (b *bench) driveNginx(ctx context.Context, trace, speed string) (r drive.Result, t timing, err error) {
	origin, err := cacheserver.FreeAddress()
	if err != nil {
		return r, t, err
	}
	nginx, err := cacheserver.Nginx(cacheserver.Config{Origin: origin, Size: 1 << 30})
	if err != nil {
		return r, t, err
	}
	defer nginx.Stop()
	if t, err = b.measure(ctx, command{b.wlab, "drive", trace, "--target", nginx.URL, "--origin", origin, "--speed", speed, "--json"}); err != nil {
		return r, t, err
	}
	err = json.Unmarshal(t.stdout, &r)
	return r, t, err
}

package main

import (
	"context"
	"fmt"

	"github.com/wlab/wlab/internal/units"
)

func init() {
	register(suite{"report", "a combined log to a finished report, beside GoAccess; needs WLAB_CORPUS", reportSuite})
}

func reportSuite(ctx context.Context, b *bench) error {
	count := b.requests(tenBlogs)
	log, err := b.blogLines(count, repeatedAsIs)
	if err != nil {
		return err
	}
	timings, err := b.compare(ctx,
		command{b.wlab, "report", log, "-o", b.path("report")},
		command{goaccess.path, log, "--log-format=COMBINED", "--no-global-config", "--no-progress", "--process-and-exit"})
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("The blog's combined log, repeated to %s lines.", units.Count(count)), "program", "time", "CPU time", "wlab's speed-up")
	for i, name := range []string{"wlab report, finished", "GoAccess, parsing only"} {
		b.row(name, seconds(timings[i].wall), seconds(timings[i].cpu), speedUp(timings[i], timings[0]))
	}
	return nil
}

package report_test

import (
	"context"
	"fmt"
	"log"

	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/report"
	"github.com/wlab/wlab/traces/samples"
)

// With Options.Dir set, Run also writes the page and its charts.
func ExampleRun() {
	ctx := context.Background()
	trace, summary, err := ingest.ReadFrom(ctx, samples.SiteName, samples.Site(), ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer trace.Close()
	r, err := report.Run(ctx, trace, report.Options{Input: summary, Policies: []string{"s3fifo"}})
	if err != nil {
		log.Fatal(err)
	}
	for _, answer := range r.Answers {
		if answer.Topic == "logged_cache" || answer.Topic == "best_hit_ratio" {
			fmt.Println(answer.Question, answer.Headline)
		}
	}
	// Output:
	// What is the best possible hit ratio? 55.9%
	// How did the real cache do? 46.5%
}

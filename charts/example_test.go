package charts_test

import (
	"context"
	"fmt"
	"io"
	"log"
	"strings"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/plots"
	"github.com/wlab/wlab/replay"
)

func ExampleReplay() {
	ctx := context.Background()
	workload, err := generate.Preset("zipf")
	if err != nil {
		log.Fatal(err)
	}
	trace, err := generate.Trace(ctx, workload, generate.Options{Requests: 5000})
	if err != nil {
		log.Fatal(err)
	}
	defer trace.Close()

	grid := replay.Grid{Policies: []string{"lru", "sieve"}, Sizes: []string{"1%", "10%"}, Base: replay.Setup{Unit: replay.Objects}}
	results, err := grid.Run(ctx, trace, replay.Options{})
	if err != nil {
		fmt.Println(err)
	}
	// charts.Save writes figures into a folder.
	for _, figure := range charts.Replay(results) {
		fmt.Println(figure.Name, figure.Untitled().Encode(io.Discard, plots.SVG))
	}
	// Output:
	// hit-ratio <nil>
	// ranking <nil>
}

func ExamplePlot() {
	table, err := charts.ReadTable(strings.NewReader(`policy,size,capacity,misses
lru,1%,10,80
lru,5%,50,40
sieve,1%,10,60
sieve,5%,50,20`))
	if err != nil {
		log.Fatal(err)
	}
	figures, err := charts.Plot{
		Y:        []string{"misses"},
		Baseline: []charts.Condition{{Column: "policy", Values: []string{"lru"}}},
		Relative: "reduction",
	}.Figures(table)
	if err != nil {
		log.Fatal(err)
	}
	for _, series := range figures[0].Drawing.(plots.Chart).Series {
		fmt.Println(series.Name, series.X, series.Y)
	}
	// Output:
	// lru [10 50] [0 0]
	// sieve [10 50] [0.25 0.5]
}

package experiment_test

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/wlab/wlab/experiment"
)

// This runs a built-in experiment, shrunk. The path of a YAML file does as well.
func ExampleRun() {
	dir, err := os.MkdirTemp("", "study")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)

	result, err := experiment.Run(context.Background(), "policies", experiment.Options{Dir: dir, Requests: 1000, Repeats: 1, Formats: []string{"svg"}})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(len(result.Runs.Rows), "runs in", result.Files[:3])
	// Output: 168 runs in [results.csv hit-ratio-zipf.svg hit-ratio-media.svg]
}

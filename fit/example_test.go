package fit_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/wlab/wlab/fit"
)

func ExampleCounts() {
	// 50,000 requests for a catalogue of 20,000 objects: most are never seen.
	requests := rand.NewZipf(rand.New(rand.NewPCG(1, 2)), 1.1, 1, 19_999)
	counts := make([]int64, 20_000)
	for range 50_000 {
		counts[requests.Uint64()]++
	}
	m, err := fit.Counts(context.Background(), counts, fit.Options{})
	if err != nil {
		fmt.Println(err)
		return
	}
	p := m.Popularity
	fmt.Printf("%s, fit %s: alpha %.1f, least squares %.1f\n", p.Best, p.Ranking[0].Fit, p.Zipf.Alpha, p.Zipf.LeastSquaresAlpha)
	// Output: zipf, fit good: alpha 1.1, least squares 0.9
}

func ExampleWriteText() {
	m, err := fit.Counts(context.Background(), []int64{80, 40, 25, 15, 12, 8, 6, 4, 3, 2, 1, 1, 1, 1}, fit.Options{})
	var text strings.Builder
	if err == nil {
		err = fit.WriteText(&text, m)
	}
	heading, _, _ := strings.Cut(text.String(), "\n")
	fmt.Println(heading, err)
	// Output: Popularity: 199 requests for 14 objects <nil>
}

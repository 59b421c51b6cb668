package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/fit/model"
)

func init() {
	register(suite{"calibration", "bias, coverage and verdicts of wlab fit on workloads whose truth is known", calibrate})
}

const calibrationSeeds = 50

// A knownWorkload is drawn by code that shares nothing with the fit or the generator.
type knownWorkload struct {
	name string
	// fit draws the workload, and returns its model.
	fit       func(ctx context.Context, random *rand.Rand) (*model.Model, error)
	estimates []knownEstimate
	verdicts  []knownVerdict
}

// A knownEstimate reads a number from a model. Its interval is nil if none is given, and ok false if the number is not.
type knownEstimate struct {
	name  string
	truth float64
	read  func(m *model.Model) (value float64, interval *model.Interval, ok bool)
}

// A knownVerdict is something that a model should say.
type knownVerdict struct {
	name string
	says func(m *model.Model) bool
}

func knownWorkloads() []knownWorkload { return append(knownCounts(), knownLives()...) }

// models returns the workload's model for each seed.
func (w knownWorkload) models(ctx context.Context, seeds int) ([]*model.Model, error) {
	models := make([]*model.Model, seeds)
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for seed := range models {
		group.Go(func() (err error) {
			models[seed], err = w.fit(ctx, rand.New(rand.NewPCG(uint64(seed), 16)))
			return err
		})
	}
	return models, group.Wait()
}

// An estimateTally counts, over seeds, the estimates and intervals given and the intervals that cover the truth.
type estimateTally struct {
	mean                      float64
	given, intervals, covered int
}

func (e knownEstimate) tally(models []*model.Model) (t estimateTally) {
	for _, m := range models {
		value, interval, ok := e.read(m)
		if !ok {
			continue
		}
		t.given++
		t.mean += (value - t.mean) / float64(t.given)
		if interval != nil {
			t.intervals++
		}
		if interval != nil && interval.Contains(e.truth) {
			t.covered++
		}
	}
	return t
}

func (v knownVerdict) tally(models []*model.Model) (right int) {
	for _, m := range models {
		if v.says(m) {
			right++
		}
	}
	return right
}

func calibrate(ctx context.Context, b *bench) error {
	b.table(fmt.Sprintf("%d seeds of each workload. Coverage is of the intervals that were given.", calibrationSeeds),
		"workload", "truth", "mean estimate", "covered", "right verdicts")
	for _, w := range knownWorkloads() {
		models, err := w.models(ctx, calibrationSeeds)
		if err != nil {
			return fmt.Errorf("%s: %w", w.name, err)
		}
		b.row(w.row(models)...)
	}
	return nil
}

func (w knownWorkload) row(models []*model.Model) []string {
	var truths, means, covered, verdicts []string
	for _, e := range w.estimates {
		t, decimals := e.tally(models), decimalsFor(e.truth)
		truths, means = append(truths, fmt.Sprintf("%s %.*f", e.name, decimals, e.truth)), append(means, fmt.Sprintf("%.*f", decimals, t.mean))
		if t.intervals > 0 {
			covered = append(covered, fmt.Sprintf("%d/%d", t.covered, t.intervals))
		}
	}
	for _, v := range w.verdicts {
		verdicts = append(verdicts, fmt.Sprintf("%s %d/%d", v.name, v.tally(models), len(models)))
	}
	return []string{w.name, strings.Join(truths, "; "), strings.Join(means, "; "), strings.Join(covered, "; "), strings.Join(verdicts, "; ")}
}

func decimalsFor(truth float64) int {
	if truth >= 1000 {
		return 0
	}
	return 3
}

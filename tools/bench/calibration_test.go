package main

import (
	"slices"
	"testing"

	"github.com/wlab/wlab/fit/model"
)

func TestCalibrationCountsMissesAndLeavesOutWhatIsWithheld(t *testing.T) {
	with := func(days float64, interval *model.Interval) *model.Model {
		return &model.Model{LifeCycle: &model.LifeCycle{Classes: []model.LifeClass{{Kind: model.KindPareto, HalfLifeDays: days, HalfLifeInterval: interval}}}}
	}
	w := knownWorkload{name: "w", estimates: []knownEstimate{{"half-life", 2, mainHalfLife}}, verdicts: []knownVerdict{{"steady", claimsNoAgeing}}}
	got := w.row([]*model.Model{with(2, &model.Interval{Low: 1, High: 3}), with(4, &model.Interval{Low: 3, High: 5}), with(3, nil), {}})
	if want := []string{"w", "half-life 2.000", "3.000", "1/2", "steady 1/4"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

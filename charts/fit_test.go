package charts

import (
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/plots"
)

func TestLifeCycleShowsEveryClassAndNoShareAboveOne(t *testing.T) {
	cycle := &model.LifeCycle{Sample: &model.LifeSample{Days: 1}, Classes: []model.LifeClass{
		{Kind: model.KindExponential, LogScale: &model.Spread{Mean: -3}},
		{Kind: model.KindPareto, Curve: &model.AgeCurve{AgeDays: []float64{0.01, 0.1}, Observed: []float64{40, 2}, Fitted: []float64{45, 1}}},
		{Kind: model.KindSteady},
	}}
	series := lifeFigures(cycle)[0].Drawing.(plots.Chart).Series
	for _, class := range cycle.Classes {
		if !slices.ContainsFunc(series, func(s plots.Series) bool { return strings.HasPrefix(s.Name, model.KindTitle(class.Kind)) && s.Y[0] > 0 }) {
			t.Errorf("the %s class is not drawn", class.Kind)
		}
	}
	for _, s := range series {
		if slices.ContainsFunc(s.Y, func(share float64) bool { return share > 1 }) {
			t.Errorf("%s passes 100%%: %v", s.Key, s.Y)
		}
	}
}

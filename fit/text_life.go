package fit

import (
	"fmt"
	"math"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
)

func (p *modelPage) lifeCycle(cycle *model.LifeCycle) {
	sample := cycle.Sample
	p.heading("Life cycle")
	p.say("%s", cycle.Summary)
	basis := "all " + units.Count(int64(sample.Objects))
	if sample.Objects < sample.Eligible {
		basis = fmt.Sprintf("a sample of %s of the %s", units.Count(int64(sample.Objects)), units.Count(int64(sample.Eligible)))
	}
	gaps := ""
	if sample.Gaps > 0 {
		gaps = fmt.Sprintf(", less %s of %s in all", units.Plural(int64(sample.Gaps), "gap"), formatDays(sample.GapDays))
	}
	p.say("This rests on %s such objects, over %s%s.", basis, formatDays(sample.Days), gaps)
	if cycle.Births != nil {
		p.say("%s Of the objects that age, %s were born before the log.", describeBirths(cycle.Births), units.Percent(cycle.BornBefore))
	}
	if len(cycle.Classes) > 1 || len(cycle.Classes) == 1 && cycle.Classes[0].Kind != model.KindSteady {
		p.lifeClasses(cycle.Classes)
	}
}

func describeBirths(b *model.Births) string {
	sentence := "The log shows " + units.Figures(b.SeenPerDay) + " births a day"
	switch b.Process {
	case "bursty":
		sentence += fmt.Sprintf(", in bursts (dispersion %.1f)", b.Dispersion)
	case "poisson":
		sentence += fmt.Sprintf(", with no sign of bursts (dispersion %.1f)", b.Dispersion)
	default:
		sentence += ", too few in all to tell whether they come in bursts"
	}
	if b.PerDayInterval == nil {
		return sentence + "."
	}
	return sentence + fmt.Sprintf("; with those not yet noticed, %s (%s).", units.Figures(b.PerDay), formatInterval(b.PerDayInterval, units.Figures))
}

func (p *modelPage) lifeClasses(list []model.LifeClass) {
	classes := table.New("class", "objects", "requests", "share (95% interval)", "half-life (95% interval)", "seen half-life")
	parameters := table.New("parameter (ages in days)", "mean", "95% interval", "spread (sd)", "95% interval")
	for _, class := range list {
		title := model.KindTitle(class.Kind)
		row := []string{title, units.Count(int64(class.Objects)), units.Percent(class.RequestShare), formatShare(class.Share, class.ShareInterval)}
		if class.Kind != model.KindSteady {
			row = append(row, formatHalfLife(class), "")
		}
		if class.SeenHalfLifeDays > 0 {
			row[len(row)-1] = formatDays(class.SeenHalfLifeDays)
		}
		classes.Row(row...)
		addSpreadRow(parameters, title+" mu", class.Mu, math.Exp)
		addSpreadRow(parameters, title+" sigma", class.Sigma, math.Abs)
		addSpreadRow(parameters, title+" shape", class.Shape, math.Abs)
		addSpreadRow(parameters, title+" ln scale", class.LogScale, math.Exp)
	}
	p.table(classes)
	p.table(parameters)
}

func formatShare(share float64, interval *model.Interval) string {
	switch {
	case interval == nil:
		return units.Percent(share)
	case interval.Wide():
		return "at most " + units.Percent(interval.High)
	}
	return fmt.Sprintf("%s (%s)", units.Percent(share), formatInterval(interval, units.Percent))
}

func formatHalfLife(class model.LifeClass) string {
	switch {
	case class.HalfLifeDays == 0:
		return notFixed
	case class.HalfLifeInterval == nil:
		return "about " + formatDays(class.HalfLifeDays)
	}
	return fmt.Sprintf("%s (%s)", formatDays(class.HalfLifeDays), formatInterval(class.HalfLifeInterval, formatDays))
}

// addSpreadRow adds a parameter, if the class has it. magnitude turns it into the quantity that it stands for.
func addSpreadRow(t *table.Table, name string, s *model.Spread, magnitude func(float64) float64) {
	two := withDecimals(2)
	switch {
	case s == nil:
	case s.MeanInterval != nil && (model.Interval{Low: magnitude(s.MeanInterval.Low), High: magnitude(s.MeanInterval.High)}).Wide():
		t.Row(name, notFixed)
	case s.SDInterval != nil && s.SDInterval.Wide():
		t.Row(name, two(s.Mean), formatInterval(s.MeanInterval, two), "at most "+two(s.SDInterval.High))
	default:
		t.Row(name, two(s.Mean), formatInterval(s.MeanInterval, two), two(s.SD), formatInterval(s.SDInterval, two))
	}
}

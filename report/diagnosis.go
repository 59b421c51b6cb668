package report

import (
	"fmt"
	"slices"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
)

// diagnosisQuestions returns what the report leads with, when the calibration holds.
func (a *analysis) diagnosisQuestions() []question {
	if a.diagnosis == nil || !a.diagnosis.Reliable {
		return nil
	}
	return []question{
		{"diagnosis", "Why does the real cache miss?", onLines, a.answerDiagnosis},
		{"advice", "What would save the most origin traffic?", onLines | onSizes, a.answerAdvice},
	}
}

func (a *analysis) answerDiagnosis() Answer {
	d := a.diagnosis
	m := d.Misses
	type cause struct {
		name   string
		misses int64
	}
	causes := []cause{
		{"first requests", m.First}, {"uncacheable", m.Uncacheable}, {"expired", m.Expired},
		{"evicted", m.Evicted}, {"split keys", m.Key}, {"unexplained", m.Unexplained},
	}
	var all int64
	for _, c := range causes {
		all += c.misses
	}
	largest := slices.MaxFunc(causes, func(a, b cause) int { return int(a.misses - b.misses) })
	return Answer{
		Headline:  fmt.Sprintf("%s of misses: %s", units.Percent(float64(largest.misses)/float64(max(all, 1))), largest.name),
		Text:      sentences(d.Summary[0], d.Summary[1]),
		Estimated: d.Estimated,
	}
}

func (a *analysis) answerAdvice() Answer {
	d := a.diagnosis
	answer := Answer{Headline: "no change found", Text: sentences(slices.Clone(d.Summary[2:])...), Estimated: d.Estimated}
	if len(d.Advice) > 0 {
		answer.Headline = d.Advice[0].Change
	}
	return answer
}

func (a *analysis) diagnosisSections() []section {
	d := a.diagnosis
	if d == nil || !d.Reliable {
		return nil
	}
	s := section{ID: "diagnosis", Title: "The real cache", Tables: table.Import(d.Tables()), Wide: true, Figures: pictures(charts.Diagnosis(d))}
	for _, advice := range d.Advice {
		s.Steps = append(s.Steps, sentences(advice.Change+".", advice.Condition, advice.Caveat))
	}
	if d.Estimated {
		s.Note = estimateNote
	}
	// These flags mean something else to diagnose, or nothing.
	if !a.All && !slices.ContainsFunc(a.Flags, isDropQuery) {
		s.Command = a.command("diagnose", a.plotsFlag())
	}
	return []section{s}
}

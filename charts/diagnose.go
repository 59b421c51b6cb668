package charts

import (
	"strconv"

	"github.com/wlab/wlab/diagnose"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/plots"
)

// Diagnosis draws why a logged cache missed: "diagnose-misses", "diagnose-classes",
// "diagnose-calibration", and "diagnose-advice" if there is any.
func Diagnosis(r *diagnose.Result) []Figure {
	figures := []Figure{missCauses(r), missesByClass(r), calibration(r)}
	if len(r.Advice) > 0 {
		figures = append(figures, rankedAdvice(r))
	}
	return figures
}

func sharesOfRequests(m diagnose.Misses, requests int64) (causes []string, shares []float64) {
	causes, counts := m.Counts()
	for _, n := range counts {
		shares = append(shares, float64(n)/float64(requests))
	}
	return causes, shares
}

func diagnosisSubtitle(r *diagnose.Result) string {
	if !r.Reliable {
		return "Only a guess: the calibration failed its check"
	}
	return "The calibrated cache reproduces " + units.Percent(r.Calibrated.Agreement) + " of the verdicts that it was not fitted to"
}

func missCauses(r *diagnose.Result) Figure {
	causes, shares := sharesOfRequests(r.Misses, r.Requests)
	return Figure{"diagnose-misses", "Only the expired, the evicted and the split keys can be won back by changing the cache.", plots.Chart{
		Title: "Why the cache missed", Subtitle: diagnosisSubtitle(r),
		X:      plots.Axis{Label: "Cause", Categories: causes},
		Y:      plots.Axis{Label: "Share of all requests", Unit: plots.Percent},
		Series: []plots.Series{{Y: shares, Style: plots.Bars}},
	}}
}

func missesByClass(r *diagnose.Result) Figure {
	heatmap := plots.Heatmap{
		Title: "Misses by class and cause", Subtitle: diagnosisSubtitle(r),
		ColumnLabel: "Cause", ValueLabel: "Share of all requests", Unit: plots.Percent,
	}
	for _, c := range r.Classes {
		causes, shares := sharesOfRequests(c.Misses, r.Requests)
		heatmap.Columns, heatmap.Rows, heatmap.Values = causes, append(heatmap.Rows, c.Name), append(heatmap.Values, shares)
	}
	return Figure{"diagnose-classes", "The darkest cell is where most hits are lost.", heatmap}
}

func calibration(r *diagnose.Result) Figure {
	logged := plots.Series{Name: "logged", Style: plots.Line}
	fitted := plots.Series{Name: "calibrated, fitted", Key: "calibrated", Style: plots.Points, Dashed: true}
	checked := plots.Series{Name: "calibrated, not fitted", Key: "calibrated", Style: plots.Points}
	for i, p := range r.Periods {
		x, simulated := (float64(i)+0.5)/float64(len(r.Periods)), &fitted
		if p.Checked {
			simulated = &checked
		}
		logged.X, logged.Y = append(logged.X, x), append(logged.Y, p.Logged)
		simulated.X, simulated.Y = append(simulated.X, x), append(simulated.Y, p.Calibrated)
	}
	return Figure{"diagnose-calibration", "Where the filled points lie on the line, the simulation foresaw what the real cache did.", plots.Chart{
		Title: "Hit ratio, logged against calibrated", Subtitle: diagnosisSubtitle(r),
		X:      plots.Axis{Label: "Way through the log's requests", Unit: plots.Percent},
		Y:      plots.Axis{Label: "Hit ratio", Unit: plots.Percent, FromZero: true},
		Series: []plots.Series{logged, fitted, checked},
	}}
}

func rankedAdvice(r *diagnose.Result) Figure {
	heatmap := plots.Heatmap{
		Title: "What each change would save", Subtitle: "Each on its own; see its condition before making it",
		Columns: []string{"origin bytes", "misses"}, ValueLabel: "Share saved", Unit: plots.Percent,
	}
	for i, a := range r.Advice {
		heatmap.Rows = append(heatmap.Rows, strconv.Itoa(i+1)+". "+a.Change)
		heatmap.Values = append(heatmap.Values, []float64{
			float64(a.SavedBytes) / float64(r.Logged.OriginBytes), (a.HitRatio - r.Logged.HitRatio) / (1 - r.Logged.HitRatio),
		})
	}
	return Figure{"diagnose-advice", "Savings overlap, so those of two changes do not add up.", heatmap}
}

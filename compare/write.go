package compare

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/filename"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

// Tables returns the totals, the distributions and the hit-ratio errors.
func (r *Result) Tables() []catalog.Table { return table.Export(r.tables()) }

func (r *Result) tables() []table.Captioned {
	return []table.Captioned{r.totals(), r.distributions(), r.hitRatios()}
}

// Write prints the tables.
func (r *Result) Write(w io.Writer) error {
	for i, t := range r.tables() {
		if _, err := fmt.Fprintf(w, "%s%s\n", strings.Repeat("\n", min(i, 1)), t.Caption); err != nil {
			return err
		}
		if err := t.Write(w); err != nil {
			return err
		}
	}
	return nil
}

func (r *Result) totals() table.Captioned {
	a, b := r.Real, r.Synthetic
	t := table.Captioned{Caption: "Totals", Table: table.New("", "real", "synthetic")}
	t.Row("requests", units.Count(a.Requests), units.Count(b.Requests))
	t.Row("objects", units.Count(int64(a.Objects)), units.Count(int64(b.Objects)))
	t.Row("requested once", units.Percent(a.OneHitShare), units.Percent(b.OneHitShare))
	if a.Footprint > 0 && b.Footprint > 0 {
		t.Row("footprint", units.Bytes(a.Footprint), units.Bytes(b.Footprint))
	}
	if a.Seconds > 0 && b.Seconds > 0 {
		t.Row("duration", units.Seconds(a.Seconds), units.Seconds(b.Seconds))
	}
	return t
}

func (r *Result) distributions() table.Captioned {
	t := table.Captioned{Caption: "Distributions (distance: 0 is equal, 1 is disjoint)", Table: table.New("aspect", "real median", "synthetic median", "distance")}
	for _, a := range r.Aspects {
		t.Row(title(a.Name), quantity(a.Real.Median, a.Unit), quantity(a.Synthetic.Median, a.Unit), fmt.Sprintf("%.3f", a.Distance))
	}
	return t
}

// title turns an aspect's name into words.
func title(aspect string) string {
	return strings.NewReplacer("inter_", "inter-", "_", " ").Replace(aspect)
}

func quantity(value float64, unit string) string {
	switch unit {
	case "bytes":
		return units.Bytes(int64(min(value, 1<<62)))
	case "seconds":
		return units.Seconds(value)
	case "rank":
		return "rank " + units.Figures(value)
	case "hour":
		return fmt.Sprintf("%02.0f:00 UTC", value)
	}
	return units.Plural(int64(value), "request")
}

func (r *Result) hitRatios() table.Captioned {
	sizes := r.Curves[0].Points
	span := cmp.Or(string(sizes[0].Size), "the topology's sizes")
	if len(sizes) > 1 {
		span = fmt.Sprintf("%d sizes from %s to %s", len(sizes), span, sizes[len(sizes)-1].Size)
	}
	header := []string{"policy", "mean", "largest"}
	if topology := r.Curves[0].Topology; topology != "" {
		header[0], span = "scheme", span+", on "+filename.WithoutFolders([]string{topology})[topology]
	}
	bytes, shuffled := r.Unit == replay.Bytes, r.Curves[0].Shuffled != nil
	if bytes {
		header = append(header, "byte mean", "byte largest")
	}
	if shuffled {
		header = append(header, "shuffled mean")
	}
	if shuffled && bytes {
		header = append(header, "shuffled byte mean")
	}
	t := table.Captioned{Caption: "Error of the hit ratio, in points, at " + span, Table: table.New(header...)}
	for _, c := range r.Curves {
		errors := []float64{c.Mean, c.Max}
		if bytes {
			errors = append(errors, c.ByteMean, c.ByteMax)
		}
		if shuffled {
			errors = append(errors, c.Shuffled.Mean, c.Shuffled.ByteMean)
		}
		row := []string{c.Name()}
		for _, e := range errors[:len(header)-1] {
			row = append(row, fmt.Sprintf("%.2f", 100*e))
		}
		t.Row(row...)
	}
	return t
}

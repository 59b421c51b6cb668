package report

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
)

// section is a part of the page below the answers.
type section struct {
	ID, Title string
	// Absent says why there are no charts.
	Absent  string
	Tables  []table.Captioned
	Figures []*picture
	// Command draws the section's charts again.
	Command string
}

// picture is a figure and, once it is drawn, its PNG.
type picture struct {
	charts.Figure
	png []byte
}

// sections lays out the page of a report that is saved in dir.
func (r *Report) sections(dir string) []section {
	redrawn, o := filepath.Join(dir, "redrawn"), r.options
	var unit, seed []string
	if o.Unit != "" {
		unit = []string{"--unit", string(o.Unit)}
	}
	if o.Seed != 1 {
		seed = []string{"--seed", strconv.FormatUint(o.Seed, 10)}
	}
	command := func(name string, flags ...[]string) string {
		return text.ShellWords(slices.Concat([]string{"wlab", name}, r.input.Paths, r.input.Flags, slices.Concat(flags...))...)
	}
	plots, output := []string{"--plots", redrawn}, []string{"-o", redrawn}

	return []section{
		{
			ID: "traffic", Title: "Traffic", Absent: "There is no chart of requests over time: the input has no times, or only one.",
			Tables: []table.Captioned{
				{Caption: "All requests", Table: r.input.Overview.TrafficTable()},
				{Caption: "Analysed requests", Table: r.input.Overview.WorkloadTable()},
			},
			Figures: pictures(r.input.Timeline), Command: command("stats", plots),
		},
		{
			ID: "size", Title: "Cache size",
			Figures: pictures(charts.MRC(r.curve)), Command: command("mrc", r.targetFlags(), unit, seed, plots),
		},
		{
			ID: "policies", Title: "Policies",
			Tables:  []table.Captioned{{Caption: "Hit ratios (an offline policy knows the future, yet is no bound when sizes differ)", Table: r.PolicyTable()}},
			Figures: pictures(charts.Replay(r.results), "hit-ratio", "byte-hit-ratio", "ranking", "byte-ranking"),
			Command: command("replay", list("--policy", o.Policies), list("--size", o.Sizes), unit, seed, output),
		},
		r.sharingSection(func(flags ...[]string) string { return command("replay", slices.Concat(flags...), unit, seed, output) }),
		{
			ID: "models", Title: "Models", Absent: "There are too few requests to fit a model.",
			Figures: pictures(charts.Fit(r.model)), Command: command("fit", seed, plots),
		},
		r.twinSection(dir, slices.Concat(unit, seed, plots)),
	}
}

func (r *Report) sharingSection(command func(flags ...[]string) string) section {
	s := section{ID: "sharing", Title: "Sharing between edge servers"}
	if r.sharing == nil {
		s.Absent = r.answerSharing().Text
		return s
	}
	s.Figures = pictures(charts.Replay(r.sharing.results), "network-hit-ratio", "network-local-hit-ratio")
	s.Command = command([]string{"--topology", r.sharing.topology()}, list("--routing", sharingSchemes), list("--size", r.sharing.sizes))
	return s
}

func (r *Report) twinSection(dir string, flags []string) section {
	s := section{ID: "twin", Title: "Synthetic twin", Tables: r.comparison.Tables()}
	s.Figures = pictures(charts.Compare(r.comparison), "compare-hit-ratio", "compare-byte-hit-ratio", "compare-popularity", "compare-reuse-times")
	// The flags that read the log must not be applied to the twin.
	input, prelude := slices.Concat(r.input.Paths, r.input.Flags), ""
	if len(input) > 1 {
		merged := filepath.Join(dir, "real.arrow")
		reading := slices.DeleteFunc(slices.Clone(input), func(word string) bool { return word == "--all" })
		prelude = text.ShellWords(slices.Concat([]string{"wlab", "ingest"}, reading, []string{"-o", merged})...) + " && "
		if len(reading) < len(input) {
			flags = append([]string{"--all"}, flags...)
		}
		input = []string{merged}
	}
	s.Command = prelude + text.ShellWords(slices.Concat([]string{"wlab", "compare"}, input, []string{filepath.Join(dir, twinFile)}, flags)...)
	return s
}

func (r *Report) targetFlags() []string {
	var targets []string
	for _, answer := range r.curve.Answers {
		targets = append(targets, fmt.Sprint(answer.Target.Ratio))
	}
	return list("--target", targets)
}

func list(flag string, items []string) []string {
	if len(items) == 0 {
		return nil
	}
	return []string{flag, strings.Join(items, ",")}
}

// pictures keeps the figures with the given names, or all if none is given.
func pictures(figures []charts.Figure, names ...string) []*picture {
	var kept []*picture
	for _, figure := range figures {
		if len(names) == 0 || slices.Contains(names, figure.Name) {
			kept = append(kept, &picture{Figure: figure})
		}
	}
	return kept
}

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
	"github.com/wlab/wlab/replay"
)

// section is a part of the page below the answers.
type section struct {
	ID, Title string
	// Absent says why there are no charts.
	Absent string
	// Note stands above them.
	Note   string
	Tables []table.Captioned
	// Wide gives each table a row of its own.
	Wide bool
	// Steps is a numbered list below the tables.
	Steps   []string
	Figures []*picture
	// Command draws the section's charts again.
	Command string
}

// picture is a figure and, once it is drawn, its PNG.
type picture struct {
	charts.Figure
	png []byte
}

// sections lays out the page.
func (a *analysis) sections() []section {
	sections := slices.Concat(a.diagnosisSections(), a.streamingSections())
	return append(sections,
		section{
			ID: "traffic", Title: "Traffic", Absent: "There is no chart of requests over time: the input has no times, or only one.",
			Tables: []table.Captioned{
				{Caption: "All requests", Table: a.overview.trafficTable()},
				{Caption: "Analysed requests", Table: a.overview.workloadTable()},
			},
			Figures: pictures(a.timeline), Command: a.command("stats", a.plotsFlag()),
		},
		a.sizeSection(), a.policySection(), a.sharingSection(),
		section{
			ID: "models", Title: "Models", Absent: "There are too few requests to fit a model.",
			Figures: pictures(charts.Fit(a.model)), Command: a.command("fit", a.seedFlag(), a.plotsFlag()),
		},
		a.twinSection())
}

// command returns a command line that reads the input as the report did.
func (a *analysis) command(name string, flags ...[]string) string {
	if len(a.Paths) == 0 {
		return ""
	}
	return text.ShellWords(slices.Concat([]string{"wlab", name}, a.Paths, a.Flags, slices.Concat(flags...))...)
}

// cacheCommand is command for a replay, which needs the calibrated lifetimes.
func (a *analysis) cacheCommand(name string, flags ...[]string) string {
	if a.calibrated == nil {
		return a.command(name, flags...)
	}
	words := []string{"wlab", name, filepath.Join(a.Dir, calibratedFile)}
	if a.All {
		words = append(words, "--all")
	}
	return text.ShellWords(slices.Concat(words, slices.Concat(flags...))...)
}

func isDropQuery(flag string) bool { return strings.HasPrefix(flag, "--drop-query") }

func (a *analysis) redrawn() string     { return filepath.Join(a.Dir, "redrawn") }
func (a *analysis) plotsFlag() []string { return []string{"--plots", a.redrawn()} }

func (a *analysis) seedFlag() []string {
	if a.Seed == 1 {
		return nil
	}
	return []string{"--seed", strconv.FormatUint(a.Seed, 10)}
}

func (a *analysis) runFlags() []string {
	if a.Unit == "" {
		return a.seedFlag()
	}
	return append(a.seedFlag(), "--unit", string(a.Unit))
}

func (a *analysis) sizeSection() section {
	s := section{ID: "size", Title: "Cache size"}
	if a.curve == nil {
		s.Absent = a.answerSize().Text
		return s
	}
	var targets, sample []string
	for _, answer := range a.curve.Answers {
		targets = append(targets, fmt.Sprint(answer.Target.Ratio))
	}
	if a.curveSample() < 1 {
		var sizes []string
		for _, point := range a.curve.Curves[0].Points {
			sizes = append(sizes, fmt.Sprint(point.Capacity))
		}
		sample, s.Note = append(list("--size", sizes), "--sample", fmt.Sprint(a.curveSample())), estimateNote
	}
	s.Figures = pictures(charts.MRC(a.curve))
	s.Command = a.cacheCommand("mrc", list("--policy", []string{baseline + a.sharedParameters()}), list("--target", targets), sample, a.runFlags(), a.plotsFlag())
	return s
}

const estimateNote = "These figures are estimated from a sample of the objects; wlab report --exact replays them all."

func (a *analysis) policySection() section {
	s := section{ID: "policies", Title: "Policies"}
	if a.results == nil {
		s.Absent = a.answerPolicy().Text
		return s
	}
	var policies []string
	for _, r := range a.results {
		if !slices.Contains(policies, r.Policy) {
			policies = append(policies, r.Policy)
		}
	}
	if slices.ContainsFunc(a.results, replay.Result.Estimated) {
		s.Note = estimateNote
	}
	s.Tables = []table.Captioned{*a.policyTable()}
	s.Figures = pictures(charts.Replay(a.results), "hit-ratio", "byte-hit-ratio", "ranking", "byte-ranking")
	s.Command = a.cacheCommand("replay", list("--policy", policies), list("--size", a.Sizes), a.runFlags(), []string{"-o", a.redrawn()})
	return s
}

func (a *analysis) sharingSection() section {
	s := section{ID: "sharing", Title: "Sharing between edge servers"}
	if a.sharing == nil {
		s.Absent = a.answerSharing().Text
		return s
	}
	if slices.ContainsFunc(a.sharing.results, replay.Result.Estimated) {
		s.Note = estimateNote
	}
	s.Figures = pictures(charts.Replay(a.sharing.results), "network-hit-ratio", "network-local-hit-ratio")
	s.Command = a.cacheCommand("replay", []string{"--topology", a.sharing.topology(), "--policy", baseline + a.sharedParameters()},
		list("--routing", sharingSchemes), list("--size", a.sharing.sizes), a.runFlags(), []string{"-o", a.redrawn()})
	return s
}

func (a *analysis) twinSection() section {
	s := section{ID: "twin", Title: "Synthetic twin", Tables: table.Import(a.comparison.Tables())}
	s.Figures = pictures(charts.Compare(a.comparison), "compare-hit-ratio", "compare-byte-hit-ratio", "compare-popularity", "compare-reuse-times")
	if a.comparison.Estimated {
		s.Note = estimateNote
	}
	if len(a.Paths) == 0 {
		return s
	}
	// The flags that read the log must not be applied to the twin.
	input, prelude := slices.Concat(a.Paths, a.Flags), ""
	policies, sizes := a.twinGrid()
	flags := slices.Concat(list("--policy", policies), list("--size", sizes), a.runFlags(), a.plotsFlag())
	if len(input) > 1 {
		merged := filepath.Join(a.Dir, "real.arrow")
		reading := slices.DeleteFunc(slices.Clone(input), func(word string) bool { return word == "--all" })
		prelude = text.ShellWords(slices.Concat([]string{"wlab", "ingest"}, reading, []string{"-o", merged})...) + " && "
		if len(reading) < len(input) {
			flags = append([]string{"--all"}, flags...)
		}
		input = []string{merged}
	}
	s.Command = prelude + text.ShellWords(slices.Concat([]string{"wlab", "compare"}, input, []string{filepath.Join(a.Dir, twinFile)}, flags)...)
	return s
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

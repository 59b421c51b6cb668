package main

import (
	"fmt"
	"path/filepath"

	"github.com/wlab/wlab/charts/results"
	"github.com/wlab/wlab/experiment"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/internal/units"
)

func printTable(app *app, t *results.Table) error {
	aligned := table.New(t.Header...)
	for _, row := range t.Rows {
		aligned.Row(row...)
	}
	return aligned.Write(app.stdout)
}

func printRuns(app *app, runs *results.Table) error {
	if app.json {
		return app.printJSON(runs)
	}
	if err := printTable(app, runs.WithoutEmptyColumns()); err != nil {
		return err
	}
	_, err := fmt.Fprintf(app.stdout, "\n%s\n", units.Plural(int64(len(runs.Rows)), "run"))
	return err
}

func printSummary(app *app, summary *experiment.Summary, dir string) error {
	if app.json {
		return app.printJSON(summary.Results)
	}
	if len(summary.Results.Rows) > 0 {
		if err := printTable(app, summary.Results.Overview()); err != nil {
			return err
		}
		fmt.Fprintln(app.stdout)
	}
	fmt.Fprintf(app.stdout, "Wrote the results of %s:\n", units.Plural(int64(len(summary.Results.Rows)), "run"))
	for _, name := range summary.Files {
		fmt.Fprintln(app.stdout, " ", text.Printable(filepath.Join(dir, name)))
	}
	return nil
}

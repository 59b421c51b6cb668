package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/progress"
	"github.com/wlab/wlab/internal/text"
)

// app is what every command gets: its streams and the flags that all share.
type app struct {
	stdout, stderr io.Writer
	display        *progress.Display
	invocation     string
	json           bool
	jobs           int
	noTitle        bool
}

func (a *app) printJSON(v any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(v)
}

// warnf writes a line to standard error.
func (a *app) warnf(format string, args ...any) {
	fmt.Fprintln(a.stderr, "wlab:", text.PrintableLines(fmt.Sprintf(format, args...)))
}

func (a *app) warnOfEach(notices []string) {
	for _, notice := range notices {
		a.warnf("%s", notice)
	}
}

// progress returns the callback that draws a bar for one long task.
func (a *app) progress(label string) func(done, total int64) { return a.display.Task(label) }

func saveCharts(ctx context.Context, app *app, dir string, figures []charts.Figure) error {
	if len(figures) == 0 {
		app.warnf("the input gives nothing to draw")
		return nil
	}
	for i := 0; app.noTitle && i < len(figures); i++ {
		figures[i] = figures[i].Untitled()
	}
	return charts.Save(ctx, dir, figures)
}

// lineWidth is where running text is broken.
const lineWidth = 100

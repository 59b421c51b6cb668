package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/plots"
)

var plotCommand = command{
	name:    "plot",
	args:    "results.csv -o CHART",
	summary: "draw any column of a results file against any other",
	details: `Reads what 'wlab replay -o' and 'wlab run' write, or any CSV file with a header, and replays nothing.
Runs that differ only in their seed become a mean with a 95% confidence interval. A setting that
--by leaves out splits the series further. A column may be a parameter, such as routing.local.`,
	examples: []string{
		"wlab plot out/results.csv -o chart.png",
		"wlab plot out/results.csv -x capacity -y byte_hit_ratio --by policy -o chart.pdf",
		"wlab plot out/results.csv -x routing -y hops --where size=5% --baseline routing=none -o hops.svg",
	},
	define: func(fs *pflag.FlagSet) action {
		f := &plotFlags{}
		addOutputFlag(fs, &f.output, "the chart to `FILE`: .png, .svg or .pdf")
		fs.StringVarP(&f.plot.X, "x", "x", "", "the `COLUMN` along the x axis (default: capacity, or else a setting that varies)")
		fs.StringSliceVarP(&f.plot.Y, "y", "y", nil, "the `COLUMNS` along the y axis (default: hit_ratio)")
		fs.StringSliceVar(&f.plot.By, "by", nil, "a series for each value of these `COLUMNS` (default: the settings that vary)")
		fs.StringSliceVar(&f.plot.Each, "each", nil, "a file for each value of these `COLUMNS`")
		fs.StringArrayVar(&f.where, "where", nil, "keep the rows with `COLUMN=VALUE[,VALUE...]`")
		fs.StringArrayVar(&f.baseline, "baseline", nil, "compare each run with the one that has `COLUMN=VALUE` and is otherwise the same")
		fs.StringVar(&f.plot.Relative, "relative", "", "`HOW` to compare: ratio (the default), reduction or difference")
		fs.StringVar(&f.plot.Kind, "kind", "", "the `KIND` of chart: lines, points, bars or heatmap (default: lines; bars if x is text)")
		fs.StringSliceVar(&f.plot.Log, "log", nil, "make these `AXES` logarithmic: x, y or none (default: x for a wide range of sizes)")
		fs.StringVar(&f.plot.Title, "title", "", "the chart's title, as `TEXT`")
		fs.StringVar(&f.plot.XLabel, "x-label", "", "the x axis's label, as `TEXT`")
		fs.StringVar(&f.plot.YLabel, "y-label", "", "the y axis's label, as `TEXT`")
		fs.BoolVar(&f.plot.FromZero, "from-zero", false, "have the y axis include zero")
		addNoTitleFlag(fs, &f.noTitle)
		return f.run
	},
}

type plotFlags struct {
	plot            charts.Plot
	output          string
	where, baseline []string
	noTitle         bool
}

func (f *plotFlags) run(ctx context.Context, app *app, args []string) error {
	if err := f.check(args); err != nil {
		return usageError(err)
	}
	path := args[0]
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, resultsFile)
	}
	t, err := decodeInput(ctx, path, charts.ReadTable)
	if err != nil {
		return err
	}
	if err := f.plot.Check(t); err != nil {
		return usageErrorf("%s: %w", path, err)
	}
	extension := filepath.Ext(f.output)
	f.plot.Name = strings.TrimSuffix(f.output, extension)
	figures, err := f.plot.Figures(t)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	files := make([]string, len(figures))
	for i, figure := range figures {
		files[i] = figure.Name + extension
	}
	if err := guardOutput([]string{path}, files...); err != nil {
		return err
	}
	for i, figure := range figures {
		if err := ctx.Err(); err != nil {
			return err
		}
		if f.noTitle {
			figure = figure.Untitled()
		}
		if err := figure.Save(files[i]); err != nil {
			return err
		}
	}
	if app.json {
		return app.printJSON(map[string][]string{"files": files})
	}
	_, err = fmt.Fprintln(app.stdout, "Wrote", text.Printable(strings.Join(files, ", ")))
	return err
}

func (f *plotFlags) check(args []string) (err error) {
	if len(args) != 1 {
		return usageErrorf("name one results file")
	}
	if f.output == "" {
		return usageErrorf("name the chart's file, as in -o chart.png")
	}
	if _, err = plots.FormatOf(f.output); err != nil {
		return err
	}
	if f.plot.Where, err = parseConditions("--where", f.where); err != nil {
		return err
	}
	f.plot.Baseline, err = parseConditions("--baseline", f.baseline)
	return err
}

func parseConditions(flag string, written []string) ([]charts.Condition, error) {
	var conditions []charts.Condition
	for _, s := range written {
		column, values, ok := strings.Cut(s, "=")
		if !ok {
			return nil, fmt.Errorf("%s %q: write it as COLUMN=VALUE, such as policy=lru", flag, s)
		}
		conditions = append(conditions, charts.Condition{Column: column, Values: strings.Split(values, ",")})
	}
	return conditions, nil
}

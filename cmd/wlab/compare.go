package main

import (
	"cmp"
	"context"
	"path/filepath"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/charts"
	"github.com/wlab/wlab/compare"
	"github.com/wlab/wlab/traces"
)

var compareCommand = command{
	name:    "compare",
	args:    "REAL SYNTHETIC",
	summary: "show how close a synthetic trace is to the real one",
	details: `Compares popularity, sizes, times between requests, life cycles and the daily
rhythm, and replays both traces against several policies, or with --routing on a
network. A size given as a share is of each trace's own footprint.

The flags that read and filter input describe REAL. They apply to SYNTHETIC too
if it has the same extension, or cannot be read without them.`,
	examples: []string{
		"wlab compare access.log twin.arrow --plots charts",
		"wlab compare access.log twin.arrow --policy lru,arc --size 64MiB,1GiB --shuffled",
		"wlab compare access.log twin.arrow --routing edge,query,hash --size 1%,5%",
	},
	define: func(fs *pflag.FlagSet) action {
		var f compareFlags
		addPolicyFlag(fs, &f.policies, "lru,fifo,sieve,s3fifo; on a network, lru")
		addSizeFlag(fs, &f.sizes, "1%,2%,5%,10%,20%,50%")
		fs.StringArrayVar(&f.schemes, "routing", nil, "replay a network under these routing `SCHEMES` (default with --topology: lce)")
		fs.StringVar(&f.options.Topology, "topology", "", "the `NETWORK`: a file, or a name like tree:depth=3 (default with --routing: cdn)")
		addUnitFlag(fs, &f.options.Unit)
		fs.BoolVar(&f.options.Shuffled, "shuffled", false, "add the errors of REAL in random order, as a baseline")
		addSeedFlag(fs, &f.options.Seed)
		addPlotsFlag(fs, &f.plots)
		f.input = addAnalysisFlags(fs)
		return f.run
	},
}

type compareFlags struct {
	options                  compare.Options
	policies, sizes, schemes []string
	plots                    string
	input                    *inputFlags
}

func (f *compareFlags) run(ctx context.Context, app *app, args []string) error {
	if len(args) != 2 || args[0] == "-" && args[1] == "-" {
		return usageErrorf("name two inputs, the real trace and the synthetic one; only one may be -")
	}
	var policiesErr, sizesErr, schemesErr error
	f.options.Policies, policiesErr = splitList("policy", f.policies)
	f.options.Sizes, sizesErr = splitList("size", f.sizes)
	f.options.Schemes, schemesErr = splitList("routing", f.schemes)
	if err := cmp.Or(policiesErr, sizesErr, schemesErr); err != nil {
		return err
	}
	if err := f.options.Check(); err != nil {
		return usageError(err)
	}
	if err := guardFolder(args, f.plots); err != nil {
		return err
	}
	original, err := f.input.readAnalysed(ctx, app, args[:1])
	if err != nil {
		return err
	}
	defer original.Close()
	synthetic, err := f.readSynthetic(ctx, app, args[0], args[1])
	if err != nil {
		return err
	}
	defer synthetic.Close()
	f.options.Jobs, f.options.Progress = app.jobs, app.progress("replaying")
	result, err := compare.Run(ctx, original, synthetic, f.options)
	if err != nil {
		return err
	}
	app.warnOfEach(result.Warnings)
	if f.plots != "" {
		if err := saveCharts(ctx, app, f.plots, charts.Compare(result)); err != nil {
			return err
		}
	}
	if app.json {
		return app.printJSON(result)
	}
	return result.Write(app.stdout)
}

// readSynthetic tries first whichever is likelier to fit: the flags of the real
// trace, or none, as for a file that wlab wrote.
func (f *compareFlags) readSynthetic(ctx context.Context, app *app, original, path string) (*traces.Trace, error) {
	first, second := &inputFlags{all: f.input.all}, f.input
	if formatExtension(original) == formatExtension(path) {
		first, second = second, first
	}
	t, err := first.readAnalysed(ctx, app, []string{path})
	if err == nil || path == "-" {
		return t, err
	}
	if t, secondErr := second.readAnalysed(ctx, app, []string{path}); secondErr == nil {
		return t, nil
	}
	return nil, err
}

func formatExtension(path string) string {
	path = strings.ToLower(path)
	for _, compression := range []string{".gz", ".zst", ".xz", ".bz2"} {
		path = strings.TrimSuffix(path, compression)
	}
	return filepath.Ext(path)
}

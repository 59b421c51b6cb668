package main

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/experiment"
	"github.com/wlab/wlab/generate"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/table"
	"github.com/wlab/wlab/internal/text"
	"github.com/wlab/wlab/replay"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/topology"
)

// listing is one kind of thing that is chosen by name.
type listing struct {
	name    string
	entries func() []catalog.Entry
	// completes is the word on a command line that one of the names follows.
	completes string
	hint      string
}

var listings = []listing{
	{"formats", ingest.Formats, "--format", "Formats are detected by content; --format overrides that."},
	{"policies", replay.Policies, "--policy", "Parameters follow the name: --policy lru:ttl=logged:chunk=1MiB. \"wlab list admission\" has the filters for admit."},
	{"admission", cache.Admissions, "--admission", "Use them as in --admission size:limit=1MiB, or after one policy: lru:admit=second-hit."},
	{"routing", replay.Schemes, "--routing", "Parameters follow the name: --routing semi-hash:local=0.2."},
	{"topologies", topology.Kinds, "--topology", "Parameters follow the name: --topology tree:depth=3:fanout=4."},
	{"presets", generate.Presets, "--preset", "Print one with wlab generate --preset NAME --print, and change it with --set key=value."},
	{"experiments", experiment.Builtins, "run", "Run one with wlab run NAME, or print its file with --print."},
}

func listingNames() []string {
	names := make([]string, len(listings))
	for i, l := range listings {
		names[i] = l.name
	}
	return names
}

var listCommand = command{
	name:     "list",
	args:     strings.Join(listingNames(), "|") + " [NAME]",
	summary:  "list the formats, policies, schemes, topologies, presets or experiments",
	details:  "With a NAME, it explains that entry's parameters.",
	examples: []string{"wlab list policies", "wlab list routing semi-hash", "wlab list formats --json"},
	define:   func(*pflag.FlagSet) action { return runList },
}

func runList(_ context.Context, app *app, args []string) error {
	if len(args) == 0 || len(args) > 2 {
		return usageErrorf("say what to list: %s", strings.Join(listingNames(), ", "))
	}
	index := slices.Index(listingNames(), args[0])
	if index < 0 {
		return usageError(spec.Unknown("list", args[0], listingNames()))
	}
	entries := listings[index].entries()
	if len(args) == 2 {
		at := slices.IndexFunc(entries, func(e catalog.Entry) bool {
			return slices.ContainsFunc(append([]string{e.Name}, e.Aliases...), func(name string) bool { return strings.EqualFold(name, args[1]) })
		})
		if at < 0 {
			return usageError(spec.Unknown("name", args[1], spec.Names(entries)))
		}
		entries = entries[at : at+1]
	}
	switch {
	case app.json:
		return app.printJSON(entries)
	case len(args) == 2:
		return writeEntry(app.stdout, entries[0])
	}
	return writeListing(app.stdout, listings[index])
}

func writeListing(w io.Writer, l listing) error {
	t, hint := table.New(), l.hint
	for _, entry := range l.entries() {
		t.Row(entry.Name, entry.Summary+aliasNote(entry))
		if len(entry.Params) == 0 {
			continue
		}
		var params []string
		for _, p := range entry.Params {
			params = append(params, strings.TrimSuffix(p.Name+"="+p.Default, "="))
		}
		for line := range strings.Lines(text.Wrap(strings.Join(params, " "), "  ", lineWidth-20)) {
			t.Row("", strings.TrimSuffix(line, "\n"))
		}
		hint = l.hint + "\n\"wlab list " + l.name + " NAME\" explains the parameters."
	}
	err := t.Write(w)
	if err == nil && l.name == "policies" {
		fmt.Fprintln(w, "\nEvery eviction policy also takes these.")
		err = writeParams(w, cache.CommonParams())
	}
	fmt.Fprintf(w, "\n%s\n", hint)
	return err
}

func aliasNote(entry catalog.Entry) string {
	if len(entry.Aliases) == 0 {
		return ""
	}
	return " (also " + strings.Join(entry.Aliases, ", ") + ")"
}

func writeParams(w io.Writer, params []catalog.Param) error {
	if len(params) == 0 {
		return nil
	}
	t := table.New("parameter", "default", "meaning")
	for _, p := range params {
		t.Row(p.Name, p.Default, p.Help)
	}
	fmt.Fprintln(w)
	return t.Write(w)
}

func writeEntry(w io.Writer, entry catalog.Entry) error {
	fmt.Fprintf(w, "%s: %s%s\n", entry.Name, entry.Summary, aliasNote(entry))
	if err := writeParams(w, entry.Params); err != nil || len(entry.Measures) == 0 {
		return err
	}
	t := table.New("measure", "unit", "meaning")
	for _, m := range entry.Measures {
		t.Row(m.Name, string(m.Unit), m.Title)
	}
	fmt.Fprintln(w)
	return t.Write(w)
}

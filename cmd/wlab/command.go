package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/pflag"

	"github.com/wlab/wlab/internal/spec"
)

// command describes one subcommand. define declares its flags and returns what
// runs once they are parsed.
type command struct {
	name     string
	args     string
	summary  string
	details  string
	examples []string
	define   func(fs *pflag.FlagSet) action
}

type action func(ctx context.Context, app *app, args []string) error

// commands is in the order of the overview.
var commands = []command{
	reportCommand, diagnoseCommand, statsCommand, ingestCommand, fitCommand, generateCommand, compareCommand,
	mrcCommand, replayCommand, driveCommand, runCommand, plotCommand, listCommand, versionCommand, completionCommand,
}

// mostJobs is far beyond any machine's cores, but short of exhausting memory.
const mostJobs = 1024

func dispatch(ctx context.Context, app *app, args []string) error {
	app.invocation = "wlab"
	if len(args) == 0 {
		printOverview(app.stderr)
		return usageErrorf("no command given")
	}
	name, args := args[0], args[1:]
	switch name {
	case "help", "--help", "-h":
		if len(args) == 0 {
			printOverview(app.stdout)
			return nil
		}
		name, args = args[0], []string{"--help"}
	case "--version", "-v":
		name = "version"
	case completeWord:
		printCompletions(app.stdout, strings.Join(args, " "))
		return nil
	}
	c, err := findCommand(name)
	if err != nil {
		return usageError(err)
	}
	app.invocation += " " + name
	return c.run(ctx, app, args)
}

func findCommand(name string) (command, error) {
	if strings.HasPrefix(name, "-") {
		return command{}, fmt.Errorf("flags follow the command, as in: wlab stats access.log %s", name)
	}
	index := slices.IndexFunc(commands, func(c command) bool { return c.name == name })
	if index < 0 {
		return command{}, spec.Unknown("command", name, commandNames())
	}
	return commands[index], nil
}

func flagNames(fs *pflag.FlagSet) []string {
	var names []string
	fs.VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	return names
}

func commandNames() []string {
	names := make([]string, len(commands))
	for i, c := range commands {
		names[i] = c.name
	}
	return names
}

// flags returns the command's own flags followed by those that all share.
func (c command) flags(app *app) (*pflag.FlagSet, action) {
	fs := pflag.NewFlagSet(c.name, pflag.ContinueOnError)
	fs.SetOutput(io.Discard)
	fs.SortFlags = false
	act := c.define(fs)
	if fs.Lookup("plots") != nil && fs.Lookup("no-title") == nil {
		addNoTitleFlag(fs, &app.noTitle)
	}
	fs.BoolVar(&app.json, "json", false, "print JSON and nothing else")
	fs.IntVarP(&app.jobs, "jobs", "j", 0, "work on `N` cores (default: all)")
	return fs, act
}

func (c command) run(ctx context.Context, app *app, args []string) error {
	fs, act := c.flags(app)
	err := fs.Parse(args)
	if errors.Is(err, pflag.ErrHelp) {
		printHelp(app.stdout, c, fs)
		return nil
	}
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok && unknown.GetSpecifiedShortnames() == "" {
		if near := spec.Nearest("--"+unknown.GetSpecifiedName(), flagNames(fs)); near != "" {
			err = fmt.Errorf("%w; did you mean %s?", err, near)
		}
	}
	if err != nil {
		return usageError(err)
	}
	if app.jobs < 0 || app.jobs > mostJobs {
		return usageErrorf("--jobs %d: want 1 to %d, or 0 for all cores", app.jobs, mostJobs)
	}
	if app.jobs == 0 {
		app.jobs = runtime.GOMAXPROCS(0)
	}
	return act(ctx, app, fs.Args())
}

// usageErr marks a fault of the command line, as opposed to one of the data.
type usageErr struct{ error }

func (u usageErr) Unwrap() error { return u.error }

// usageError marks err, unless it is nil.
func usageError(err error) error {
	if err == nil {
		return nil
	}
	return usageErr{err}
}

func usageErrorf(format string, a ...any) error { return usageErr{fmt.Errorf(format, a...)} }

func printOverview(w io.Writer) {
	fmt.Fprint(w, "wlab turns an access log into workload models, synthetic traces and cache comparisons.\n\n",
		"Usage:\n  wlab COMMAND [flags]\n\nCommands:\n")
	for _, c := range commands {
		fmt.Fprintf(w, "  %-11s %s\n", c.name, c.summary)
	}
	fmt.Fprint(w, "\nExamples:\n",
		"  wlab report                      try it on a built-in sample\n",
		"  wlab report access.log -o out    analyse your own log\n",
		"  wlab replay --help               flags and examples of one command\n")
}

func printHelp(w io.Writer, c command, fs *pflag.FlagSet) {
	fmt.Fprintf(w, "wlab %s: %s\n\nUsage:\n  %s [flags]\n\n", c.name, c.summary, strings.TrimSpace("wlab "+c.name+" "+c.args))
	if c.details != "" {
		fmt.Fprintf(w, "%s\n\n", strings.TrimSpace(c.details))
	}
	const switchSyntax = "[=true|false]"
	flags := strings.ReplaceAll(fs.FlagUsagesWrapped(lineWidth), switchSyntax, strings.Repeat(" ", len(switchSyntax)))
	fmt.Fprintf(w, "Examples:\n  %s\n\nFlags:\n%s", strings.Join(c.examples, "\n  "), flags)
}

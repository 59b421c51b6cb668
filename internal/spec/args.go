package spec

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/units"
)

// Args holds the parameters of one choice. A getter that meets a bad value
// returns the lowest allowed one and leaves the error for Err, so that a
// constructor reads all its parameters and checks once.
type Args struct {
	kind  string
	entry catalog.Entry
	given map[string]string
	err   error
}

func parseArgs(entry catalog.Entry, pairs []string) (*Args, error) {
	known := make([]string, len(entry.Params))
	for i, p := range entry.Params {
		known[i] = p.Name
	}
	args := &Args{entry: entry, given: map[string]string{}}
	for _, pair := range pairs {
		key, value, _ := strings.Cut(pair, "=")
		key, value = strings.ToLower(strings.TrimSpace(key)), strings.TrimSpace(value)
		switch {
		case len(known) == 0:
			return nil, errors.New("takes no parameters")
		case value == "":
			return nil, fmt.Errorf("%q is not of the form key=value (keys: %s)", pair, strings.Join(known, ", "))
		case !slices.Contains(known, key):
			return nil, Unknown("parameter", key, known)
		case args.Given(key):
			return nil, fmt.Errorf("%s is given twice", key)
		}
		args.given[key] = value
	}
	return args, nil
}

// Name returns the choice's main name, whichever alias was typed.
func (a *Args) Name() string { return a.entry.Name }

// String returns the main name and the given parameters in table order.
func (a *Args) String() string {
	parts := []string{a.entry.Name}
	for _, p := range a.entry.Params {
		if a.Given(p.Name) {
			parts = append(parts, p.Name+"="+a.given[p.Name])
		}
	}
	return strings.Join(parts, ":")
}

// Err returns the first bad value met by a getter.
func (a *Args) Err() error { return a.err }

// Given reports whether the user wrote the parameter.
func (a *Args) Given(name string) bool {
	_, ok := a.given[name]
	return ok
}

// Has reports whether the parameter has a value, be it the default.
func (a *Args) Has(name string) bool { return a.Text(name) != "" }

// Text returns the value as written, or the default.
func (a *Args) Text(name string) string {
	if a.Given(name) {
		return a.given[name]
	}
	for _, p := range a.entry.Params {
		if p.Name == name {
			return p.Default
		}
	}
	a.Reject(name, "a declared parameter")
	return ""
}

// Reject records that a parameter's value is not what the caller wants.
func (a *Args) Reject(name, want string) {
	if a.err == nil {
		a.err = fmt.Errorf("%s %s: %s=%s: want %s", a.kind, a.entry.Name, name, a.given[name], want)
	}
}

// Fail records any other fault of the parameters. It ignores nil.
func (a *Args) Fail(err error) {
	if a.err == nil && err != nil {
		a.err = fmt.Errorf("%s %s: %w", a.kind, a.entry.Name, err)
	}
}

// Int returns a whole number from lo to hi; "10k" and "2M" are allowed.
func (a *Args) Int(name string, lo, hi int) int {
	n, err := units.ParseCount(a.Text(name))
	if err != nil || n < int64(lo) || n > int64(hi) {
		a.Reject(name, fmt.Sprintf("a whole number from %d to %d", lo, hi))
		return lo
	}
	return int(n)
}

// Float returns a finite number from lo to hi; "20%" is 0.2.
func (a *Args) Float(name string, lo, hi float64) float64 {
	x, err := units.ParseNumber(a.Text(name))
	if err == nil && x >= lo && x <= hi {
		return x
	}
	if hi >= math.MaxFloat64 {
		a.Reject(name, fmt.Sprintf("a number of at least %g", lo))
	} else {
		a.Reject(name, fmt.Sprintf("a number from %g to %g", lo, hi))
	}
	return lo
}

// Bool returns a yes-or-no value.
func (a *Args) Bool(name string) bool {
	switch strings.ToLower(a.Text(name)) {
	case "true", "yes", "on", "1":
		return true
	case "false", "no", "off", "0":
	default:
		a.Reject(name, "true or false")
	}
	return false
}

// Choice returns one of the options.
func (a *Args) Choice(name string, options ...string) string {
	value := strings.ToLower(a.Text(name))
	if !slices.Contains(options, value) {
		a.Reject(name, "one of "+strings.Join(options, ", "))
		return options[0]
	}
	return value
}

// Duration returns a length of time that is not negative.
func (a *Args) Duration(name string) time.Duration {
	d, err := units.ParseDuration(a.Text(name))
	if err != nil {
		a.Reject(name, "a duration such as 30s, 10m, 2h or 7d")
	}
	return d
}

// Bytes returns a size that is not negative.
func (a *Args) Bytes(name string) int64 {
	n, err := units.ParseBytes(a.Text(name))
	if err != nil {
		a.Reject(name, "a size such as 512, 64KiB or 1.5GB")
	}
	return n
}

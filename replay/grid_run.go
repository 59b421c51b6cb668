package replay

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/traces"
)

// Run replays t under the grid's [Grid.Setups], and returns the results of the
// runs that succeed. A run that repeats another, as aliases and schemes with a
// policy of their own do, is returned once. The error gives each cause of
// failure once, and may come with results.
func (g Grid) Run(ctx context.Context, t *traces.Trace, o Options) ([]Result, error) {
	setups, _, err := g.Setups(o.Policies...)
	if err != nil {
		return nil, err
	}
	all, err := Run(ctx, t, setups, o)
	if all == nil {
		return nil, err
	}
	var results []Result
	var failures []*failure
	seen := map[Setup]bool{}
	for i, r := range all {
		if r.Err != nil {
			failures = addFailure(failures, setups[i], r.Err)
			continue
		}
		s := setups[i]
		if s.Policy, s.Topology, s.Routing = r.Policy, r.Topology, r.Routing; !seen[s] {
			results, seen[s] = append(results, r), true
		}
	}
	described := make([]error, len(failures))
	for i, f := range failures {
		described[i] = f.describe(len(setups))
	}
	return results, errors.Join(described...)
}

// policyError is a fault that many policies may share, such as needing times.
type policyError struct{ policy, problem string }

func (e policyError) Error() string { return e.policy + " " + e.problem }

// A failure is one cause, and the runs that it stopped.
type failure struct {
	cause string
	first error
	runs  []Setup
}

func addFailure(failures []*failure, s Setup, err error) []*failure {
	cause := err.Error()
	if shared, ok := errors.AsType[policyError](err); ok {
		cause = shared.problem
	}
	at := slices.IndexFunc(failures, func(f *failure) bool { return f.cause == cause })
	if at < 0 {
		return append(failures, &failure{cause, err, []Setup{s}})
	}
	failures[at].runs = append(failures[at].runs, s)
	return failures
}

func (f *failure) describe(total int) error {
	switch len(f.runs) {
	case total:
		return f.first
	case 1:
		return fmt.Errorf("%s failed: %w", f.runs[0], f.first)
	}
	return fmt.Errorf("%s and %s failed: %w", f.runs[0], units.Plural(int64(len(f.runs)-1), "other run"), f.first)
}

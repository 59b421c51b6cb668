package replay

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
)

// A Grid is every combination of some settings, each written as in a [Setup].
// An empty list leaves the setting as it is in Base.
type Grid struct {
	// In Schemes and Policies "all", with any parameters, stands for every name
	// of [Schemes] and of [AllPolicies].
	Topologies, Schemes, Policies []string
	// Parameters go to every policy that does not have them already.
	Parameters                     []Parameter
	Units, Sizes, Warmups, Windows []string
	// DefaultSizes stand in for empty Sizes, except on a topology where no run
	// needs a size, as on one that gives its own capacities.
	DefaultSizes []string
	Base         Setup
}

// A Parameter gives a policy's parameter, such as "ttl", each of some values.
type Parameter struct {
	Name   string
	Values []string
}

// All yields the combinations, unchecked and without DefaultSizes, with the
// first list changing slowest.
func (g Grid) All() iter.Seq[Setup] {
	return func(yield func(Setup) bool) {
		for s := range g.combinations() {
			if !yield(s) {
				return
			}
		}
	}
}

// Setups returns the combinations, checked as far as they can be without a
// trace. One that cannot run is an error, unless only "all" asked for it: then
// leftOut says why it is missing. Policies of the caller's own are accepted by
// name, as in [Options].
func (g Grid) Setups(own ...cache.Policy) (setups []Setup, leftOut []error, err error) {
	for _, part := range g.sized(own) {
		more, missing, err := part.checked(own)
		if err != nil {
			return nil, nil, err
		}
		setups, leftOut = append(setups, more...), append(leftOut, missing...)
	}
	return setups, leftOut, nil
}

// sized returns a grid for each topology, with the default sizes where they are needed.
func (g Grid) sized(own []cache.Policy) (parts []Grid) {
	if len(g.Sizes) > 0 || len(g.DefaultSizes) == 0 {
		return []Grid{g}
	}
	for topology := range (Grid{Topologies: g.Topologies, Base: g.Base}).combinations() {
		part := g
		part.Topologies, part.Base = nil, topology
		if _, _, err := part.checked(own); errors.Is(err, ErrNoSize) {
			part.Sizes = g.DefaultSizes
		}
		parts = append(parts, part)
	}
	return parts
}

func (g Grid) checked(own []cache.Policy) (setups []Setup, leftOut []error, err error) {
	var firstFault error
	reported := map[Setup]bool{}
	for s, optional := range g.combinations() {
		fault := s.Check(own...)
		if fault == nil {
			setups = append(setups, s)
			continue
		}
		// A fault of the size alone would leave out everything at that size.
		s.Size = ""
		if err := s.Check(own...); !optional || err == nil || errors.Is(err, ErrNoSize) {
			return nil, nil, fault
		}
		if firstFault = cmp.Or(firstFault, fault); !reported[s] {
			leftOut, reported[s] = append(leftOut, fmt.Errorf("left out %s: %w", s, fault)), true
		}
	}
	if len(setups) == 0 {
		return nil, nil, firstFault
	}
	return setups, leftOut, nil
}

// Check reports the error of [Grid.Setups].
func (g Grid) Check(own ...cache.Policy) error {
	_, _, err := g.Setups(own...)
	return err
}

// combinations also yields whether only "all" asked for the setup.
func (g Grid) combinations() iter.Seq2[Setup, bool] {
	axes := []struct {
		choices []choice
		set     func(s *Setup, value string)
	}{
		{spellOut(g.Topologies, nil), func(s *Setup, v string) { s.Topology = v }},
		{spellOut(g.Schemes, spec.Names(Schemes())), func(s *Setup, v string) { s.Routing = v }},
		{g.policies(), func(s *Setup, v string) { s.Policy = v }},
		{spellOut(g.Units, nil), func(s *Setup, v string) { s.Unit = Unit(v) }},
		{spellOut(g.Sizes, nil), func(s *Setup, v string) { s.Size = Size(v) }},
		{spellOut(g.Warmups, nil), func(s *Setup, v string) { s.Warmup = Period(v) }},
		{spellOut(g.Windows, nil), func(s *Setup, v string) { s.Window = Period(v) }},
	}
	return func(yield func(Setup, bool) bool) {
		var from func(axis int, s Setup, optional bool) bool
		from = func(axis int, s Setup, optional bool) bool {
			switch {
			case axis == len(axes):
				return yield(s, optional)
			case len(axes[axis].choices) == 0:
				return from(axis+1, s, optional)
			}
			for _, c := range axes[axis].choices {
				if axes[axis].set(&s, c.value); !from(axis+1, s, optional || c.optional) {
					return false
				}
			}
			return true
		}
		from(0, g.Base, false)
	}
}

// A choice is one value of a list. It is optional if only "all" asked for it.
type choice struct {
	value    string
	optional bool
}

// spellOut replaces "all" with the names that the list does not have already.
func spellOut(list, all []string) []choice {
	var choices []choice
	for _, item := range list {
		if name, _, _ := strings.Cut(item, ":"); all == nil || !strings.EqualFold(name, "all") {
			choices = append(choices, choice{value: item})
			continue
		}
		for _, name := range all {
			if name += item[len("all"):]; !slices.Contains(list, name) {
				choices = append(choices, choice{name, true})
			}
		}
	}
	return choices
}

// policies returns the policies with every value of the grid's parameters.
func (g Grid) policies() []choice {
	policies := spellOut(g.Policies, AllPolicies())
	for _, p := range g.Parameters {
		if len(policies) == 0 {
			policies = []choice{{value: g.Base.policy()}}
		}
		var varied []choice
		for _, policy := range policies {
			if len(p.Values) == 0 || strings.Contains(strings.ToLower(policy.value), ":"+p.Name+"=") {
				varied = append(varied, policy)
				continue
			}
			for _, value := range p.Values {
				varied = append(varied, choice{policy.value + ":" + p.Name + "=" + value, policy.optional})
			}
		}
		policies = varied
	}
	return policies
}

package model

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/wlab/wlab/internal/requester"
)

// Requesters says which clients or sites ask for which objects. A request's
// requester is copied from an earlier request, or else drawn from a group. It
// stands in for the skew and taste of the Workload's clients or sites.
type Requesters struct {
	// Sites is true if the requesters are sites, and false if they are clients.
	Sites bool `json:"sites,omitempty"`
	// LargeBytes is the size from which an object counts as large.
	LargeBytes int64 `json:"large_bytes,omitempty"`
	// Groups holds the number of requesters in each group, the busiest first.
	Groups []int64 `json:"groups"`
	// Audiences holds a number for each class. Classes of one audience are wanted by the same groups.
	Audiences []int64 `json:"audiences"`
	// Draws[p][k] holds the groups' thousandths in the p-th equal part of the trace, for the
	// k-th kind of request. Each audience has four: an object's first request, and one
	// for a rare, a popular, and a small or hot object.
	Draws [][][]int64 `json:"draws"`
	// Each row of Copies holds the number of a situation, and then the weight of each
	// source of copies, in thousandths. What is left is the weight of a draw.
	Copies [][]int64 `json:"copies"`
	// NameOrder holds each site's place in the alphabetical order of their names, by
	// which a network deals them to its servers.
	NameOrder []int64 `json:"name_order,omitempty"`
	// SameClient is the chance that a site's repeated request has the same client.
	SameClient float64 `json:"same_client,omitempty"`
}

func (r *Requesters) validate() error {
	if r == nil {
		return nil
	}
	const mostGroups, mostMembers = 1000, 100_000_000
	if n := int64(len(r.NameOrder)); n > 0 && n != total(r.Groups) {
		return fmt.Errorf("name_order has %d values; it must have one for each of the %d requesters", n, total(r.Groups))
	}
	return cmp.Or(
		allInRange("audiences", r.Audiences, 0, requester.Audiences-1),
		allInRange("name_order", r.NameOrder, 0, int64(len(r.NameOrder))-1),
		inRange("the length of groups", len(r.Groups), 1, mostGroups), allInRange("groups", r.Groups, 1, mostMembers),
		inRange("the sum of groups", total(r.Groups), 1, mostMembers), inRange("same_client", r.SameClient, 0, 1),
		r.validateDraws(), r.validateCopies())
}

func (r *Requesters) validateDraws() error {
	if len(r.Draws) == 0 {
		return errors.New("draws is empty; at least one part of the trace is needed")
	}
	for part, kinds := range r.Draws {
		if len(kinds) != requester.Kinds {
			return fmt.Errorf("draws.%d has %d lists; it must have %d", part, len(kinds), requester.Kinds)
		}
		for kind, weights := range kinds {
			key := fmt.Sprintf("draws.%d.%d", part, kind)
			if len(weights) != len(r.Groups) {
				return fmt.Errorf("%s has %d weights; it must have one for each of the %d groups", key, len(weights), len(r.Groups))
			}
			if err := cmp.Or(allInRange(key, weights, 0, requester.Whole), inRange("the sum of "+key, total(weights), requester.Whole, requester.Whole)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *Requesters) validateCopies() error {
	for i, row := range r.Copies {
		key := fmt.Sprintf("copies.%d", i)
		if len(row) != 1+requester.Sources {
			return fmt.Errorf("%s has %d values; it must have %d", key, len(row), 1+requester.Sources)
		}
		err := cmp.Or(inRange(key+".0", row[0], 0, requester.Situations-1), allInRange(key, row, 0, requester.Whole),
			inRange("the sum of the weights in "+key, total(row[1:]), 0, requester.Whole))
		if err != nil {
			return err
		}
	}
	return nil
}

// validateRequesters checks that the workload has the column that the requesters fill.
func (m *Model) validateRequesters() error {
	if m.Locality == nil || m.Locality.Requesters == nil {
		return nil
	}
	r, w := m.Locality.Requesters, cmp.Or(m.Workload, &Workload{})
	switch {
	case len(r.Audiences) != len(m.Locality.Classes):
		return fmt.Errorf("locality.requesters.audiences has %d values; it must have one for each of the %d classes", len(r.Audiences), len(m.Locality.Classes))
	case r.Sites && (w.Sites == nil || int64(w.Sites.Count) != total(r.Groups)):
		return fmt.Errorf("locality.requesters has %d sites; workload.sites.count must be the same, or the requesters removed", total(r.Groups))
	case !r.Sites && (w.Clients == nil || w.Sites != nil):
		return errors.New("locality.requesters are clients, so workload needs clients and no sites; or remove the requesters")
	}
	return nil
}

// dropRequesters removes them if they would hide a change to the workload's "clients" or "sites".
func (m *Model) dropRequesters(changed string) {
	if l := m.Locality; l != nil && l.Requesters != nil && (changed == "sites" || !l.Requesters.Sites) {
		l.Requesters = nil
	}
}

func total(values []int64) (sum int64) {
	for _, value := range values {
		sum += value
	}
	return sum
}

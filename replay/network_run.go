package replay

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/chunks"
	"github.com/wlab/wlab/replay/internal/network"
)

type networkEngine struct {
	*networkSetup
	plan     *plan
	net      *network.Network
	reported network.Counts

	position      int64 // requests served so far
	windows       []NetworkWindow
	invalidations int64
}

func startNetwork(ctx context.Context, p *plan, setup *networkSetup) (engine, error) {
	config, err := setup.config(p)
	if err != nil {
		return nil, err
	}
	if chunks.Needed(p.trace, config.Policy) {
		if config.Pieces, err = chunks.New(p.trace, config.Policy); err != nil {
			return nil, err
		}
	}
	if config.Policy.Cuts() && slices.ContainsFunc(setup.allPolicies(), cache.Policy.Offline) {
		if config.Future, err = config.Pieces.Future(ctx, p.trace); err != nil {
			return nil, err
		}
	}
	net, err := network.New(ctx, config, setup.scheme)
	if err != nil {
		config.Future.Close()
		return nil, err
	}
	return &networkEngine{networkSetup: setup, plan: p, net: net}, nil
}

func (e *networkEngine) close() { e.net.Future.Close() }

func (e *networkEngine) startMeasuring() {
	e.net.StartMeasuring()
	e.reported, e.invalidations = network.Counts{}, 0
}

func (e *networkEngine) serve(r *rows, c *Counts) error {
	if err := e.net.Run(&e.net.Trace.Batches()[r.batch], r.from, r.to, r.Next, r.Lifetime); err != nil {
		return err
	}
	now, before := e.net.Counts(), e.reported
	e.reported = now
	c.Hits, c.Misses = now.Hits-before.Hits, now.Misses-before.Misses
	c.HitBytes, c.MissedBytes = now.HitVolume-before.HitVolume, now.MissedVolume-before.MissedVolume
	// Less than the objects' sizes where only a range, or some layers, are sent.
	c.Bytes = c.HitBytes + c.MissedBytes + now.BlockedVolume - before.BlockedVolume
	c.OriginBytes = c.MissedBytes + now.PlacedFromOrigin - before.PlacedFromOrigin + now.BeyondMisses - before.BeyondMisses
	c.WrittenBytes = now.Written - before.Written
	if e.position += c.Requests; e.endsWindow() {
		period := e.net.EndPeriod()
		e.windows = append(e.windows, NetworkWindow{period.Hops, period.RoundTripMs, networkMeasures(period.Measures)})
	}
	return nil
}

func (e *networkEngine) endsWindow() bool {
	if next := len(e.windows) + 1; next < len(e.plan.windows) {
		return e.position == e.plan.windows[next].First
	}
	return len(e.plan.windows) > 0 && e.position == e.plan.trace.Len()
}

func (e *networkEngine) invalidate(w write) {
	if e.net.Pieces == nil {
		e.invalidations += e.net.Invalidate(w.object, w.time)
		return
	}
	for id := range e.net.Pieces.Covering(w.object, w.offset, w.length) {
		e.invalidations += e.net.Invalidate(id, w.time)
	}
}

func (e *networkEngine) finish(r *Result) error {
	if r.Size == "" {
		for _, server := range e.net.Servers() {
			r.Capacity = max(r.Capacity, e.net.CapacityOf(server))
		}
	}
	r.Hops, r.RoundTripMs, r.ServedBy = e.net.Counts().Hops, e.net.RoundTripMs(), e.net.ServedBy()
	r.Measures = slices.Concat(networkMeasures(e.net.Measures()), e.policyMeasures(r.Requests))
	r.NetworkWindows = e.windows
	r.Warnings = slices.Concat(r.Warnings, e.warnings, e.net.Warnings())
	name, _, _ := strings.Cut(e.schemeName, ":")
	if idle := e.net.IdleTiers(); idle != "" && !slices.Contains([]string{"none", "edge", "lce"}, name) {
		r.Warnings = append(r.Warnings, fmt.Sprintf("Under %s no request reached the caches %s; lce asks every tier.", name, idle))
	}
	if e.plan.setup.Detail {
		r.Detail = newNetworkDetail(e.net)
	}
	return checkMeasureNames(r.Measures)
}

func networkMeasures(measures []network.Measure) []Measure {
	converted := make([]Measure, len(measures))
	for i, m := range measures {
		converted[i] = Measure(m)
	}
	return converted
}

// policyMeasures are those that a single cache has under the same policy.
func (e *networkEngine) policyMeasures(requests int64) (measures []Measure) {
	var possible cache.Outcome
	for _, policy := range e.allPolicies() {
		possible |= policy.Outcomes()
	}
	for _, m := range outcomeMeasures {
		if possible&m.bit != 0 {
			measures = append(measures, Measure{m.Name, ratio(e.net.RequestsWith(m.bit), requests)})
		}
	}
	if e.Policy.Invalidates() {
		measures = append(measures, Measure{invalidationsMeasure.Name, float64(e.invalidations)})
	}
	if e.Policy.Cuts() {
		measures = append(measures, Measure{startMeasure.Name, ratio(e.net.Counts().StartHits, requests)})
	}
	return measures
}

// checkMeasureNames keeps a scheme of the caller's own from writing a key twice.
func checkMeasureNames(measures []Measure) error {
	taken := map[string]bool{"": true, "served_by": true, "windows": true, "warnings": true}
	for _, m := range measures {
		if _, standard := catalog.FindMeasure(described(resultColumns), m.Name); standard || taken[m.Name] {
			return fmt.Errorf("the scheme reports a measure named %q, which is taken", m.Name)
		}
		taken[m.Name] = true
	}
	return nil
}

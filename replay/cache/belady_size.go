package cache

import "github.com/wlab/wlab/internal/spec"

// beladySize evicts the object that would take the most room for the longest
// before its next hit (Berger, Beckmann and Harchol-Balter, "Practical Bounds on
// Optimal Caching with Variable Object Sizes", SIGMETRICS 2018). It is no bound.
type beladySize struct {
	now int64 // the position of the request being served
}

func configureBeladySize(args *spec.Args) constructor {
	samples := args.Int("samples", 1, maxSamples)
	return func(c Config) evicting { return newSampled(c, samples, &beladySize{}) }
}

func (p *beladySize) admitted(m *member, r Request) {
	p.now++
	m.time, m.weight = r.nextUse(), float64(r.Size)
}

// hit also sets the clock, which falls behind by the requests that were not
// stored: this is the request that the member was waiting for.
func (p *beladySize) hit(m *member, r Request, _ int64) {
	if m.time != Never {
		p.now = max(p.now, m.time)
	}
	p.now++
	m.time = r.nextUse()
}

func (*beladySize) left(*member, int64) {}

func (p *beladySize) worst(sample []member, _ int, worst choice) choice {
	for i := range sample {
		if m := &sample[i]; m.weight*float64(p.now-m.time) < worst.worth {
			worst = choice{m.slot, m.weight * float64(p.now-m.time)}
		}
	}
	return worst
}

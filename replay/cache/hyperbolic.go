package cache

import "github.com/wlab/wlab/internal/spec"

// hyperbolic evicts the object with the lowest rate of requests since it was
// admitted (Blankstein, Sen and Freedman, "Hyperbolic Caching: Flexible Caching
// for Web Applications", USENIX ATC 2017). Time is counted in requests.
type hyperbolic struct {
	now     int64
	perByte bool
}

func configureHyperbolic(args *spec.Args) constructor {
	samples, perByte := args.Int("samples", 1, maxSamples), args.Bool("per-byte")
	return func(c Config) evicting { return newSampled(c, samples, &hyperbolic{perByte: perByte}) }
}

func (p *hyperbolic) admitted(m *member, r Request) {
	m.time = p.now
	p.hit(m, r, r.Size)
}

func (p *hyperbolic) hit(m *member, _ Request, size int64) {
	p.now++
	if p.perByte {
		m.weight += 1 / float64(size)
	} else {
		m.weight++
	}
}

func (*hyperbolic) left(*member, int64) {}

func (p *hyperbolic) worst(sample []member, _ int, worst choice) choice {
	for i := range sample {
		if rate := sample[i].weight / float64(p.now-sample[i].time); rate < worst.worth {
			worst = choice{sample[i].slot, rate}
		}
	}
	return worst
}

package placement

import (
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/cache"
	"github.com/wlab/wlab/replay/internal/network"
)

// streamCaching is a baseline of Su et al.: each server caches what its own
// clients ask for, as whole streams or layer by layer.
type streamCaching struct {
	layerMeter
	byLayer bool
	caches  *network.Caches
	holders *directory // nil if misses go to the origin
	part    network.Request
}

func baseline(policyName string, byLayer bool) network.Parser {
	return func(args *spec.Args) network.Design {
		peers, distance := args.Bool("peers"), parseDistance(args)
		return network.Design{Policy: policyName, Build: func(n *network.Network) (network.Scheme, error) {
			policy, err := cache.Parse(policyName)
			if err != nil {
				return nil, err
			}
			layers, err := traceLayers(n)
			if err != nil {
				return nil, err
			}
			s := &streamCaching{layerMeter: layerMeter{layering: layers, network: n}, byLayer: byLayer}
			options := network.CacheOptions{Policy: &policy, Objects: n.Trace.Objects()}
			if byLayer {
				options.Objects *= int(layers.layers)
				options.Capacity = func(_ network.Node, whole int64) int64 { return layers.room(whole) }
			}
			if peers {
				s.holders = newDirectory(n, options.Objects, distance)
				options.OnEvict = func(server network.Node, id int32) { s.holders.remove(id, server) }
			}
			s.caches = n.NewCaches(options)
			return s, nil
		}}
	}
}

func (s *streamCaching) Serve(r *network.Request) {
	if s.byLayer {
		s.serveLayers(r)
	} else {
		s.serveStream(r)
	}
	s.endRequest()
}

func (s *streamCaching) serveLayers(r *network.Request) {
	s.part = *r
	for layer := range s.wanted(r) {
		s.part.Object, s.part.Size = s.id(r.Object, layer), s.size(r.Bytes, layer)
		source, _ := s.fetch(&s.part)
		s.deliver(r, layer, source)
	}
}

// serveStream stores all of a stream, also the layers that were not asked for.
func (s *streamCaching) serveStream(r *network.Request) {
	source, stored := s.fetch(r)
	for layer := range s.layers {
		if layer < s.wanted(r) {
			s.deliver(r, layer, source)
		} else if stored && (s.countObjects || s.bytes(r.Bytes, layer) > 0) {
			s.network.Copy(source, r.Local, s.bytes(r.Bytes, layer))
			s.network.Unstored(r.Local, s.size(r.Bytes, layer)) // Copy counts a write, as Put has already.
		}
	}
}

// fetch finds the source for a request and offers the local server a copy.
func (s *streamCaching) fetch(r *network.Request) (source network.Node, stored bool) {
	if s.caches.Get(r.Local, r) {
		return r.Local, false
	}
	source = r.Origin
	if s.holders != nil {
		source = s.holders.nearest(r.Object, r.Local, r.Origin)
		s.caches.Get(source, r)
	}
	if stored = s.caches.Put(r.Local, r); stored && s.holders != nil {
		s.holders.add(r.Object, r.Local)
	}
	return source, stored
}

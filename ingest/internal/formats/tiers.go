package formats

import (
	"bytes"
	"hash/maphash"

	"github.com/wlab/wlab/internal/verdict"
	"github.com/wlab/wlab/traces"
)

// isViewer reads a field that is empty, false or one of a few words unless another
// cache made the request.
func isViewer(b []byte) bool {
	switch string(b) {
	case "", "00", "eyeball", "edge", "Edge", "EDGE", "viewer", "Viewer", "client", "c":
		return true
	}
	value, known := parseFlag(b)
	return known && !value || isNull(b)
}

var linkSeed = maphash.MakeSeed()

// readTier needs the verdict to be in r.
func (v *values) readTier(r *Record) {
	viewer, known := parseFlag(v[roleViewer])
	if !known {
		viewer = isViewer(v[roleTier]) && isViewer(v[roleParentID]) && !bytes.HasSuffix(v[roleResource], []byte("EdgeCacheOrigin"))
	}
	if !viewer {
		r.Tier = traces.ShieldTier
	}
	switch {
	case !viewer && !isViewer(v[roleParentID]):
		r.Link = maphash.Bytes(linkSeed, v[roleParentID]) | 1
	case viewer && v[roleRequestID] != nil && verdict.IsNone(r.Cache):
		r.Link = maphash.Bytes(linkSeed, v[roleRequestID]) | 1
	}
}

package cache

import (
	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
)

// pieces says which parts of an object are cached, and which ahead of demand.
type pieces struct {
	chunk    int64
	prefix   spec.Amount
	prefetch int
}

var pieceParams = []catalog.Param{
	param("chunk", "", "cache in chunks of this size, and fetch only those that a request covers"),
	param("prefix", "", "cache only this much of the start of each object: 4MiB or 10%"),
	param("prefetch", "", "after each request, fetch this many of the chunks or video segments that follow"),
}

const mostPrefetched = 1000

func (p *Policy) addPieces(args *spec.Args) {
	var err error
	if args.Given("chunk") {
		if p.pieces.chunk, err = units.ParseBytes(args.Text("chunk")); err != nil || p.pieces.chunk == 0 {
			args.Reject("chunk", "a size above zero, such as 1MiB")
		}
		p.sized = true
	}
	if args.Given("prefix") {
		prefix, err := spec.ParseAmount(args.Text("prefix"), units.ParseBytes)
		if err != nil || prefix.IsZero() || prefix.ExceedsWhole() {
			args.Reject("prefix", "a size or a share of the object, such as 4MiB or 10%")
		}
		p.pieces.prefix, p.sized = prefix, true
	}
	if args.Given("prefetch") {
		p.sized = true
		if p.pieces.prefetch = args.Int("prefetch", 0, mostPrefetched); p.pieces.prefetch > 0 && p.Offline() {
			args.Reject("prefetch", "a policy that does not know the future with it")
		}
	}
}

// Partial reports whether the policy has a chunk, prefix or prefetch. A [Cache]
// knows nothing of those: its caller cuts the objects and offers the pieces.
func (p Policy) Partial() bool { return p.Cuts() || p.pieces.prefetch > 0 }

// Cuts reports whether the policy has a chunk or a prefix.
func (p Policy) Cuts() bool { return p.pieces.chunk > 0 || !p.pieces.prefix.IsZero() }

// Chunk returns the size of a piece in bytes, or 0 if objects are not cut.
func (p Policy) Chunk() int64 { return p.pieces.chunk }

// Prefix returns how much of the start of an object of that size may be cached.
func (p Policy) Prefix(size int64) int64 {
	if p.pieces.prefix.IsZero() {
		return size
	}
	return min(max(p.pieces.prefix.Of(size), 1), size)
}

// Prefetch returns how many chunks or segments are fetched ahead of a request.
func (p Policy) Prefetch() int { return p.pieces.prefetch }

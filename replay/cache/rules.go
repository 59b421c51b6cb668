package cache

import (
	"math"
	"strings"
	"time"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/internal/units"
)

// rules are what a real cache does beside evicting. Times are in microseconds.
// The zero value keeps everything fresh for ever.
type rules struct {
	expires bool
	logged  bool    // a response's own lifetime comes before ttl
	ttl     int64   // or Never, or uncacheable
	scale   float64 // of logged lifetimes
	stale   int64   // how long after it expires a copy is still served
	keep    int64   // how long after that it keeps its room; Never is lazy expiry

	inactive        int64
	revalidate      bool
	minUses         uint8
	overhead, block int64
	invalidate      string

	// These belong to the servers.
	passesAlwaysStale bool  // a response that must always be revalidated is not stored
	wholeSeconds      bool  // a copy stays fresh to the end of the second in which it expires
	usesAgeOut        bool  // counts of uses are evicted in LRU order along with the objects
	sweepEvery        int64 // the capacity is enforced only this often, in LRU order
	lruInterval       int64 // a hit this soon after the last one that counted is not recorded
	shortlived        int64 // a copy that will leave sooner takes no room
}

// The lifetimes with a meaning of their own, as in package traces.
const (
	unknownLifetime = 0
	uncacheable     = -1
	alwaysStale     = 1
)

var ruleParams = []catalog.Param{
	param("ttl", "", "how long an object stays fresh: a duration, or logged for each response's own lifetime"),
	param("default-ttl", "", "with ttl=logged, the lifetime where the log gives none, or none not to store those (default: for ever)"),
	param("ttl-scale", "", "with ttl=logged, multiply the logged lifetimes by this"),
	param("stale", "", "serve an object for this long after it expires, while it is fetched again"),
	param("revalidate", "", "true: ask the origin about an expired object, which sends no body unless its size has changed"),
	param("expire", "", "eager frees an expired object at once; lazy, the default with revalidate, leaves it to be evicted"),
	param("keep", "", "with expire=eager, keep an expired object for this long so that it can be revalidated"),
	param("inactive", "", "remove an object that is not requested for this long; 0s is never"),
	param("min-uses", "", "store an object only at this request for it"),
	param("overhead", "", "bytes that each object takes beyond its size"),
	param("block", "", "round the room of each object up to a multiple of this size"),
	param("invalidate", "", "purges: PURGE and BAN remove an object; writes: so do PUT, POST, DELETE and the like"),
}

func (p *Policy) addRules(args *spec.Args) {
	r := &p.rules
	if args.Has("ttl") {
		r.readLifetimes(args)
	} else {
		needs(args, "ttl", "default-ttl", "ttl-scale", "stale", "revalidate", "expire", "keep")
	}
	if args.Has("inactive") {
		r.inactive = args.Duration("inactive").Microseconds()
	}
	if args.Has("min-uses") {
		r.minUses = uint8(args.Int("min-uses", 1, math.MaxUint8))
	}
	r.overhead, r.block = smallSize(args, "overhead"), smallSize(args, "block")
	if args.Has("invalidate") {
		r.invalidate = args.Choice("invalidate", "none", "purges", "writes")
	}
	if adjust := p.row.Value.adjust; adjust != nil {
		adjust(args, r)
	}
	p.sized = r.overhead > 0 || r.block > 1
	if r.needProxy() {
		p.cost.perEntry += proxyCost
		p.cost.indexes++
		p.cost.keepsAll = p.cost.keepsAll || r.minUses > 1
	}
}

func (r *rules) readLifetimes(args *spec.Args) {
	r.expires, r.ttl, r.scale = true, Never, 1
	if r.logged = strings.EqualFold(args.Text("ttl"), "logged"); !r.logged {
		r.ttl = positiveDuration(args, "ttl", "a duration above zero, such as 30s or 1h, or logged")
		needs(args, "ttl=logged", "default-ttl", "ttl-scale")
	} else if strings.EqualFold(args.Text("default-ttl"), "none") {
		r.ttl = uncacheable
	} else if args.Has("default-ttl") {
		r.ttl = positiveDuration(args, "default-ttl", "a duration above zero, such as 2m, or none")
	}
	if args.Has("ttl-scale") {
		r.scale = args.Float("ttl-scale", 1e-6, 1e6)
	}
	if args.Has("stale") {
		r.stale = args.Duration("stale").Microseconds()
	}
	r.revalidate = args.Has("revalidate") && args.Bool("revalidate")
	lazy := r.revalidate && !args.Given("keep")
	if args.Has("expire") {
		lazy = args.Choice("expire", "eager", "lazy") == "lazy"
	}
	if lazy {
		r.keep = Never
		needs(args, "expire=eager", "keep")
	} else if args.Has("keep") {
		r.keep = args.Duration("keep").Microseconds()
	}
}

// needs rejects parameters that mean nothing without one that is missing.
func needs(args *spec.Args, missing string, names ...string) {
	for _, name := range names {
		if args.Given(name) {
			args.Reject(name, missing+" with it")
		}
	}
}

func positiveDuration(args *spec.Args, name, want string) int64 {
	d, err := units.ParseDuration(args.Text(name))
	if err != nil || d < time.Microsecond {
		args.Reject(name, want)
	}
	return d.Microseconds()
}

// smallSize keeps a size so low that adding it to an object's cannot overflow.
func smallSize(args *spec.Args, name string) int64 {
	if !args.Has(name) {
		return 0
	}
	size := args.Bytes(name)
	if size > 1<<30 {
		args.Reject(name, "a size of at most 1GiB")
	}
	return size
}

func (r *rules) timed() bool { return r.expires || r.inactive > 0 }

func (r *rules) needProxy() bool { return r.timed() || r.minUses > 1 || r.overhead > 0 || r.block > 1 }

// room returns what an object of that size takes of the capacity.
func (r *rules) room(size int64) int64 {
	if size += r.overhead; r.block > 1 {
		size += r.block - 1 - (size+r.block-1)%r.block
	}
	return size
}

func (r *rules) expiry(now, logged int64) (expires int64, cacheable bool) {
	lifetime := r.ttl
	switch {
	case !r.expires:
		return Never, true
	case !r.logged, logged == unknownLifetime:
	case logged == alwaysStale:
		return now, r.revalidate && r.keep > 0 && !r.passesAlwaysStale
	case logged < 0 || r.scale == 1:
		lifetime = logged
	default:
		lifetime = int64(min(math.Round(float64(logged)*r.scale), 1<<62))
	}
	if lifetime < 0 {
		return now, false
	}
	if expires = after(now, lifetime); r.wholeSeconds && expires < Never {
		const second = int64(time.Second / time.Microsecond)
		expires = after(expires, second-(expires%second+second)%second)
	}
	return expires, true
}

// after adds a duration that is not negative to a time, up to Never.
func after(time, duration int64) int64 {
	if duration == Never || time > Never-duration {
		return Never
	}
	return time + duration
}

// Logged reports whether the policy reads each response's own lifetime.
func (p Policy) Logged() bool { return p.rules.logged }

// Expiry returns when a response that is fetched now stops being fresh, or
// [Never], and whether it may be stored at all. logged is its Lifetime in the trace.
func (p Policy) Expiry(now, logged int64) (expires int64, cacheable bool) {
	return p.rules.expiry(now, logged)
}

// Outcomes returns every bit that an [Outcome] under the policy can have.
func (p Policy) Outcomes() Outcome {
	r, possible := &p.rules, Hit|Stored
	if r.keep > 0 {
		possible |= Expired
	}
	if r.stale > 0 {
		possible |= Stale
	}
	if r.revalidate {
		possible |= Revalidated
	}
	if r.logged {
		possible |= Uncacheable
	}
	return possible
}

// Invalidates reports whether any method removes objects from the cache.
func (p Policy) Invalidates() bool { return p.InvalidatedBy("PURGE") }

// InvalidatedBy reports whether a request with that method, if it succeeds,
// removes its object. Writes are HTTP's unsafe methods (RFC 9111, section 4.4)
// and those of key-value stores and disks.
func (p Policy) InvalidatedBy(method string) bool {
	switch strings.ToUpper(method) {
	case "PURGE", "BAN", "FASTLYPURGE":
		return p.rules.invalidate == "purges" || p.rules.invalidate == "writes"
	case "POST", "PUT", "PATCH", "DELETE", "MOVE", "PROPPATCH",
		"SET", "ADD", "REPLACE", "CAS", "APPEND", "PREPEND", "INCR", "DECR", "WRITE", "W":
		return p.rules.invalidate == "writes"
	}
	return false
}

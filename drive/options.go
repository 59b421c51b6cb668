package drive

import (
	"cmp"
	"math"
	"net"
	"net/netip"
	"net/url"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/option"
	"github.com/wlab/wlab/replay"
)

// FlatOut is the Speed at which each request follows as soon as a connection
// is free. Lifetimes then keep their length.
const FlatOut = math.MaxFloat64

const (
	defaultConnections = 16
	mostConnections    = 10_000
	slowestSpeed       = 1e-3
)

// Options says where to send a trace, and how fast.
type Options struct {
	// Target is the cache's URL, such as "http://127.0.0.1:8080". It has no default.
	Target string
	// Origin is the address on which the cache expects its origin, such as
	// "127.0.0.1:8081". Without a host it is on loopback, unless AllowRemote is set.
	Origin string
	// Listener, if set, stands in for Origin. Run closes it.
	Listener net.Listener

	// Speed is how many times as fast as the trace's own clock to send; lifetimes
	// shrink alike. 0 means 1. A trace without times is sent FlatOut.
	Speed float64
	// Connections is the most requests under way at once; 0 means 16.
	Connections int
	// Rate is the most requests a second; 0 means no limit.
	Rate float64
	// AllowRemote permits a Target or an Origin beyond loopback. Such a Target
	// also needs a Rate.
	AllowRemote bool

	// Policy and Size describe the cache for the replay that stands beside the
	// measurement. The default is LRU, or without a Size a cache that never evicts.
	// Lifetimes are the origin's, unless Policy has a ttl of its own.
	Policy string
	Size   replay.Size

	// Progress is told how many of the trace's requests have been dealt with.
	Progress func(done, total int64)
	// FellBehind is called once, if sending falls a second behind the pace.
	FellBehind func()
}

var (
	targetOption      = option.Name{Field: "Options.Target", Flag: "--target"}
	originOption      = option.Name{Field: "Options.Origin", Flag: "--origin"}
	speedOption       = option.Name{Field: "Options.Speed", Flag: "--speed"}
	connectionsOption = option.Name{Field: "Options.Connections", Flag: "--connections"}
	rateOption        = option.Name{Field: "Options.Rate", Flag: "--rate"}
	remoteOption      = option.Name{Field: "Options.AllowRemote", Flag: "--allow-remote"}
)

// Check reports the first fault of the options. It uses no network, not even
// to look up a name: any name but localhost counts as beyond loopback.
func (o Options) Check() error {
	switch {
	case o.Speed != 0 && !(o.Speed >= slowestSpeed):
		return option.Errorf("%s must be at least %g", speedOption, slowestSpeed)
	case o.Connections < 0 || o.Connections > mostConnections:
		return option.Errorf("%s must be from 1 to %d", connectionsOption, mostConnections)
	case o.Rate != 0 && !(o.Rate >= slowestSpeed && o.Rate <= 1e9):
		return option.Errorf("%s must be a number of requests a second, from %g to 1e9", rateOption, slowestSpeed)
	}
	target, err := o.parseTarget()
	if err != nil {
		return err
	}
	if !isLoopback(target.Hostname()) && (!o.AllowRemote || o.Rate == 0) {
		return option.Errorf("%s is beyond loopback; if it is yours to load, set both %s and a limit on requests a second, %s",
			target.Host, remoteOption, rateOption)
	}
	if o.Listener == nil {
		if _, err := o.originAddress(); err != nil {
			return err
		}
	}
	return o.setup().Check()
}

func (o Options) parseTarget() (*url.URL, error) {
	if o.Target == "" {
		return nil, option.Errorf("%s is needed: the URL of the cache, such as http://127.0.0.1:8080", targetOption)
	}
	u, err := url.Parse(o.Target)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Hostname() == "" || u.Port() != "" && !isPort(u.Port()) {
		return nil, option.Errorf("%s %q is not a URL like http://127.0.0.1:8080", targetOption, o.Target)
	}
	if u.User != nil || u.RawQuery != "" || u.Fragment != "" {
		return nil, option.Errorf("%s takes a scheme, a host, a port and a path, but no user, query or fragment", targetOption)
	}
	return u, nil
}

func (o Options) originAddress() (string, error) {
	if o.Origin == "" {
		return "", option.Errorf("%s is needed: the address on which the cache expects its origin, such as 127.0.0.1:8081", originOption)
	}
	host, port, err := net.SplitHostPort(strings.TrimSuffix(strings.TrimPrefix(o.Origin, "http://"), "/"))
	if err != nil || !isPort(port) {
		return "", option.Errorf("%s %q is not an address like 127.0.0.1:8081", originOption, o.Origin)
	}
	if !o.AllowRemote {
		if host = cmp.Or(host, "127.0.0.1"); !isLoopback(host) {
			return "", option.Errorf("%s %s would listen beyond loopback, which needs %s", originOption, o.Origin, remoteOption)
		}
	}
	return net.JoinHostPort(host, port), nil
}

func isPort(s string) bool {
	port, err := strconv.ParseUint(s, 10, 16)
	return err == nil && port > 0
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback() || strings.EqualFold(host, "localhost")
}

// setup returns the replay that stands beside the measurement.
func (o Options) setup() replay.Setup {
	policy := cmp.Or(o.Policy, "lru")
	if o.Policy == "" && o.Size == "" {
		policy = "infinite"
	}
	if !strings.Contains(strings.ToLower(policy), ":ttl=") {
		policy += ":ttl=logged"
	}
	return replay.Setup{Policy: policy, Size: o.Size}
}

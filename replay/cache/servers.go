package cache

import (
	"strings"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
)

// servers are LRU under the rules that a real server has by default. Those of
// nginx are from ngx_http_proxy_module and ngx_http_file_cache.c, and those of
// Varnish from varnishd's parameters and builtin.vcl.
var servers = spec.Table[kind]{Kind: "policy", Rows: []spec.Row[kind]{
	row("nginx", "nginx's proxy_cache: LRU with logged lifetimes, which keeps expired files",
		kind{configure: plain(newLRU), cost: cost{perEntry: holesCost}, adjust: adjustForNginx},
		param("ttl", "logged", "a duration stands for proxy_cache_valid with the origin's headers ignored"),
		param("expire", "lazy", "an expired file stays until it is evicted or inactive"),
		param("inactive", "10m", "inactive of proxy_cache_path"),
		param("min-uses", "1", "proxy_cache_min_uses"),
		param("revalidate", "false", "proxy_cache_revalidate"),
		param("overhead", "600", "the bytes of a cache file before the body: its header, the key and the response's headers"),
		param("block", "4KiB", "the file system's block, in which max_size is counted"),
		param("manager", "10s", "how long the cache manager sleeps, while the cache outgrows max_size; 0s evicts at once")),
	row("varnish", "Varnish with malloc storage: LRU with logged lifetimes and grace, which frees expired objects",
		kind{configure: plain(newLRU), cost: cost{perEntry: holesCost}, adjust: adjustForVarnish},
		param("ttl", "logged", "a duration stands for setting beresp.ttl"),
		param("default-ttl", "2m", "default_ttl"),
		param("stale", "10s", "default_grace"),
		param("expire", "eager", "an object is freed when its grace and keep have passed"),
		param("keep", "0s", "default_keep"),
		param("overhead", "350", "the bytes of storage for an object's attributes and headers"),
		param("lru-interval", "2s", "lru_interval: an object moves up the LRU list at most this often"),
		param("shortlived", "10s", "shortlived: an object that leaves sooner goes to transient storage, which has no limit")),
}}

// Servers describes the policies that follow a real server. They need times and sizes.
func Servers() []catalog.Entry { return servers.Entries() }

func adjustForNginx(args *spec.Args, r *rules) {
	r.sweepEvery = args.Duration("manager").Microseconds()
	if admit := strings.ToLower(args.Text("admit")); r.sweepEvery > 0 && (strings.Contains(admit, "tinylfu") || strings.Contains(admit, "adaptsize")) {
		args.Reject("admit", "manager=0s with it, since it must see the cache full")
	}
	r.passesAlwaysStale, r.wholeSeconds, r.usesAgeOut = true, true, true
}

func adjustForVarnish(args *spec.Args, r *rules) {
	r.passesAlwaysStale = true
	r.lruInterval = args.Duration("lru-interval").Microseconds()
	r.shortlived = args.Duration("shortlived").Microseconds()
}

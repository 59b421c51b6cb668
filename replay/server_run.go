package replay

import (
	"context"
	"fmt"
	"slices"

	"github.com/wlab/wlab/catalog"
	"github.com/wlab/wlab/internal/spec"
	"github.com/wlab/wlab/replay/internal/disks"
	"github.com/wlab/wlab/replay/internal/periods"
	"github.com/wlab/wlab/replay/internal/prefetch"
)

// serverRows model a whole server, and so are left out of AllPolicies.
var serverRows = []spec.Row[designer]{{
	Entry: catalog.Entry{
		Name: "news-server", Summary: "A clustered media server: admission, a prefetch cache of --size, and disks with replicas and deadlines (Kim et al.)",
		Params: slices.Concat([]catalog.Param{
			{Name: "prefetch", Default: "lbf", Help: "what fills the control node's cache: lbf, frequency or none"},
			prefetch.WindowParam, prefetch.SmoothingParam, prefetch.SignParam,
		}, disks.Params),
		Measures: slices.Concat(serverMeasures, prefetchMeasures),
	},
	Value: serverDesign,
}}

var serverMeasures = []catalog.Measure{
	{Name: "cache_miss_ratio", Title: "Miss ratio of the cache", Unit: catalog.Share, Better: catalog.Lower},
	{Name: "concurrent_users", Title: "Concurrent users", Unit: catalog.Number, Better: catalog.Higher},
	{Name: "concurrent_users_with_overhead", Title: "Concurrent users, prefetching charged", Unit: catalog.Number, Better: catalog.Higher},
	{Name: "concurrent_users_without_cache", Title: "Concurrent users without a cache", Unit: catalog.Number},
	{Name: "peak_users", Title: "Most users at once", Unit: catalog.Count},
	{Name: "blocked", Title: "Blocked requests", Unit: catalog.Count, Better: catalog.Lower},
	{Name: "blocked_ratio", Title: "Share of requests blocked", Unit: catalog.Share, Better: catalog.Lower},
	{Name: "deadline_failures", Title: "Late blocks", Unit: catalog.Count, Better: catalog.Lower},
	{Name: "deadline_failure_ratio", Title: "Share of blocks late", Unit: catalog.Share, Better: catalog.Lower},
	{Name: "failed_requests", Title: "Requests with a late block", Unit: catalog.Count, Better: catalog.Lower},
	{Name: "replica_bytes", Title: "Size of the replicas", Unit: catalog.Bytes},
	{Name: "disk_#_failure_ratio", Title: "Late reads of disk #", Unit: catalog.Share, Better: catalog.Lower},
}

func serverDesign(args *spec.Args) (design, error) {
	ranking := args.Choice("prefetch", "lbf", "frequency", "none")
	caching := prefetch.Settings{Window: periods.Parse(args, "window")}
	if ranking == "lbf" {
		caching = prefetch.ParseLBF(args)
	}
	for _, name := range []string{"sf", "sign"} {
		if args.Given(name) && ranking != "lbf" {
			args.Reject(name, "it only with prefetch=lbf")
		}
	}
	storage := disks.Parse(args)
	return design{
		policy:       args.String(),
		sizeOptional: ranking == "none",
		memory:       func(p *plan) int64 { return 200 * int64(p.trace.Objects()) },
		start: func(ctx context.Context, p *plan) (engine, error) {
			control := *p
			if ranking == "none" {
				control.capacity = 0
			}
			return startNewsServer(ctx, &control, caching, storage)
		},
	}, args.Err()
}

// newsServer is a prefetching cache in front of a disk array, which takes the
// place of the origin.
type newsServer struct {
	*prefetcher
	storage *disks.Server
	ctx     context.Context // one batch of long films can take minutes
}

func startNewsServer(ctx context.Context, p *plan, caching prefetch.Settings, settings disks.Settings) (engine, error) {
	control, err := startPrefetcher(p, caching)
	if err != nil {
		return nil, err
	}
	room := disks.Room{Capacity: p.capacity}
	if p.unit == Bytes {
		room.Sizes = p.trace.FirstSizes()
	}
	storage, err := disks.New(p.trace, settings, room, p.setup.Seed)
	if err != nil {
		return nil, err
	}
	control.cache.OnLoad = func(article int32, size int64) {
		control.countLoad(article, size)
		storage.Prefetch(article)
	}
	return &newsServer{prefetcher: control, storage: storage, ctx: ctx}, nil
}

func (e *newsServer) serve(r *rows, c *Counts) error {
	for row := range r.Object {
		request, hit := r.request(row), e.request(r, row, c)
		admitted, err := e.storage.Request(e.ctx, request.Object, request.Time, hit)
		if err != nil {
			return err
		}
		if admitted && !hit {
			c.Misses++
			c.MissedBytes += request.Size
		}
	}
	c.OriginBytes = c.MissedBytes
	return e.chargeLoads(c)
}

func (e *newsServer) startMeasuring() {
	e.prefetcher.startMeasuring()
	e.storage.StartMeasuring()
}

func (e *newsServer) finish(r *Result) error {
	report, err := e.storage.Finish(e.ctx)
	if err != nil {
		return err
	}
	r.Measures = []Measure{
		{"cache_miss_ratio", ratio(r.Requests-r.Hits, r.Requests)},
		{"concurrent_users", report.Users},
		{"concurrent_users_with_overhead", report.UsersWithOverhead},
		{"concurrent_users_without_cache", report.UsersWithoutCache},
		{"peak_users", float64(report.PeakUsers)},
		{"blocked", float64(report.Blocked)},
		{"blocked_ratio", ratio(report.Blocked, r.Requests)},
		{"deadline_failures", float64(report.LateBlocks)},
		{"deadline_failure_ratio", ratio(report.LateBlocks, report.Blocks)},
		{"failed_requests", float64(report.FailedRequests)},
		{"replica_bytes", report.ReplicaBytes},
	}
	for i, disk := range report.Disks {
		r.Measures = append(r.Measures, Measure{fmt.Sprintf("disk_%d_failure_ratio", i+1), ratio(disk.Late, disk.Reads)})
	}
	return e.prefetcher.finish(r)
}

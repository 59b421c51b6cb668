package generate

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/wlab/wlab/fit/model"
	"github.com/wlab/wlab/traces"
)

// audience gives each request its site and client.
type audience struct {
	objects population
	sites   *model.Sites
	demand  aliasTable

	clients  int // 0 when the model has none
	activity aliasTable
	visits   *visits
	twin     *twinRequesters // nil unless the model says who asks for what

	siteDraws, clientDraws *rand.Rand
}

func newAudience(p plan, objects population) *audience {
	a := &audience{
		objects: objects, sites: p.workload.Sites, demand: newAliasTable(p.demand), twin: newTwinRequesters(p, objects),
		siteDraws: newRandom(p.seed, forSites), clientDraws: newRandom(p.seed, forClients),
	}
	if clients := p.workload.Clients; clients != nil {
		if a.clients = clients.Count; clients.Skew > 0 {
			a.activity = newAliasTable(zipfWeights(a.clientsAt(0), clients.Skew))
		}
	}
	if popularity := p.model.Popularity; p.model.Locality == nil && popularity.Law() == model.LawMultiSelectionZipf {
		a.visits = newVisits(p, popularity.MultiSelectionZipf.K)
		if a.clients == 0 {
			// Visits show only through clients: enough of them that few come twice.
			a.clients = int(min(p.requests, 10_000_000)) + len(p.demand)
		}
	}
	return a
}

func (a *audience) columns() traces.Columns {
	var columns traces.Columns
	if a.sites != nil {
		columns |= traces.Site
	}
	if a.clients > 0 {
		columns |= traces.Client
	}
	return columns
}

func (a *audience) fill(b *traces.Batch) {
	if a.twin != nil {
		a.twin.fill(b, a.client)
		return
	}
	for row := range b.Site {
		b.Site[row] = a.site(b.Object[row])
	}
	for row := range b.Client {
		var site int32
		if b.Site != nil {
			site = b.Site[row]
		}
		if a.visits == nil {
			b.Client[row] = a.client(site)
		} else {
			b.Client[row] = a.visits.join(a, site, b.Object[row])
		}
	}
}

const noHome = -1

func (a *audience) site(object int32) int32 {
	if a.sites.Taste > 0 && a.siteDraws.Float64() < a.sites.Taste {
		if home := a.objects.home(object); home != noHome {
			return home
		}
	}
	return a.demand.at(a.siteDraws.Uint64())
}

// clientsAt counts a site's clients, who are dealt to the sites in turn.
func (a *audience) clientsAt(site int32) int {
	return (a.clients - int(site) + len(a.demand) - 1) / len(a.demand)
}

func (a *audience) client(site int32) int32 {
	if a.activity == nil {
		return int32(a.clientDraws.IntN(a.clientsAt(site))*len(a.demand)) + site
	}
	for {
		if id := a.activity.at(a.clientDraws.Uint64())*int32(len(a.demand)) + site; int(id) < a.clients {
			return id
		}
	}
}

// visits groups requests into visits of one client to k different objects. The
// objects are already drawn, so popularity stays exactly the law's.
//
// A request goes to one of its site's lanes, and there to the oldest open visit
// that lacks its object. So a visit holds only objects that the one before it
// holds, and the oldest is always the first to end.
type visits struct {
	k, lanesPerSite int
	lanes           [][]visit
}

type visit struct {
	client  int32
	objects []int32
}

const (
	// visitPace is the mean seconds between the requests of a visit.
	visitPace = 30
	// mostOpenVisits bounds a lane while one object draws over a kth of its requests.
	mostOpenVisits = 256
)

func newVisits(p plan, k int) *visits {
	rate := p.scale * cmp.Or(p.workload.Rate, defaultRate)
	if p.workload.DurationSeconds > 0 {
		rate = float64(p.requests) / p.workload.DurationSeconds
	}
	// The trace's end cuts off about one visit a lane, which must stay a small share.
	lanes := min(rate*visitPace, float64(p.requests)/float64(1000*k), 65536)
	perSite := int(max(math.Round(lanes/float64(len(p.demand))), 1))
	return &visits{k, perSite, make([][]visit, perSite*len(p.demand))}
}

func (v *visits) join(a *audience, site, object int32) (client int32) {
	lane := &v.lanes[int(site)*v.lanesPerSite+a.clientDraws.IntN(v.lanesPerSite)]
	open := *lane
	i := sort.Search(len(open), func(i int) bool { return !slices.Contains(open[i].objects, object) })
	if i == len(open) {
		// Growing in place takes over the memory of a visit that has ended.
		open = slices.Grow(open, 1)[:i+1]
		open[i] = visit{a.client(site), open[i].objects[:0]}
	}
	open[i].objects, client = append(open[i].objects, object), open[i].client
	if oldest := open[0]; len(oldest.objects) == v.k || len(open) > mostOpenVisits {
		last := copy(open, open[1:])
		open[last], open = oldest, open[:last]
	}
	*lane = open
	return client
}

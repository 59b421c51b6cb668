package main

import (
	"context"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
	"github.com/wlab/wlab/replay"
)

var icarus = newPeer("icarus", "the Icarus simulator's command at `PATH`")

func init() {
	register(suite{"network", "lce on a 63-node tree beside Icarus; memory on the 2,241-router network", networkSuite})
}

const (
	treeNodes    = 63 // the root is the origin, and the 32 leaves are clients
	treeCaches   = 30
	treeObjects  = 100_000
	treeCapacity = 1000
)

func networkSuite(ctx context.Context, b *bench) error {
	if err := networkTree(ctx, b); err != nil {
		return err
	}
	return networkMemory(ctx, b)
}

// networkTree prints both programs' hit ratios too, to show that they did like
// work. Icarus draws its own requests, and fewer of them.
func networkTree(ctx context.Context, b *bench) error {
	z, err := b.zipf(ctx, b.requests(10_000_000), treeObjects)
	if err != nil {
		return err
	}
	few := max(z.requests/20, 2)
	for name, content := range map[string]string{"tree63.graphml": treeGraphML(), "one-request.py": icarusSettings(1), "many-requests.py": icarusSettings(few)} {
		if err := atomicfile.WriteBytes(b.path(name), []byte(content)); err != nil {
			return err
		}
	}
	lce := func(topology string) command {
		return b.networkCommand(z, topology, "lce", strconv.Itoa(treeCapacity))
	}
	timings, err := b.compare(ctx,
		command{icarus.path, "run", "--results", "idle.pickle", "one-request.py"},
		command{icarus.path, "run", "--results", "icarus.pickle", "many-requests.py"},
		lce("tree63.graphml"), lce("tree:depth=5"))
	if err != nil {
		return err
	}
	theirs := timing{wall: max(timings[1].wall-timings[0].wall, 0)}
	printed, err := b.measure(ctx, command{icarus.path, "results", "print", "icarus.pickle"})
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("lce with LRU on a binary tree, caches of %s objects, Zipf(0.9) over %s objects, one core. Icarus's time leaves out its start-up.",
		units.Count(treeCapacity), units.Count(treeObjects)), "program", "requests", "time", "rate", "speed-up", "hit ratio")
	b.row("Icarus, 63 nodes", units.Count(few), seconds(theirs.wall), perSecond(few, theirs), unknown, icarusHitRatio(printed))
	theirs.wall = time.Duration(float64(theirs.wall) * float64(z.requests) / float64(few))
	for i, name := range []string{"wlab, the same 63 nodes", "wlab, 63 caches (`tree:depth=5`)"} {
		ours := timings[2+i]
		var results [1]replay.Result
		if err := json.Unmarshal(ours.stdout, &results); err != nil {
			return err
		}
		b.row(name, units.Count(z.requests), seconds(ours.wall), perSecond(z.requests, ours), speedUp(theirs, ours), fmt.Sprintf("%.3f", results[0].HitRatio()))
	}
	return nil
}

func (b *bench) networkCommand(z zipfTrace, topology, scheme, size string) command {
	return command{b.wlab, "replay", z.arrow, "--topology", topology, "--routing", scheme, "--size", size, "--unit", "objects", "--jobs", "1", "--json"}
}

func networkMemory(ctx context.Context, b *bench) error {
	requests := b.requests(5_000_000)
	z, err := b.zipf(ctx, requests, requests/4)
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("%s on `transit-stub` (2,241 routers, 5,000 clients), caches of 1,000 objects.", z),
		"scheme", "caches", "time", "rate", "peak memory", "of which heap")
	for _, run := range []struct{ topology, caches, scheme string }{
		{"transit-stub", "143", "lce"},
		{"transit-stub", "143", "nrr-lce"},
		{"transit-stub", "143", "hr-multicast"},
		{"transit-stub", "143", "mscr-bc"},
		{"transit-stub:access=15", "2,145", "mscr"},
	} {
		t, err := b.measure(ctx, b.networkCommand(z, run.topology, run.scheme, "1000"))
		if err != nil {
			return err
		}
		b.row(run.scheme, run.caches, seconds(t.wall), perSecond(requests, t), mebibytes(t.memory), mebibytes(t.heap))
	}
	return nil
}

// treeGraphML is the tree that Icarus builds for a fan-out of 2 and a height of 5.
func treeGraphML() string {
	var s strings.Builder
	s.WriteString(`<graphml><key id="role" for="node" attr.name="role"/><graph>`)
	for node := range treeNodes {
		role := "router"
		if node == 0 {
			role = "origin"
		} else if node > treeCaches {
			role = "client"
		}
		fmt.Fprintf(&s, "\n<node id=\"%d\"><data key=\"role\">%s</data></node>", node, role)
		if node > 0 {
			fmt.Fprintf(&s, `<edge source="%d" target="%d"/>`, node, (node-1)/2)
		}
	}
	return s.String() + "\n</graph></graphml>\n"
}

func icarusSettings(requests int64) string {
	return fmt.Sprintf(`LOG_LEVEL = "ERROR"
PARALLEL_EXECUTION = False
N_REPLICATIONS = 1
CACHING_GRANULARITY = "OBJECT"
RESULTS_FORMAT = "PICKLE"
DATA_COLLECTORS = ["CACHE_HIT_RATIO", "LATENCY"]
EXPERIMENT_QUEUE = [{
    "topology": {"name": "TREE", "k": 2, "h": 5},
    "workload": {"name": "STATIONARY", "n_contents": %d, "n_warmup": 0, "n_measured": %d, "alpha": 0.9, "rate": 1},
    "cache_placement": {"name": "UNIFORM", "network_cache": %g},
    "content_placement": {"name": "UNIFORM"},
    "cache_policy": {"name": "LRU"},
    "strategy": {"name": "LCE"},
    "netconf": {},
}]
`, treeObjects, requests, float64(treeCaches*treeCapacity)/treeObjects)
}

var icarusResult = regexp.MustCompile(`(?s)CACHE_HIT_RATIO.*?\bMEAN\W+(\d\.\d{1,3})`)

func icarusHitRatio(printed timing) string {
	if match := icarusResult.FindSubmatch(printed.stdout); match != nil {
		return string(match[1])
	}
	return unknown
}

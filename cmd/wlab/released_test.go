package main

import (
	"encoding/csv"
	"encoding/json"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/wlab/wlab/catalog"
)

var release = flag.String("release", "", "add all that the wlab binary at this path offers to testdata/released.txt")

// promises is a set of things that users' programs rely on, one line for each.
type promises map[string]bool

func (p promises) addf(format string, args ...any) { p[fmt.Sprintf(format, args...)] = true }

// TestReleasedInterfaceStillWorks holds the commands, flags, names, JSON keys,
// CSV columns and output files of every release.
func TestReleasedInterfaceStillWorks(t *testing.T) {
	path, err := filepath.Abs("testdata/released.txt")
	if err != nil {
		t.Fatal(err)
	}
	released := promises{}
	for line := range strings.Lines(readFile(t, path)) {
		released.addf("%s", strings.TrimSpace(line))
	}
	if *release != "" {
		maps.Copy(released, offeredBy(t, func(args ...string) string {
			output, err := exec.Command(*release, args...).Output()
			if err != nil {
				t.Fatal(args, err)
			}
			return string(output)
		}))
		writeFile(t, path, strings.Join(slices.Sorted(maps.Keys(released)), "\n")+"\n")
		return
	}
	offered := offeredBy(t, func(args ...string) string { return succeed(t, args...) })
	for _, promise := range slices.Sorted(maps.Keys(released)) {
		if !offered[promise] {
			t.Errorf("released, but gone: %s", promise)
		}
	}
}

var (
	commandLine = regexp.MustCompile(`(?m)^  ([a-z]+) {2,}\S`)
	flagLine    = regexp.MustCompile(`(?m)^  (?:(-\w), |    )(--[\w-]+)`)
)

// releasedUses are command lines that between them fill every key and column.
// Each writes into a folder named after its label.
var releasedUses = map[string]string{
	"generate": "generate --preset medisyn --requests 2000 -o generate/t.csv",
	"ingest":   "ingest in.csv -o ingest/t.csv",
	"stats":    "stats in.csv --plots stats",
	"report":   "report in.csv --policy lru,belady --size 1%,10% -o report",
	"fit":      "fit in.csv -o fit/model.json",
	"compare":  "compare in.csv in.csv --policy lru --size 10% --shuffled",
	"mrc":      "mrc in.csv --policy lru,fifo --target 10% -o mrc/curve.csv",
	"replay":   "replay in.csv --policy lru,lru:chunk=1KiB,lru:prefix=10% --size 5%,10% --window 50% -o replay",
	"network":  "replay in.csv --routing all --size 10% -o network",
	"run":      "run study.yaml -o run",
	"version":  "version",
}

const releasedStudy = `version: 1
seeds: [1, 2]
workloads:
  log: {input: in.csv}
grids:
  - {name: replays, policy: [lru, fifo], size: [5%, 10%], window: 50%}
  - {name: laws, kind: ranks}
`

// releasedInput has objects with log-normal lives, a gap, and a line to skip.
func releasedInput() string {
	log, random := []string{"time,object,size,bytes,client,site,method,status,cache", "no request"}, rand.New(rand.NewPCG(1, 1))
	const day, days = 86400, 30
	for object := range 300 {
		birth := days * day * random.Float64()
		for range 1 + 400/(4+object%100) {
			if when := int(birth + day*math.Exp(random.NormFloat64())); when < days*day && when/day != 20 {
				log = append(log, fmt.Sprintf("%d,/%d,%d,%[3]d,c%d,s%d,GET,200,%s", 1_700_006_400+when, object, 1000+object*37%9000,
					len(log)%29, len(log)%3, []string{"HIT", "MISS"}[len(log)%2]))
			}
		}
	}
	return strings.Join(log, "\n") + "\n"
}

func offeredBy(t *testing.T, wlab func(args ...string) string) promises {
	t.Helper()
	t.Chdir(t.TempDir())
	offered := promises{}
	for _, command := range commandLine.FindAllStringSubmatch(wlab("help"), -1) {
		for _, flag := range flagLine.FindAllStringSubmatch(wlab(command[1], "--help"), -1) {
			offered.addf("flag %s %s", command[1], strings.TrimSpace(flag[2]+" "+flag[1]))
		}
	}
	for _, kind := range []string{"formats", "policies", "admission", "routing", "topologies", "presets", "experiments"} {
		var entries []catalog.Entry
		if err := json.Unmarshal([]byte(wlab("list", kind, "--json")), &entries); err != nil {
			t.Fatal(err)
		}
		for _, entry := range entries {
			for _, name := range append(entry.Aliases, entry.Name) {
				offered.addf("name %s %s", kind, name)
			}
			for _, param := range entry.Params {
				offered.addf("name %s %s:%s", kind, entry.Name, param.Name)
			}
		}
	}
	writeFile(t, "in.csv", releasedInput())
	writeFile(t, "study.yaml", releasedStudy)
	for label, use := range releasedUses {
		offered.addKeys(label, "", json.RawMessage(wlab(append(strings.Fields(use), "--json")...)))
		offered.addFiles(t, label)
	}
	return offered
}

// dataKeyed are the JSON objects whose keys come from the data.
var dataKeyed = regexp.MustCompile(`\.(served_by|not_fitted)$`)

func (p promises) addKeys(label, path string, value json.RawMessage) {
	var list []json.RawMessage
	var object map[string]json.RawMessage
	if json.Unmarshal(value, &list) == nil {
		for _, item := range list {
			p.addKeys(label, path+"[]", item)
		}
	} else if json.Unmarshal(value, &object) == nil && !dataKeyed.MatchString(path) {
		for key, item := range object {
			p.addKeys(label, path+"."+key, item)
		}
	} else {
		p.addf("key %s %s", label, path)
	}
}

func (p promises) addFiles(t *testing.T, dir string) {
	t.Helper()
	files, _ := fs.Glob(os.DirFS("."), dir+"/*.*")
	for _, file := range files {
		if p.addf("file %s", file); filepath.Ext(file) != ".csv" {
			continue
		}
		header, err := csv.NewReader(strings.NewReader(readFile(t, file))).Read()
		if err != nil {
			t.Fatal(file, err)
		}
		for _, column := range header {
			p.addf("column %s %s", file, column)
		}
	}
}

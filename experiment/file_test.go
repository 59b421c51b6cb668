package experiment

import (
	"encoding/json"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func planIn(t *testing.T, dir, content string) (*plan, error) {
	t.Helper()
	f, err := parse("study.yaml", dir, []byte(content))
	if err != nil {
		return nil, err
	}
	return newPlan(f)
}

func mustPlan(t *testing.T, content string) *plan {
	t.Helper()
	p, err := planIn(t, "", content)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func described(p *plan) []string {
	var all []string
	for _, r := range p.runs {
		all = append(all, p.describe(r))
	}
	return all
}

func TestRunsRepeatOnlyOverTheirOwnVariables(t *testing.T) {
	p := mustPlan(t, `
workloads:
  flat: &base {preset: zipf, requests: 1k}
  skewed: {<<: *base, set: {alpha: [0.8, 1.0]}}
vary: {n: [1, 2]}
size: 1%
grids:
  - {workload: flat, policy: [lru, "fifo:ttl=${n}h"]}
  - {workload: skewed, size: "${n}MiB", vary: {n: 4}, seeds: [7, 3]}
  - {workload: flat}
`)
	if diff := cmp.Diff([]string{
		"flat: lru at 1%, seed 1", "flat n=1: fifo:ttl=1h at 1%, seed 1", "flat n=2: fifo:ttl=2h at 1%, seed 1",
		"skewed n=4 alpha=0.8: lru at 4MiB, seed 7", "skewed n=4 alpha=0.8: lru at 4MiB, seed 3",
		"skewed n=4 alpha=1.0: lru at 4MiB, seed 7", "skewed n=4 alpha=1.0: lru at 4MiB, seed 3",
		"flat: lru at 1%, seed 1",
	}, described(p)); diff != "" {
		t.Error(diff)
	}
	if len(p.sources) != 5 || len(p.cells()) != 7 {
		t.Errorf("%d traces and %d cells, want 5 and 7", len(p.sources), len(p.cells()))
	}
}

func TestFaultsNameTheirLine(t *testing.T) {
	const workloads = "workloads: {w: {preset: zipf}}\n"
	const sound = workloads + "size: 1%\n"
	const tens = "[1, 2, 3, 4, 5, 6, 7, 8, 9, 10]"
	for content, want := range map[string]string{
		"":                                      "the file is empty",
		"- a":                                   "line 1: want keys",
		"a: [":                                  "not valid YAML",
		"size: 1%":                              "no workloads",
		workloads:                               "line 1: the grid has no size",
		"version: 2\nnew: 1":                    "line 1: the file has version 2",
		sound + "---\nsize: 2%":                 "line 3: a second document",
		sound + "polcy: lru":                    `line 3: unknown key "polcy"; did you mean "policy"?`,
		sound + "size: 2%":                      "line 3: size was already given on line 2",
		sound + "policy:\n- lru\n- seive":       `line 5: unknown policy "seive"; did you mean "sieve"?`,
		sound + "policy: [lru, lru]":            `line 3: "lru" is listed twice`,
		sound + "policy: []":                    "line 3: the list is empty",
		sound + "policy:":                       "line 3: a value is missing",
		sound + "policy: {lru-k: 2}":            "line 3: want a value, not keys",
		sound + "warmup: soon":                  `line 3: warm-up "soon"`,
		sound + "unit: object":                  `line 3: unknown unit "object"; did you mean "objects"?`,
		sound + "topology: tre":                 `line 3: unknown topology "tre"; did you mean "tree"?`,
		sound + "topology: absent.graphml":      "line 3: ",
		sound + "period: 1h":                    "line 3: period is for grids of kind",
		sound + "kind: lives\nperiod: 0s":       "line 4: period is",
		sound + "sites: map.csv":                "line 3: sites and assignment need a network",
		sound + "no_titles: yes":                "line 3: ",
		sound + "workload: v":                   `line 3: unknown workload "v"`,
		sound + "repeats: 0":                    `line 3: "0" is not a whole number`,
		sound + "repeats: 2\nseeds: 1":          "line 4: give repeats or seeds",
		sound + "formats: [png, jpg]":           `line 3: unknown chart format "jpg"`,
		sound + "vary: {k: 1}":                  "line 3: no run uses the variable k",
		sound + "vary: {hits: 1}\nunit: $hits":  "line 3: hits is a column",
		sound + "vary: {start: 1}\nunit: $strt": `line 4: unknown variable "strt"; did you mean "start"?`,
		workloads + "size: $c\nvary:\n  c:\n  - 1%\n  - big": "line 6: ",

		sound + "charts:\n- y: hit_rate":             `line 4: unknown column "hit_rate"; did you mean "hit_ratio"?`,
		sound + "charts:\n- where:\n    policy: arc": `line 5: unknown policy "arc"`,
		sound + "charts:\n- name: ../up":             "line 4: \"../up\" cannot name",
		sound + "charts:\n- name: a\n- name: A":      "line 5: two charts",
		sound + "charts:\n- data: windows":           "line 4: a chart of windows needs a grid with a window",
		sound + "charts:\n- kind: bar":               `line 4: unknown kind "bar"; did you mean "bars"?`,
		sound + "charts:\n- relative: ratio":         "line 4: relative needs a baseline",

		"size: 1\nworkloads:\n  w: {preset: zpif}":                                                 `line 3: unknown preset "zpif"; did you mean "zipf"?`,
		"size: 1\nworkloads:\n  w: {preset: vod, deliver: post}":                                   "line 3: ",
		"size: 1\nworkloads:\n  w: {input: absent.log}":                                            "line 3: ",
		"size: 1\nworkloads:\n  w: {model: absent.json}":                                           "line 3: ",
		"size: 1\nworkloads:\n  w: {preset: zipf, input: x}":                                       "line 3: a workload needs exactly one",
		"size: 1\nworkloads:\n  w: {preset: zipf, requests: 1e18}":                                 "line 3: requests is",
		"size: 1\nworkloads:\n  w:\n    preset: zipf\n    set: {alfa: 1}":                          `line 5: unknown key "alfa"; did you mean "alpha"?`,
		"size: 1\nworkloads:\n  w:\n    preset: zipf\n    set:\n      alpha: -1\n      objects: 9": "line 6: ",

		workloads + "size: $a$b$c$d$e$f\nvary: {a: &t " + tens + ", b: *t, c: *t, d: *t, e: *t, f: *t}": "at least 1,000,000 runs; the limit is 100,000",
		"workloads: &self {<<: *self}": "line 1: ",
	} {
		if _, err := planIn(t, t.TempDir(), content); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q\n got %v\nwant %s", content, err, want)
		}
	}
}

func TestAliasesCannotExhaustMemory(t *testing.T) {
	content := "workloads:\n  w0: &w0 {preset: zipf}\n"
	for i := 1; i < 12; i++ {
		content += fmt.Sprintf("  w%d: &w%d {<<: [%s]}\n", i, i, strings.Repeat(fmt.Sprintf("*w%d,", i-1), 9))
	}
	if _, err := planIn(t, "", content); err == nil || !strings.Contains(err.Error(), "too many values") {
		t.Error(err)
	}
}

func TestBuiltinsAreSoundAndResolveToThemselves(t *testing.T) {
	if len(Builtins()) == 0 {
		t.Fatal("none are embedded")
	}
	for _, entry := range Builtins() {
		f, err := load(entry.Name)
		if err != nil || entry.Summary == "" {
			t.Fatalf("%s: summary %q, %v", entry.Name, entry.Summary, err)
		}
		p, err := newPlan(f)
		if err != nil {
			t.Fatal(err)
		}
		resolved, err := json.Marshal(f)
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(described(p), described(mustPlan(t, string(resolved)))); diff != "" {
			t.Errorf("%s: %s", entry.Name, diff)
		}
	}
}

func TestTheManualsExample(t *testing.T) {
	manual, err := os.ReadFile("../docs/experiments.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(manual), "```yaml")
	example, after, _ := strings.Cut(example, "```")
	p := mustPlan(t, example)
	if claim := fmt.Sprintf("%d runs on %d generated traces", len(p.runs), len(p.sources)); !strings.Contains(after, claim) {
		t.Errorf("the manual does not say %q", claim)
	}
	p.file.override(Options{Requests: 2000})
	summary, err := runFile(t, p.file, t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range summary.Files {
		if !strings.Contains(after, "`"+name+"`") {
			t.Errorf("the manual does not mention %s", name)
		}
	}
}

package charts

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/wlab/wlab/plots"
)

func tableOf(t testing.TB, csv string) *Table {
	t.Helper()
	table, err := ReadTable(strings.NewReader(csv))
	if err != nil {
		t.Fatal(err)
	}
	return table
}

func drawingOf(t *testing.T, csv string, p Plot) plots.Drawing {
	t.Helper()
	table := tableOf(t, csv)
	if err := p.Check(table); err != nil {
		t.Fatal(err)
	}
	figures, err := p.Figures(table)
	if err != nil || len(figures) != 1 {
		t.Fatalf("%d figures, %v", len(figures), err)
	}
	return figures[0].Drawing
}

// points writes each series as its name and points.
func points(c plots.Chart) []string {
	var all []string
	for _, s := range c.Series {
		all = append(all, fmt.Sprintf("%s %.4g %.4g", s.Name, s.X, s.Y))
	}
	return all
}

func TestRepeatsGiveStudentsInterval(t *testing.T) {
	// The run with seed 1 stands in two grids, and counts once.
	s := drawingOf(t, `grid,policy,size,capacity,hits,seed
a,lru,1%,90,10,1
a,lru,1%,100,12,2
a,lru,1%,110,14,3
b,lru,1%,90,10,1`, Plot{X: "capacity", Y: []string{"hits"}}).(plots.Chart).Series[0]
	reach := 4.302653 * 2 / math.Sqrt(3) // t for 2 degrees of freedom, from a table
	if diff := cmp.Diff([][]float64{{100}, {12}, {12 - reach}, {12 + reach}}, [][]float64{s.X, s.Y, s.Low, s.High}, cmpopts.EquateApprox(0, 1e-5)); diff != "" {
		t.Error(diff)
	}
}

const sweep = `workload,share,policy,routing,unit,size,capacity,requests,misses,response_ms,seed
web,,lfu,none,bytes,1%,10,100,100,40,1
web,,lfu,none,bytes,5%,50,100,80,40,1
web,0.4,lru,semi-hash:local=0.4,bytes,1%,10,100,60,,1
web,0.4,lru,semi-hash:local=0.4,bytes,5%,50,100,20,,1
web,0.2,lru,semi-hash:local=0.2,bytes,1%,10,100,50,30,1
web,0.2,lru,semi-hash:local=0.2,bytes,5%,50,100,40,10,1`

func TestSeries(t *testing.T) {
	misses, small := []string{"misses"}, []Condition{{"size", []string{"1%"}}}
	none := []Condition{{"routing", []string{"none"}}}
	for name, c := range map[string]struct {
		plot Plot
		want []string
	}{
		"defaults": {Plot{Y: misses}, []string{
			"none [10 50] [100 80]", "semi-hash:local=0.4 [10 50] [60 20]", "semi-hash:local=0.2 [10 50] [50 40]"}},
		"a variable along x, and a level line": {Plot{X: "share", Y: misses, Where: small}, []string{
			"none [0.2 0.4] [100 100]", "semi-hash [0.2 0.4] [50 60]"}},
		"a parameter along x": {Plot{X: "routing.local", Y: misses, Where: small}, []string{
			"none [0.2 0.4] [100 100]", "semi-hash [0.2 0.4] [50 60]"}},
		"unlike runs are not averaged": {Plot{X: "share", Y: misses, By: []string{"routing"}, Where: []Condition{{"routing", []string{"semi-hash"}}}}, []string{
			"semi-hash, size 1% [0.2 0.4] [50 60]", "semi-hash, size 5% [0.2 0.4] [40 20]"}},
		"a baseline that is filtered out": {Plot{X: "size", Y: misses, Baseline: none, Relative: "reduction", Where: []Condition{{"share", []string{"0.40"}}}}, []string{
			" [0.01 0.05] [0.4 0.75]"}},
		"bars, a unit and a missing measure": {Plot{X: "routing", Y: []string{"response_ms"}}, []string{
			"size 1% [0 1] [0.04 0.03]", "size 5% [0 1] [0.04 0.01]"}},
		"several columns, labelled": {Plot{Y: []string{"miss_ratio", "requests"}, Where: none, Labels: map[string]string{"requests": "All"}}, []string{
			"miss ratio [10 50] [1 0.8]", "All [10 50] [100 100]"}},
	} {
		if diff := cmp.Diff(c.want, points(drawingOf(t, sweep, c.plot).(plots.Chart))); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestHeatmapRanks(t *testing.T) {
	h := drawingOf(t, sweep, Plot{Kind: "heatmap", Y: []string{"misses"}, Baseline: []Condition{{"routing", []string{"none"}}}, Relative: "reduction"}).(plots.Heatmap)
	const want = "[semi-hash:local=0.4 semi-hash:local=0.2 none] [1% 5%] [[0.4 0.75] [0.5 0.5] [0 0]]"
	if got := fmt.Sprint(h.Rows, h.Columns, h.Values); got != want {
		t.Errorf("got %s", got)
	}
}

func TestAnyTableCanBeDrawn(t *testing.T) {
	columns := []string{"workload", "k", "policy", "routing", "unit", "size", "capacity", "hit_ratio", "time", "warmup", "seed"}
	cells := []string{"", "0", "1", "-1", "5%", "1h", "1e308", "NaN", "lru", "a:k=1", "a:k=2", ":", "objects", "2020-01-01T00:00:00Z"}
	rapid.Check(t, func(t *rapid.T) {
		table := &Table{Header: rapid.SliceOfNDistinct(rapid.SampledFrom(columns), 1, 8, rapid.ID).Draw(t, "header")}
		width := len(table.Header)
		table.Rows = rapid.SliceOfN(rapid.SliceOfN(rapid.SampledFrom(cells), width, width), 1, 5).Draw(t, "rows")
		some := rapid.SliceOfN(rapid.SampledFrom(table.Header), 0, 2)
		p := Plot{
			X: rapid.SampledFrom(append([]string{"", "policy.k"}, table.Header...)).Draw(t, "x"), Kind: rapid.SampledFrom(chartKinds).Draw(t, "kind"),
			Y: some.Draw(t, "y"), By: some.Draw(t, "by"), Each: some.Draw(t, "each"),
		}
		if rapid.Bool().Draw(t, "relative") {
			p.Baseline = []Condition{{table.Header[0], table.Rows[0][:1]}}
		}
		if p.Check(table) != nil {
			return
		}
		figures, _ := p.Figures(table)
		for _, figure := range figures {
			if err := figure.Encode(&bytes.Buffer{}, plots.SVG); err != nil {
				t.Fatal(err)
			}
		}
	})
}

func TestUnitsComeFromDeclarations(t *testing.T) {
	const csv = "policy,unit,size,capacity,origin_load,disk_2_failure_ratio,origin_bytes,traffic_bytes,odd_ratio\nlru,objects,1,1,0.5,0.5,9,9,3"
	for column, want := range map[string]plots.Unit{
		"origin_load": plots.Percent, "disk_2_failure_ratio": plots.Percent, "origin_bytes": plots.Number, "traffic_bytes": plots.Bytes, "odd_ratio": plots.Number,
	} {
		if got := drawingOf(t, csv, Plot{Y: []string{column}}).(plots.Chart).Y.Unit; got != want {
			t.Errorf("%s has unit %d, want %d", column, got, want)
		}
	}
}

func TestFilesGoByTheirNames(t *testing.T) {
	chart := drawingOf(t, `topology,size,capacity,hit_ratio
/home/someone/maps/geant.graphml,1%,10,0.1
maps/abilene.gml,1%,10,0.2`, Plot{X: "capacity"}).(plots.Chart)
	if diff := cmp.Diff([]string{"geant.graphml [10] [0.1]", "abilene.gml [10] [0.2]"}, points(chart)); diff != "" {
		t.Error(diff)
	}
}

func TestBadFiles(t *testing.T) {
	for csv, want := range map[string]string{
		"":                        "no rows",
		"a,b\n":                   "no rows",
		"a,a\n1,2":                `names "a" twice`,
		"a,b\n1,2\n\n3":           "line 4 has 1 cell",
		"a,b\n1,\xe9":             "line 2 is not UTF-8",
		"a,b\n\"1,2":              "line 2",
		"capacity,version\n1,2\n": "line 2 has version 2",
	} {
		if _, err := ReadTable(strings.NewReader(csv)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", csv, err, want)
		}
	}
}

func TestAmbiguousRowsAreRefused(t *testing.T) {
	for rows, want := range map[string]string{
		"lru,1%,10,0.5,1\nlru,1%,20,0.6,1": "line 2 and line 3 have the same settings",
		`lru,1%,"1,024",0.5,1`:             `line 2: capacity is "1,024"`,
	} {
		_, err := Plot{}.Figures(tableOf(t, "policy,size,capacity,hit_ratio,seed\n"+rows))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestPoliciesAreNamedOnlyWhereTheyDiffer(t *testing.T) {
	chart := drawingOf(t, `policy,routing,size,capacity,hit_ratio,seed
none,static,1%,10,0.1,1
lru,caching,1%,10,0.2,1
s3fifo,caching,1%,10,0.3,1`, Plot{X: "capacity"}).(plots.Chart)
	if diff := cmp.Diff([]string{"static [10] [0.1]", "caching, lru [10] [0.2]", "caching, s3fifo [10] [0.3]"}, points(chart)); diff != "" {
		t.Error(diff)
	}
}

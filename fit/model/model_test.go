package model_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/fit/model"
)

const smallest = `{"version": 1, "popularity": {"zipf": {"alpha": 0.9, "objects": 1000}}}`

func ExampleModel_Set() {
	m, err := model.Decode(strings.NewReader(smallest))
	if err != nil {
		panic(err)
	}
	fmt.Println(m.Set("objects", "2M"), m.Set("rate", "90/min"), m.Validate())
	fmt.Println(m.Popularity.Zipf.Objects, m.Workload.Rate)
	fmt.Println(m.Set("popularity.zipf.alhpa", "1"))
	// Output:
	// <nil> <nil> <nil>
	// 2000000 1.5
	// popularity.zipf: unknown key "alhpa"; did you mean "alpha"?
}

func decode(t *testing.T, document string) *model.Model {
	t.Helper()
	m, err := model.Decode(strings.NewReader(document))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func version1(t *testing.T) *model.Model {
	t.Helper()
	m, err := model.Load("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestVersion1SurvivesSaving(t *testing.T) {
	m, path := version1(t), filepath.Join(t.TempDir(), "model.json")
	if m.Workload.Requests != 400 || len(m.Locality.Classes) != 17 || m.Locality.Timeline == nil {
		t.Errorf("read %d requests and %d classes", m.Workload.Requests, len(m.Locality.Classes))
	}
	m.Description, m.NotFitted = "a \"quoted\" <[{ text\n", map[string]string{`key "one"`: "why"}
	if err := m.Save(path); err != nil {
		t.Fatal(err)
	}
	again, err := model.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(m, again); diff != "" {
		t.Error(diff)
	}
}

func TestVersion2OpensWhole(t *testing.T) {
	file, err := os.ReadFile("testdata/version2.json")
	if err != nil {
		t.Fatal(err)
	}
	var again bytes.Buffer
	if err := decode(t, string(file)).Encode(&again); err != nil || !bytes.Equal(again.Bytes(), file) {
		t.Errorf("the file changes when it is read and written: %v", err)
	}
}

func TestCloneSharesNothing(t *testing.T) {
	m := version1(t)
	clone := m.Clone()
	clone.Locality.Classes[0].Distances[0][0]++
	clone.Popularity.Zipf.Alpha++
	if diff := cmp.Diff(version1(t), m); diff != "" {
		t.Error(diff)
	}
}

func TestOnlyTheContractsKeysSuffice(t *testing.T) {
	for _, best := range []string{"zipf", "generalized_zipf", "multi_selection_zipf", "power_law_tail"} {
		m := decode(t, "\ufeff"+`{"version": 1, "life_cycle": {}, "popularity": {"best": "`+best+`",
			"zipf": {"alpha": 0.9, "objects": 1e3}, "generalized_zipf": {"alpha": 1, "k": 7},
			"multi_selection_zipf": {"k": 3, "theta": 1}, "power_law_tail": {"xmin": 7, "alpha": 1.95, "ks": 0.008}}}`)
		if weights, err := m.Popularity.Weights(); len(weights) != 1000 {
			t.Errorf("%s: %d weights, %v", best, len(weights), err)
		}
	}
}

func TestFaultsAreNamed(t *testing.T) {
	with := func(member string) string { return strings.TrimSuffix(smallest, "}") + ",\n" + member + "}" }
	for document, want := range map[string]string{
		"":                         "not a model file",
		"time,object\n1,2":         "not a model file",
		"{\n\"version\": 1,\n}":    "line 3: not valid JSON",
		smallest + smallest:        "not valid JSON",
		`{}`:                       "version is missing",
		`{"version": "1"}`:         `version is "1"`,
		`{"new": 1, "version": 3}`: "use a newer wlab",
		`{"version": 1.5}`:         "version is 1.5",
		`{"version": 2, "popularity": {"piecewise_zipf": {"objects": 9}}}`:                                                    "piecewise_zipf.pieces has 0 entries",
		`{"version": 2, "popularity": {"piecewise_zipf": {"objects": 9, "pieces": [{"from": 2}]}}}`:                           "piecewise_zipf.pieces.0.from is 2",
		with(`"life_cycle": {"classes": [{"kind": "empirical"}]}`):                                                            "classes.0.empirical is missing",
		with(`"life_cycle": {"classes": [{"kind": "empirical", "empirical": {"age_days": [0, 2, 1], "shares": [0, 0, 1]}}]}`): "age_days must rise",
		with(`"life_cycle": {"classes": [{"kind": "empirical", "empirical": {"age_days": [0, 1], "shares": [0, 0.5]}}]}`):     "shares must rise",
		`{"version": 1}`:                                                         "popularity is missing",
		with(`"sises": {}`):                                                      `line 2: unknown key "sises"; did you mean "sizes"?`,
		with(`"Sizes": {}`):                                                      `unknown key "Sizes"`,
		with(`"popularity": {}`):                                                 "line 2: popularity is given twice",
		with(`"sizes": {"median": "big"}`):                                       `line 2: sizes.median is "big"; it must be a number`,
		with(`"sizes": {"median": 1e999}`):                                       "sizes.median is 1e999",
		with(`"sizes": {"median": null}`):                                        "sizes.median is null",
		with(`"sizes": []`):                                                      "sizes is a list; it must be a JSON object",
		with(`"workload": {"requests": 1.5}`):                                    "workload.requests is 1.5; it must be a whole number",
		with(`"workload": {"requests": -5}`):                                     "workload.requests is -5",
		with(`"workload": {"start": "noon"}`):                                    `workload.start is "noon"; it must be a time`,
		with(`"workload": {"rate": 1, "duration_seconds": 1}`):                   "workload.rate and duration_seconds are both given",
		with(`"workload": {"clients": {"count": 2}, "sites": {"count": 3}}`):     "workload.clients.count is 2",
		with(`"workload": {"layers": [1, 0]}`):                                   "workload.layers ends in 0",
		with(`"workload": {"types": [{"name": "a/b", "objects": 1}]}`):           "workload.types.0.name",
		with(`"workload": {"flash_crowds": [{"share": 1}]}`):                     "workload.flash_crowds.0.share is 1",
		with(`"locality": {"classes": [{"counts": [[1, 2, 3]]}]}`):               "locality.classes.0.counts.0 has 3 values",
		with(`"locality": {"classes": [{"counts": [[2, 1]]}]}`):                  "locality.classes.0.counts.0.1 is 1",
		with(`"locality": {"classes": [{"counts": [[1, 2]], "first": [0]}]}`):    "locality.classes.0.distances or lives is missing",
		with(`"locality": {"classes": [{"counts": [[1, 1]], "first": [1, 0]}]}`): "locality.classes.0.first.1 is 0",
	} {
		if _, err := model.Decode(strings.NewReader(document)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v; want %s", document, err, want)
		}
	}
}

func TestSet(t *testing.T) {
	for settings, want := range map[string]string{
		"requests=20M":                            `"requests":20000000`,
		"rate=5 duration=1h30m":                   `"workload":{"duration_seconds":5400}`,
		"duration=60 rate=1/10s":                  `"workload":{"rate":0.1}`,
		"start=2020-02-29":                        `"start":"2020-02-29T00:00:00Z"`,
		"size=1.5MiB":                             `"median":1572864`,
		"sizes.median=2kB sizes.max=1MB":          `"max":1000000`,
		"sites=3 taste=20%":                       `"sites":{"count":3,"skew":0,"taste":0.2}`,
		"clients=3 clients=0":                     `"workload":{}`,
		"layers=1,3 workload.layers.2=4":          `"layers":[1,3,4]`,
		"law=multi-selection-zipf k=3 objects=50": `"multi_selection_zipf":{"k":3,"theta":1,"objects":50}`,
		"duration=2h crowd_share=5%":              `"share":0.05,"start_seconds":3600`,
		`description=12`:                          `"description":"12"`,
		`popularity.zipf={"objects":5}`:           `"zipf":{"alpha":0,"objects":5}`,
	} {
		m := decode(t, smallest)
		for setting := range strings.FieldsSeq(settings) {
			key, value, _ := strings.Cut(setting, "=")
			if err := m.Set(key, value); err != nil {
				t.Fatalf("%s: %v", settings, err)
			}
		}
		var out bytes.Buffer
		err := m.Encode(&out)
		if got := strings.Join(strings.Fields(out.String()), ""); err != nil || m.Validate() != nil || !strings.Contains(got, want) {
			t.Errorf("%s gave %s, %v; want %s", settings, got, m.Validate(), want)
		}
	}
}

func TestAFailedSetChangesNothing(t *testing.T) {
	for setting, want := range map[string]string{
		"alhpa=1":             `did you mean "alpha"?`,
		"=1":                  "unknown key",
		"alpha=":              "popularity.zipf.alpha",
		"alpha=NaN":           "popularity.zipf.alpha",
		"objects=1.5":         "popularity.zipf.objects is 1.5",
		"k=3":                 `popularity.zipf: unknown key "k"`,
		"rate=1/0s":           "is not a rate",
		"duration=soon":       "workload.duration_seconds",
		"size=huge":           "is not a size",
		"law=zpif":            `did you mean "zipf"?`,
		"rhythm=weekly":       "unknown rhythm",
		"workload.layers.1=1": "workload.layers is a list of 0",
		"workload.rate.x=1":   `workload.rate has no key "x"`,
		"workload={":          "is not a JSON object",
	} {
		m := decode(t, smallest)
		key, value, _ := strings.Cut(setting, "=")
		if err := m.Set(key, value); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v; want %s", setting, err, want)
		}
		if diff := cmp.Diff(decode(t, smallest), m); diff != "" {
			t.Errorf("%s: %s", setting, diff)
		}
	}
}

func TestSetRemovesWhatWouldHideIt(t *testing.T) {
	for key, want := range map[string]string{"clients": "timeline", "requests": "timeline", "rate": "locality", "duration": "locality", "objects": "laws", "size": "laws"} {
		m, got := version1(t), "laws"
		if err := m.Set(key, "100"); err != nil {
			t.Fatal(err)
		}
		if m.Locality != nil {
			if got = "locality"; m.Locality.Timeline != nil {
				got = "timeline"
			}
		}
		if got != want {
			t.Errorf("setting %s leaves the %s; want the %s", key, got, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	fitted, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(fitted)
	f.Add([]byte(smallest))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := model.Decode(bytes.NewReader(data))
		if err != nil {
			return
		}
		var out bytes.Buffer
		if err := m.Encode(&out); err != nil {
			t.Fatal(err)
		}
		decode(t, out.String())
	})
}

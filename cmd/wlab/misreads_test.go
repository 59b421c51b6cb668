package main

import (
	"encoding/json"
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// TestMisreads runs each row of expected.tsv: a file, a command, the right values of
// its JSON, and perhaps a flag that a refusal may name instead.
func TestMisreads(t *testing.T) {
	const folder = "testdata/misreads"
	for _, line := range strings.Split(strings.TrimSpace(readFile(t, folder+"/expected.tsv")), "\n")[1:] {
		row := strings.Split(line, "\t")
		t.Run(row[0], func(t *testing.T) {
			args := strings.Fields(strings.Replace(row[1], "FILE", filepath.Join(folder, row[0]), 1))
			status, stdout, stderr := invoke(t.Context(), append(args, "--json")...)
			if status != exitDone {
				if row[3] == "" || !strings.Contains(stderr, row[3]) {
					t.Fatalf("exit status %d\n%s", status, stderr)
				}
				return
			}
			for pair := range strings.FieldsSeq(row[2]) {
				path, text, _ := strings.Cut(pair, "=")
				want, _ := strconv.ParseFloat(text, 64)
				if got := numberAt(t, json.RawMessage(stdout), path); math.Abs(got-want) > 0.0001 {
					t.Errorf("%s is %v, want %v", path, got, want)
				}
			}
		})
	}
}

// numberAt follows a dotted path, and in replay's output looks at the first run.
func numberAt(t *testing.T, value json.RawMessage, path string) float64 {
	t.Helper()
	for key := range strings.SplitSeq(path, ".") {
		var runs []json.RawMessage
		if json.Unmarshal(value, &runs) == nil {
			value = runs[0]
		}
		var members map[string]json.RawMessage
		if err := json.Unmarshal(value, &members); err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		if members[key] == nil && members["runs"] != nil {
			return numberAt(t, members["runs"], path)
		}
		value = members[key]
	}
	number, err := strconv.ParseFloat(string(value), 64)
	if err != nil {
		t.Fatalf("%s: %v", path, err)
	}
	return number
}

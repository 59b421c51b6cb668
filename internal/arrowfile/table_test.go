package arrowfile

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func readCSV(path string) (string, error) {
	table, err := OpenTable(path)
	if err != nil {
		return "", err
	}
	defer table.Close()
	var block Block
	var csv []byte
	for header := 0; len(csv) < 1<<24; header = 1 {
		if more, err := table.Read(&block); !more {
			return string(csv), err
		}
		for _, line := range table.Lines(&block, block.Rows)[header:] {
			csv = append(append(csv, line...), '\n')
		}
	}
	return string(csv), nil
}

// The files were written by DuckDB and Polars. Most hold a row of values, a row
// of nulls, and a list column; polars.arrow is compressed with LZ4.
var foreignTables = map[string]string{
	"duckdb.parquet": `zoned,local,day,url,big,medium,price,wide,ratio,hit,peer.host,peer.port
2024-05-01T10:00:00.25Z,2024-05-01T12:00:00,2024-05-01,"/a,b",18446744073709551615,4000000000,12.50,-12.50,0.5,true,x,80
,,,,,,,,,,,
`,
	"polars.arrow":            polarsTable,
	"polars.arrows":           polarsTable,
	"polars.parquet":          polarsTable,
	"polars-duration.parquet": "object,duration\n/a,0\n\"'=SUM(1,\"\"é\"\")\",0\n/a,1.25\n",
}

const polarsTable = `zoned,local,day,url,big,ratio,hit,peer.host,peer.port,kind
2024-05-01T10:00:00.25Z,2024-05-01T12:00:00,2024-05-01,"/a,b",18446744073709551615,0.5,true,x,80,"/a,b"
,,,,,,,,,
`

func TestTablesOfOtherTools(t *testing.T) {
	for name, want := range foreignTables {
		if got, err := readCSV(filepath.Join("testdata", name)); got != want || err != nil {
			t.Errorf("%s: got\n%s%v\nwant\n%s", name, got, err, want)
		}
	}
}

func TestCutOffTablesAreReported(t *testing.T) {
	for name := range foreignTables {
		whole, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		for _, keep := range []int{20, len(whole) - 30} {
			path := filepath.Join(t.TempDir(), name)
			if err := os.WriteFile(path, whole[:keep], 0o666); err != nil {
				t.Fatal(err)
			}
			if _, err := readCSV(path); err == nil || !strings.Contains(err.Error(), "cut off or damaged") {
				t.Errorf("%d bytes of %s: got %v", keep, name, err)
			}
		}
	}
}

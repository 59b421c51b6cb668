package arrowfile

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

// randomParquet returns a file that the library has written, and its rows as CSV.
func randomParquet(random *rand.Rand, mostRows int) (data []byte, csv string) {
	repetition := []parquet.Repetition{parquet.Repetitions.Required, parquet.Repetitions.Optional}[random.IntN(2)]
	node := func(name string, logical schema.LogicalType, physical parquet.Type) schema.Node {
		return schema.MustPrimitive(schema.NewPrimitiveNodeLogical(name, repetition, logical, physical, -1, -1))
	}
	root := schema.MustGroup(schema.NewGroupNode("schema", parquet.Repetitions.Required, schema.FieldList{
		node("long", schema.NoLogicalType{}, parquet.Types.Int64), node("signed", schema.NoLogicalType{}, parquet.Types.Int32),
		node("unsigned", schema.NewIntLogicalType(32, false), parquet.Types.Int32), node("text", schema.StringLogicalType{}, parquet.Types.ByteArray),
		node("double", schema.NoLogicalType{}, parquet.Types.Double), node("float", schema.NoLogicalType{}, parquet.Types.Float),
	}, -1))
	var out bytes.Buffer
	writer := file.NewParquetWriter(&out, root, file.WithWriterProps(parquet.NewWriterProperties(
		parquet.WithCompression([]compress.Compression{compress.Codecs.Uncompressed, compress.Codecs.Snappy}[random.IntN(2)]),
		parquet.WithDataPageVersion([]parquet.DataPageVersion{parquet.DataPageV1, parquet.DataPageV2}[random.IntN(2)]),
		parquet.WithDictionaryDefault(random.IntN(4) > 0), parquet.WithDictionaryPageSizeLimit(1<<random.IntN(20)),
		parquet.WithDataPageSize(64<<random.IntN(14)), parquet.WithBatchSize(int64(1+random.IntN(2000))))))
	lines := []string{"long,signed,unsigned,text,double,float"}
	for range 1 + random.IntN(3) {
		var levels []int16
		var longs []int64
		var ints []int32
		var doubles []float64
		var floats []float32
		var texts []parquet.ByteArray
		variety, nullShare, n := 1<<random.IntN(16), []float64{0, 0.0002, 0.3, 1}[random.IntN(4)], 0
		for range 1 + random.IntN(mostRows) {
			if repetition == parquet.Repetitions.Optional && random.Float64() < nullShare {
				levels, lines = append(levels, 0), append(lines, ",,,,,")
				continue
			}
			if random.IntN(8) == 0 { // The rest make runs.
				n = random.IntN(variety) - variety/2
			}
			text := strings.Repeat(fmt.Sprint("/", n), n&3)
			levels, longs, ints, texts = append(levels, 1), append(longs, int64(n)<<40), append(ints, int32(n)), append(texts, []byte(text))
			doubles, floats = append(doubles, float64(n)/10), append(floats, float32(n)/4)
			lines = append(lines, fmt.Sprint(int64(n)<<40, ",", n, ",", uint32(n), ",", text, ",", float64(n)/10, ",", float64(n)/4))
		}
		group := writer.AppendRowGroup()
		for range root.NumFields() {
			switch column := must(group.NextColumn()).(type) {
			case *file.Int64ColumnChunkWriter:
				must(column.WriteBatch(longs, levels, nil))
			case *file.Int32ColumnChunkWriter:
				must(column.WriteBatch(ints, levels, nil))
			case *file.Float64ColumnChunkWriter:
				must(column.WriteBatch(doubles, levels, nil))
			case *file.Float32ColumnChunkWriter:
				must(column.WriteBatch(floats, levels, nil))
			case *file.ByteArrayColumnChunkWriter:
				must(column.WriteBatch(texts, levels, nil))
			}
		}
	}
	must(0, writer.Close())
	return out.Bytes(), strings.Join(lines, "\n") + "\n"
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestParquetReadsAsWritten(t *testing.T) {
	defer func() { onlyLibrary = false }()
	path := filepath.Join(t.TempDir(), "t.parquet")
	for seed := range uint64(20) {
		data, want := randomParquet(rand.New(rand.NewPCG(seed, 0)), 2*blockRows)
		must(0, os.WriteFile(path, data, 0o666))
		for _, onlyLibrary = range []bool{false, true} {
			if got, err := readCSV(path); got != want || err != nil {
				t.Fatalf("seed %d, only the library %t: got %d bytes of CSV, want %d others; %v", seed, onlyLibrary, len(got), len(want), err)
			}
		}
	}
}

// Parquet has no checksums, so damage may go unseen. It must not crash or hang.
func FuzzParquet(f *testing.F) {
	for seed := range uint64(300) {
		f.Add(seed, uint(seed*seed), byte(seed*37))
	}
	path := filepath.Join(f.TempDir(), "t.parquet")
	f.Fuzz(func(t *testing.T, seed uint64, at uint, value byte) {
		data, _ := randomParquet(rand.New(rand.NewPCG(seed, 0)), 40)
		data[5+at%uint(len(data)/2)] = value
		must(0, os.WriteFile(path, data, 0o666))
		if _, err := readCSV(path); err != nil && !strings.Contains(err.Error(), "cut off or damaged") {
			t.Error(err)
		}
	})
}

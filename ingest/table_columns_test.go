package ingest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/google/go-cmp/cmp"

	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/internal/arrowfile"
)

// columnKind is a type that a column may have, with its usual values and its odd ones.
type columnKind struct {
	kind       arrow.DataType
	usual, odd []any
}

func randomTable(t *testing.T, random *rand.Rand) *arrowfile.Table {
	t.Helper()
	text, long, float := arrow.BinaryTypes.String, arrow.PrimitiveTypes.Int64, arrow.PrimitiveTypes.Float64
	texts := func(usual ...any) []columnKind {
		odd := []any{"", "-", " hit "}
		return []columnKind{{text, usual, odd}, {&arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int16, ValueType: text}, usual, odd}}
	}
	ids := []columnKind{{long, []any{0, 7, 1 << 40}, []any{-7}}}
	sizes := []columnKind{
		{long, []any{1, 500, 1 << 40}, []any{0, -1, -2, 1 << 51}}, {float, []any{1.0, 500.0}, []any{0.0, 0.2, 1.125, -1.0, 1e30}},
		{text, []any{"1", "1,500"}, []any{"NA", "x", "0", "-"}},
	}
	columns := []struct {
		name  string
		kinds []columnKind
	}{
		{"url", append(texts("/a?b", "/a?c", "/a/longer/one", "17", "http://x/y"), ids...)},
		{"timestamp", []columnKind{
			{arrow.FixedWidthTypes.Timestamp_ns, []any{"2024-05-01T10:00:00.123456789Z", "2024-05-01T10:00:01Z"}, []any{"1960-01-01T00:00:00.5Z"}},
			{&arrow.TimestampType{Unit: arrow.Millisecond}, []any{"2024-03-31T01:59:59.5", "2024-03-31T03:00:00"}, []any{"1800-01-01T00:00:00"}},
			{long, []any{1_700_000_000_000, 1_700_000_000_001}, []any{0, -5, 1 << 50}}, {text, []any{"2024-05-01 10:00:00", "1700000000"}, []any{"soon"}},
		}},
		{"size", sizes}, {"bytes", sizes}, {"content_length", sizes}, {"object_size", sizes}, {"duration", sizes},
		{"status", []columnKind{{long, []any{200, 206, 304, 404}, []any{0, -1, 1000}}, {text, []any{"200", "404 Not Found"}, []any{"000", "x"}}}},
		{"client_ip", append(texts("192.0.2.1", "192.0.2.1:80", "somebody"), ids...)}, {"host", texts("a.example", "b.example")},
		{"query", texts("a=1", "?")}, {"method", texts("GET", "get", "POST")}, {"cache_status", texts("HIT", "MISS")}, {"pop", texts("FRA", "AMS")},
	}
	var fields []arrow.Field
	rows := make([]map[string]any, 30)
	for i := range rows {
		rows[i] = map[string]any{}
	}
	for i, column := range columns {
		if i > 0 && random.IntN(2) == 0 {
			continue
		}
		kind := column.kinds[random.IntN(len(column.kinds))]
		fields = append(fields, arrow.Field{Name: column.name, Type: kind.kind, Nullable: true})
		for _, row := range rows {
			switch row[column.name] = kind.usual[random.IntN(len(kind.usual))]; random.IntN(150) {
			case 0:
				row[column.name] = nil
			case 1, 2:
				row[column.name] = kind.odd[random.IntN(len(kind.odd))]
			}
		}
	}
	encoded, _ := json.Marshal(rows)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, arrow.NewSchema(fields, nil), bytes.NewReader(encoded))
	if err != nil {
		t.Fatal(err)
	}
	reader, _ := array.NewRecordReader(record.Schema(), []arrow.Record{record})
	table, err := arrowfile.TableOf(reader)
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// spell returns all that the collector would take from a chunk.
func spell(t *testing.T, c *chunk) []string {
	t.Helper()
	r, n := &c.rows, c.rows.count
	spelled := []string{fmt.Sprint(c.lines, n, full(&r.time, n), full(&r.size, n), full(&r.loggedSize, n), full(&r.bytes, n), full(&r.duration, n), full(&r.status, n))}
	for _, list := range r.lists() {
		var column nameColumn
		column.ID(nil)
		ids := column.number(list, n)
		name, err := column.Namer()
		if err != nil {
			t.Fatal(err)
		}
		for _, id := range ids {
			spelled = append(spelled, fmt.Sprint(id, string(name(nil, id))))
		}
	}
	return spelled
}

func TestColumnsReadAsTheirRowsDo(t *testing.T) {
	const tables = 1000
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Skip(err)
	}
	compared := 0
	for seed := range uint64(tables) {
		table, c := randomTable(t, rand.New(rand.NewPCG(seed, 0))), &chunk{keys: keyRewriter{strip: seed%3 == 0}}
		if _, err := table.Read(&c.table); err != nil {
			t.Fatal(err)
		}
		sample := formats.Sample{Lines: table.Lines(&c.table, quickLines)}
		sample.Clock.Zone = berlin
		layout, err := formats.OpenTable(&sample)
		if err != nil {
			continue
		}
		if c.parser = layout.Parser.Fork(); !c.parseColumns() {
			continue
		}
		got := spell(t, c)
		c.parseCells()
		if diff := cmp.Diff(spell(t, c), got); diff != "" {
			t.Fatalf("seed %d: %s\n%s", seed, diff, bytes.Join(sample.Lines, []byte("\n")))
		}
		compared++
	}
	if compared < tables/4 {
		t.Errorf("only %d tables of %d were read by column", compared, tables)
	}
}

package ingest_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/wlab/wlab/ingest"
)

// From Arrow records to a trace, and back to an Arrow table.
func ExampleReadRecords() {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "timestamp", Type: arrow.FixedWidthTypes.Timestamp_s},
		{Name: "url", Type: arrow.BinaryTypes.String},
		{Name: "size", Type: arrow.PrimitiveTypes.Int64},
	}, nil)
	record, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(`[
		{"timestamp": 1700000002, "url": "/logo.png", "size": 900},
		{"timestamp": 1700000001, "url": "/index.html", "size": 100},
		{"timestamp": 1700000003, "url": "/logo.png", "size": 900}]`))
	if err != nil {
		log.Fatal(err)
	}
	records, err := array.NewRecordReader(schema, []arrow.Record{record})
	if err != nil {
		log.Fatal(err)
	}
	trace, _, err := ingest.ReadRecords(context.Background(), "my records", records, ingest.Options{})
	if err != nil {
		log.Fatal(err)
	}
	defer trace.Close()

	table := trace.Table()
	for i := range int(table.NumCols()) {
		fmt.Println(table.Column(i).Name(), table.Column(i).Data().Chunk(0).ValueStr(0))
	}
	// Output:
	// time 2023-11-14 22:13:21Z
	// object /index.html
	// size 100
}

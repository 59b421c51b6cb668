package ingest

import (
	"bytes"
	"context"

	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/wlab/wlab/ingest/internal/formats"
	"github.com/wlab/wlab/internal/arrowfile"
	"github.com/wlab/wlab/internal/source"
	"github.com/wlab/wlab/traces"
)

// ReadRecords is [Read] for Arrow records, whose columns are recognised as those
// of a Parquet or CSV file are. The name is used in messages.
func ReadRecords(ctx context.Context, name string, records array.RecordReader, o Options) (*traces.Trace, Summary, error) {
	return read(ctx, o, func(r *reader) error {
		table, err := arrowfile.TableOf(records)
		if err == nil {
			err = r.readColumns(name, "arrow", table)
		}
		if err != nil {
			return source.Named(name, err)
		}
		return nil
	})
}

func (r *reader) readColumns(name, kind string, table *arrowfile.Table) error {
	var block arrowfile.Block
	var csv bytes.Buffer
	for header := 0; ; header = 1 {
		if more, err := table.Read(&block); err != nil {
			return err
		} else if !more {
			break
		}
		for _, line := range table.Lines(&block, block.Rows)[header:] {
			csv.Write(append(line, '\n'))
		}
	}
	return r.readLines(name, &csv, func(sample *formats.Sample) (formats.Layout, error) {
		layout, err := formats.OpenTable(sample)
		layout.Name = kind
		return layout, err
	})
}

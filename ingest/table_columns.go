package ingest

import (
	"context"
	"errors"
	"fmt"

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

var errNoRows = errors.New("no requests: the table has no rows")

// readColumns tells from the first rows what the columns are, as for a CSV file,
// and from then on decodes only those that it needs.
func (r *reader) readColumns(name, kind string, table *arrowfile.Table) error {
	first := r.takeChunk()
	if more, err := table.Read(&first.table); !more {
		if r.spare = append(r.spare, first); err == nil {
			r.noteEmpty(name, errNoRows)
		}
		return err
	}
	lines := table.Lines(&first.table, quickLines)
	firstLine := "\n  first line: " + quote(lines[0])
	layout, err := formats.OpenTable(&formats.Sample{Settings: r.settings, Lines: lines})
	if err != nil {
		return unreadable{fmt.Errorf("no requests: %w%s", err, firstLine)}
	}
	own := table.Own && len(r.settings.Columns) == 0
	if !own {
		table.Select(layout.Parser.(formats.CellParser).Columns())
	}
	return r.run(&job{
		name: name, format: kind, layout: &layout, ready: []*chunk{first}, tally: tally{firstLine: firstLine},
		next:    func(c *chunk) (bool, error) { return table.Read(&c.table) },
		prepare: func(c *chunk) { c.parser = layout.Parser.Fork() },
		parse: func(c *chunk) {
			if (!own || !c.copyOwnColumns(table.Names)) && !c.parseColumns() {
				c.parseCells()
			}
		},
	})
}

func (c *chunk) parseColumns() bool {
	c.reset()
	r := &c.rows
	c.lines, r.count = int64(c.table.Rows), c.table.Rows
	return c.parser.(formats.CellParser).ParseColumns(&c.table, formats.Requests{
		Time: &r.time, Size: &r.size, LoggedSize: &r.loggedSize, Bytes: &r.bytes, Duration: &r.duration, Status: &r.status,
		Object: &r.object, Client: &r.client, Site: &r.site, Method: &r.method, Cache: &r.cache, Rewrite: c.keys.rewrite,
	})
}

func (c *chunk) parseCells() {
	c.reset()
	parser := c.parser.(formats.CellParser)
	record, cells, columns := new(formats.Record), make([][]byte, len(c.table.Columns)), parser.Columns()
	for row := range c.table.Rows {
		for _, column := range columns {
			cells[column] = c.table.Columns[column].Cell(row)
		}
		c.lines++
		*record = formats.Record{}
		c.book(parser.ParseCells(cells, record), record, nil)
	}
}

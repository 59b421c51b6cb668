package ingest

import (
	"errors"
	"strings"

	"github.com/wlab/wlab/internal/arrowfile"
	"github.com/wlab/wlab/internal/source"
	"github.com/wlab/wlab/traces"
)

// readTable maps wlab's own Arrow files. Any other table is read by column.
func (r *reader) readTable(s *source.Stream, kind string) error {
	path, remove, err := s.OnDisk()
	if err != nil {
		return err
	}
	defer remove()
	if len(r.settings.Columns) == 0 {
		t, err := traces.Open(path)
		if err == nil {
			return r.addTrace(s.Name, t)
		}
		if !errors.Is(err, traces.ErrNotTrace) {
			return withoutPath(err, path)
		}
	}
	table, err := arrowfile.OpenTable(path)
	if err != nil {
		return withoutPath(err, path)
	}
	defer table.Close()
	return r.readColumns(s.Name, kind, table)
}

// withoutPath drops the path of what may be a temporary copy. The stream's name
// is put there later.
func withoutPath(err error, path string) error {
	if err == nil {
		return nil
	}
	if message, found := strings.CutPrefix(err.Error(), path+": "); found {
		return errors.New(message)
	}
	return err
}

// addTrace takes over t.
func (r *reader) addTrace(name string, t *traces.Trace) error {
	if err := r.releaseMapped(); err != nil {
		return errors.Join(err, t.Close())
	}
	r.ledger.addFile("arrow")
	if t.Len() == 0 {
		r.noteEmpty(name, errNoRows)
		return t.Close()
	}
	r.mapped = t
	if err := r.noteTimes(name, t.Columns().Has(traces.Time)); err != nil {
		return err
	}
	if r.ledger.Files > 1 || r.options.shapes() {
		return r.releaseMapped()
	}
	return nil
}

// releaseMapped copies the mapped trace, if there is one, into the collector.
func (r *reader) releaseMapped() error {
	t := r.mapped
	if t == nil {
		return nil
	}
	r.mapped = nil
	defer t.Close()
	c := r.collector
	objects := c.objects.translate(t.Names(traces.Object), r.options.keyRewriter())
	clients, sites := c.clients.translate(t.Names(traces.Client), keyRewriter{}), c.sites.translate(t.Names(traces.Site), keyRewriter{})
	methods, caches := c.methods.translate(t.Names(traces.Method), keyRewriter{}), c.caches.translate(t.Names(traces.Cache), keyRewriter{})
	var b traces.Batch
	for _, from := range t.Batches() {
		b = traces.Batch{
			Time: copied(b.Time, from.Time), Size: copied(b.Size, from.Size), Bytes: copied(b.Bytes, from.Bytes),
			Duration: copied(b.Duration, from.Duration), Status: copied(b.Status, from.Status), Layers: copied(b.Layers, from.Layers),
			Offset: copied(b.Offset, from.Offset), Lifetime: copied(b.Lifetime, from.Lifetime), Tier: copied(b.Tier, from.Tier),
			Object: translated(b.Object, from.Object, objects), Client: translated(b.Client, from.Client, clients),
			Site: translated(b.Site, from.Site, sites), Method: translated(b.Method, from.Method, methods),
			Cache: translated(b.Cache, from.Cache, caches),
		}
		if err := errors.Join(r.ctx.Err(), c.addNumbered(&b, nil, from.Size != nil)); err != nil {
			return err
		}
	}
	return nil
}

// translate returns this column's id for each of another trace's names.
func (n *nameColumn) translate(names traces.Names, rewriter keyRewriter) []int32 {
	ids := make([]int32, names.Len())
	var name []byte
	for id := range ids {
		name = append(name[:0], names.At(int32(id))...)
		ids[id] = n.ID(rewriter.rewrite(name))
	}
	return ids
}

// copied gives nil for nil, since dst was made by the same call for that column.
func copied[T number](dst, values []T) []T { return append(dst[:0], values...) }

func translated(dst, ids, translation []int32) []int32 {
	dst = copied(dst, ids)
	for row, id := range dst {
		dst[row] = translation[id]
	}
	return dst
}

package traces

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/spill"
)

// Namer appends the name of an id to dst. Names must be valid UTF-8, and
// distinct ids must have distinct names. A Builder asks for each name once.
type Namer func(dst []byte, id int32) []byte

// Tables explains the ids that were given to a Builder. A nil Namer names each
// id by its number.
type Tables struct {
	Object, Client, Site, Method, Cache Namer
	// ObjectSize, if set, gives the size of each request that was added without
	// one or with a size below 1. It is for logs, where an object's size is
	// known only once all its requests have been read. A range of its last n bytes
	// may then be added with the Offset -1-n.
	ObjectSize func(id int32) int64
}

func (t *Tables) namers() map[Columns]*Namer {
	return map[Columns]*Namer{Object: &t.Object, Client: &t.Client, Site: &t.Site, Method: &t.Method, Cache: &t.Cache}
}

// Builder makes a Trace from batches in any time order. Requests with equal
// times keep the order in which they were added. Rows wait in a temporary
// file, so the heap follows the largest id and not the number of requests.
type Builder struct {
	spool *spool
}

// NewBuilder starts a trace with Object, the given columns, and any others that
// a batch brings later. End it with Finish or Discard.
func NewBuilder(columns Columns) *Builder { return &Builder{newSpool(columns | Object)} }

var errFinished = errors.New("the trace builder has been finished or discarded")

// Add copies the requests of a batch of any length. The caller chooses the ids:
// they must not be negative, and should be small, since they index a table.
// A column that is empty in some batches is zero for their requests, but for the
// Offset of a 206, which is then UnknownOffset.
func (b *Builder) Add(batch *Batch) error {
	if b.spool == nil {
		return errFinished
	}
	sources := []Batch{*batch}
	for _, f := range allFields {
		switch n, known := f.values.count(batch), b.spool.columns.Has(f.column); {
		case n != 0 && n != batch.Len():
			return fmt.Errorf("a batch of %d requests has %d values of %s", batch.Len(), n, f.name)
		case n != 0 && !known:
			b.spool.widen(f)
		case n == 0 && known:
			f.setUnknown(&sources[0], batch.Len())
		}
	}
	for start := 0; start < batch.Len(); {
		end := min(batch.Len(), start+b.spool.room())
		if err := b.spool.add(sources, []run{{0, int32(start), int32(end)}}); err != nil {
			return err
		}
		start = end
	}
	return nil
}

// Discard frees the builder. After Finish it does nothing, so it can be deferred.
func (b *Builder) Discard() {
	if b.spool != nil {
		_ = b.spool.storing.Wait()
		_ = b.spool.store.Close()
		b.spool = nil
	}
}

// Finish sorts the requests, numbers their ids by first appearance, and returns
// the trace.
func (b *Builder) Finish(ctx context.Context, tables Tables) (*Trace, error) {
	if b.spool == nil {
		return nil, errFinished
	}
	defer b.Discard()
	batches, err := b.spool.seal()
	if err == nil && b.spool.provisional {
		batches, err = b.rewrite(ctx, batches, tables.ObjectSize)
	}
	if err != nil {
		return nil, err
	}
	// The sizes and the names go into stores of their own, as the spool's is sealed.
	sizeStore, nameStore := new(spill.Store), new(spill.Store)
	var sizing errgroup.Group
	var firstSizes []int64
	switch {
	case tables.ObjectSize != nil && b.spool.sizes == nil:
		sizes := b.spool.objectSizes(tables.ObjectSize)
		sizing.Go(func() error { return b.addSizes(ctx, sizeStore, batches, sizes) })
	case tables.ObjectSize == nil && b.spool.columns.Has(Size):
		// A replay wants these next, and a core is idle now.
		sizing.Go(func() error {
			firstSizes = memory.Allocate[int64](int(b.spool.numberings[Object].count) + 1)
			var seen int32
			for i := range batches {
				seen, _ = noteFirstSizes(&batches[i], seen, firstSizes)
			}
			firstSizes = firstSizes[:seen]
			return nil
		})
	}
	names, err := storeNames(ctx, nameStore, b.spool.numberings, &tables)
	if err = cmp.Or(sizing.Wait(), b.spool.limits.err(), err); err != nil {
		return nil, errors.Join(err, sizeStore.Close(), nameStore.Close())
	}
	t := newTrace(b.spool.columns, batches, names, b.spool.store, sizeStore, nameStore)
	if b.spool = nil; firstSizes != nil {
		t.firstSizes = func() []int64 { return firstSizes }
	}
	return t, nil
}

// objectSizes returns the sizes by the spool's ids.
func (s *spool) objectSizes(objectSize func(int32) int64) []int64 {
	objects := s.numberings[Object]
	sizes := memory.Allocate[int64](int(objects.count))
	for id := range objects.count {
		sizes[id] = objectSize(objects.givenID(id))
	}
	return sizes
}

// addSizes completes batches that are in order, writing only the columns that
// change.
func (b *Builder) addSizes(ctx context.Context, store *spill.Store, batches []Batch, sizes []int64) error {
	extents := make([][2]spill.Extent, len(batches))
	b.spool.columns, b.spool.limits = b.spool.columns|Size, limits{}
	var size, offset []int64
	for i, batch := range batches {
		batch.Size, batch.Offset = append(size[:0], batch.Size...), append(offset[:0], batch.Offset...)
		completeSizes(&batch, sizes)
		b.spool.limits.check(&batch)
		size, offset, extents[i] = batch.Size, batch.Offset, [2]spill.Extent{spill.Append(store, batch.Size), spill.Append(store, batch.Offset)}
		if err := cmp.Or(ctx.Err(), store.Err()); err != nil {
			return err
		}
	}
	if err := store.Seal(); err != nil {
		return err
	}
	for i := range batches {
		batches[i].Size, batches[i].Offset = spill.View[int64](store, extents[i][0]), spill.View[int64](store, extents[i][1])
	}
	return nil
}

// rewrite passes the rows through a second spool, in time order and with sizes.
func (b *Builder) rewrite(ctx context.Context, batches []Batch, objectSize func(int32) int64) ([]Batch, error) {
	first := b.spool
	defer first.store.Close()
	b.spool = newSpool(first.columns)
	if objectSize != nil {
		b.spool.fillSizes(first.objectSizes(objectSize))
	}
	for runs := range inTimeOrder(batches) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if err := b.spool.add(batches, runs); err != nil {
			return nil, err
		}
	}
	merged, err := b.spool.seal()
	for column, numbering := range b.spool.numberings {
		numbering.follow(first.numberings[column])
	}
	return merged, err
}

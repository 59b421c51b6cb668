package traces

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/wlab/wlab/internal/spill"
)

// spool gathers rows into full batches, sorts each by time, renumbers its ids
// and stores it. That is done beside the gathering of the next batch.
type spool struct {
	columns  Columns
	fields   []field // the columns that add copies
	sizes    []int64 // by incoming object id, for rows that have none
	pending  Batch
	gatherer gatherer

	// The rest belongs to the goroutine in storing while there is one.
	storing errgroup.Group
	full    Batch
	// held is the latest batch of a log that is a little out of order. It waits to
	// be merged with the next, which spares a second pass over the whole trace.
	held       Batch
	merged     [2]Batch
	sorter     sorter
	numberings map[Columns]*numbering
	limits     limits

	store   *spill.Store
	extents map[Columns][]spill.Extent // by batch
	latest  int64
	// provisional means that the stored batches need a second pass: they overlap
	// in time, or were not checked with all their columns.
	provisional bool
}

func newSpool(columns Columns) *spool {
	s := &spool{
		extents:    map[Columns][]spill.Extent{},
		numberings: map[Columns]*numbering{},
		store:      new(spill.Store),
		latest:     math.MinInt64,
	}
	for _, f := range columns.fields() {
		s.widen(f)
	}
	return s
}

// widen adds a column, which is unknown for the rows that came before.
func (s *spool) widen(f field) {
	_ = s.storing.Wait() // Its error comes again at the next flush.
	s.columns |= f.column
	s.fields = s.columns.fields()
	f.setUnknown(&s.pending, s.pending.Len())
	f.setUnknown(&s.held, s.held.Len())
	var unknowns int32
	if stored := len(s.extents[Object]); stored > 0 {
		var unknown Batch
		f.setUnknown(&unknown, BatchLen)
		s.extents[f.column] = slices.Repeat([]spill.Extent{spill.Append(s.store, f.values.bytes(&unknown))}, stored)
		s.provisional, unknowns = true, 1
	}
	if named.Has(f.column) {
		s.numberings[f.column] = &numbering{count: unknowns}
	}
}

// fillSizes gives the spool a size column, taken from sizes where rows lack it.
func (s *spool) fillSizes(sizes []int64) {
	s.columns |= Size
	s.sizes = sizes
}

// room returns how many rows the next add may bring.
func (s *spool) room() int { return BatchLen - s.pending.Len() }

func (s *spool) add(sources []Batch, runs []run) error {
	s.gatherer.append(&s.pending, s.fields, sources, runs)
	if s.room() > 0 {
		return nil
	}
	return s.flush()
}

func (s *spool) flush() error {
	if err := s.storing.Wait(); err != nil || s.pending.Len() == 0 {
		return err
	}
	s.pending, s.full = s.full, s.pending
	s.storing.Go(s.storeFull)
	return nil
}

func (s *spool) storeFull() error {
	fields := s.columns.fields()
	moved := s.columns.Has(Time) && s.sorter.sort(&s.full, fields)
	switch {
	case s.provisional && s.held.Len() > 0: // The second pass will do the merging.
		return cmp.Or(s.storeSorted(&s.held), s.storeSorted(&s.full))
	case s.provisional, !moved && s.held.Len() == 0:
		return s.storeSorted(&s.full)
	case s.held.Len() == 0:
		s.held, s.full = s.full, Batch{}
		return nil
	}
	sources, next := []Batch{s.held, s.full}, 0
	for runs := range inTimeOrder(sources) {
		s.merged[next].truncate()
		s.sorter.append(&s.merged[next], fields, sources, runs)
		next++
	}
	s.full.truncate()
	s.held, s.merged[1] = s.merged[1], s.held
	return s.storeSorted(&s.merged[0])
}

// completeSizes takes the size of each row that has none from those of the objects.
func completeSizes(b *Batch, sizes []int64) {
	b.Size = append(b.Size, make([]int64, b.Len()-len(b.Size))...)
	for row, id := range b.Object {
		if b.Size[row] < 1 {
			b.Size[row] = sizes[id]
		}
	}
	for row, offset := range b.Offset {
		if offset < UnknownOffset {
			b.Offset[row] = max(0, b.Size[row]+offset+1)
		}
	}
}

// storeSorted empties b.
func (s *spool) storeSorted(b *Batch) error {
	fields := s.columns.fields()
	if s.sizes != nil {
		completeSizes(b, s.sizes)
	}
	if s.columns.Has(Time) {
		s.provisional = s.provisional || b.Time[0] < s.latest
		s.latest = max(s.latest, b.Time[b.Len()-1])
	}
	for row, offset := range b.Offset {
		if offset == UnknownOffset && (b.Status == nil || b.Status[row] != partialContent) {
			b.Offset[row] = 0
		}
	}
	s.limits.check(b)
	for _, f := range fields {
		if named.Has(f.column) {
			if err := s.numberings[f.column].renumber(f.ids(b)); err != nil {
				return fmt.Errorf("%s: %w", f.name, err)
			}
		}
		s.extents[f.column] = append(s.extents[f.column], spill.Append(s.store, f.values.bytes(b)))
		f.values.truncate(b)
	}
	return s.store.Err()
}

// seal returns the stored batches.
func (s *spool) seal() ([]Batch, error) {
	if err := cmp.Or(s.flush(), s.storing.Wait()); err != nil {
		return nil, err
	}
	if s.held.Len() > 0 {
		if err := s.storeSorted(&s.held); err != nil {
			return nil, err
		}
	}
	if err := s.store.Seal(); err != nil {
		return nil, err
	}
	batches := make([]Batch, len(s.extents[Object]))
	for _, f := range s.columns.fields() {
		for i := range batches {
			f.values.setBytes(&batches[i], spill.View[byte](s.store, s.extents[f.column][i]))
		}
	}
	return batches, nil
}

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
	columns Columns
	fields  []field // the columns that add copies
	sizes   []int64 // by incoming object id, for rows that have none
	pending Batch

	// The rest belongs to the goroutine in storing while there is one.
	storing    errgroup.Group
	full       Batch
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
	var given []int32
	if stored := len(s.extents[Object]); stored > 0 {
		var unknown Batch
		f.setUnknown(&unknown, BatchLen)
		s.extents[f.column] = slices.Repeat([]spill.Extent{spill.Append(s.store, f.values.bytes(&unknown))}, stored)
		s.provisional, given = true, []int32{0}
	}
	if named.Has(f.column) {
		s.numberings[f.column] = &numbering{given: given}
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
	for _, f := range s.fields {
		f.values.appendRuns(&s.pending, sources, runs)
	}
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
	b, fields := &s.full, s.columns.fields()
	if s.sizes != nil {
		b.Size = append(b.Size, make([]int64, b.Len()-len(b.Size))...)
		for row, id := range b.Object {
			if b.Size[row] < 1 {
				b.Size[row] = s.sizes[id]
			}
		}
		for row, offset := range b.Offset {
			if offset < UnknownOffset {
				b.Offset[row] = max(0, b.Size[row]+offset+1)
			}
		}
	}
	if s.columns.Has(Time) {
		s.sorter.sort(b, fields)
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

// numbering replaces ids by their order of first appearance.
type numbering struct {
	given []int32 // by new id
	// dense holds, by given id, the new id plus one. It is nil for as long as
	// the given ids are already right, which spares a random read a request.
	dense []int32
}

func (n *numbering) renumber(ids []int32) error {
	if n.dense == nil {
		if seen, ok := followsOn(ids, int32(len(n.given))); ok {
			for id := int32(len(n.given)); id < seen; id++ {
				n.given = append(n.given, id)
			}
			return nil
		}
		n.dense = make([]int32, len(n.given))
		for id := range n.dense {
			n.dense[id] = int32(id) + 1
		}
	}
	for row, id := range ids {
		if uint(id) >= uint(len(n.dense)) {
			if id < 0 {
				return fmt.Errorf("id %d is negative", id)
			}
			n.dense = append(n.dense, make([]int32, int(id)+1-len(n.dense))...)
		}
		if n.dense[id] == 0 {
			n.given = append(n.given, id)
			n.dense[id] = int32(len(n.given))
		}
		ids[row] = n.dense[id] - 1
	}
	return nil
}

// followsOn reports whether ids are numbered by first appearance, given that
// seen came before them, and how many have been seen afterwards.
func followsOn(ids []int32, seen int32) (int32, bool) {
	for _, id := range ids {
		if uint32(id) > uint32(seen) {
			return 0, false
		}
		seen = max(seen, id+1)
	}
	return seen, true
}

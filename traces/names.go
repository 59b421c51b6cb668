package traces

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/wlab/wlab/internal/memory"
	"github.com/wlab/wlab/internal/spill"
)

// Names maps the ids of a column to text.
type Names struct {
	// The text is laid out as in an Arrow string array. One that passes 2 GiB has
	// the 64-bit offsets of a large string array in their place.
	offsets     []int32
	wideOffsets []int64
	data        []byte
}

// mostNarrowText is the most text that 32-bit offsets reach. Tests lower it.
var mostNarrowText int64 = math.MaxInt32

// Len returns the number of distinct ids.
func (n Names) Len() int { return max(len(n.offsets)+len(n.wideOffsets)-1, 0) }

// At returns the name of id.
func (n Names) At(id int32) string { return string(n.bytes(id)) }

func (n Names) bytes(id int32) []byte {
	if n.wideOffsets != nil {
		return n.data[n.wideOffsets[id]:n.wideOffsets[id+1]]
	}
	return n.data[n.offsets[id]:n.offsets[id+1]]
}

func (n Names) valid() bool {
	return (spans(n.offsets, n.data) || spans(n.wideOffsets, n.data)) && utf8.Valid(n.data)
}

func spans[T int32 | int64](offsets []T, data []byte) bool {
	return len(offsets) > 0 && offsets[0] == 0 && slices.IsSorted(offsets) && int64(offsets[len(offsets)-1]) == int64(len(data))
}

func storeNames(ctx context.Context, store *spill.Store, numberings map[Columns]*numbering, tables *Tables) (map[Columns]Names, error) {
	type extents struct{ offsets, wideOffsets, data spill.Extent }
	stored := map[Columns]extents{}
	for column, numbering := range numberings {
		namer := *tables.namers()[column]
		if namer == nil {
			namer = func(dst []byte, id int32) []byte { return strconv.AppendInt(dst, int64(id), 10) }
		}
		offsets, data, err := appendNames(ctx, store, numbering, namer)
		if err != nil {
			return nil, fmt.Errorf("names of %s: %w", column, err)
		}
		if data.Len > mostNarrowText {
			stored[column] = extents{wideOffsets: spill.Append(store, offsets), data: data}
			continue
		}
		narrow := memory.Allocate[int32](len(offsets))
		for i, offset := range offsets {
			narrow[i] = int32(offset)
		}
		stored[column] = extents{offsets: spill.Append(store, narrow), data: data}
	}
	if err := store.Seal(); err != nil {
		return nil, err
	}
	names := map[Columns]Names{}
	for column, e := range stored {
		names[column] = Names{spill.View[int32](store, e.offsets), spill.View[int64](store, e.wideOffsets), spill.View[byte](store, e.data)}
	}
	return names, nil
}

func appendNames(ctx context.Context, store *spill.Store, ids *numbering, namer Namer) (offsets []int64, data spill.Extent, err error) {
	const textAtOnce = 256 << 10
	data.Offset = store.Size()
	offsets = memory.Allocate[int64](int(ids.count) + 1)[:1]
	var name, text []byte
	for id := range ids.count {
		name = namer(name[:0], ids.givenID(id))
		if !utf8.Valid(name) {
			return nil, data, fmt.Errorf("%q is not valid UTF-8", name)
		}
		data.Len += int64(len(name))
		if text, offsets = append(text, name...), append(offsets, data.Len); len(text) < textAtOnce && id < ids.count-1 {
			continue
		}
		if _, err := store.Write(text); err != nil || ctx.Err() != nil {
			return nil, data, cmp.Or(err, ctx.Err())
		}
		text = text[:0]
	}
	return offsets, data, nil
}

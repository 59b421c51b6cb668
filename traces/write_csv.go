package traces

import (
	"io"
	"strconv"
	"time"

	"github.com/wlab/wlab/internal/text"
)

func writeCSV(t *Trace, w io.Writer) error {
	if _, err := io.WriteString(w, t.columns.String()+"\n"); err != nil {
		return err
	}
	fields := t.columns.fields()
	cells := make([][]string, len(fields))
	for i, f := range fields {
		cells[i] = mapNames(t.names[f.column], text.CSVCell)
	}
	return writeRows(t, w, func(dst []byte, b *Batch, row int) []byte {
		for i, f := range fields {
			switch value := f.values.at(b, row); {
			case named.Has(f.column):
				dst = append(dst, cells[i][value]...)
			case f.column == Time:
				dst = time.UnixMicro(value).UTC().AppendFormat(dst, time.RFC3339Nano)
			case value == 0 && (Status | Duration | Lifetime).Has(f.column): // unknown
			case (Duration | Lifetime).Has(f.column):
				dst = strconv.AppendFloat(dst, f.seconds(value), 'f', -1, 64)
			default:
				dst = strconv.AppendInt(dst, value, 10)
			}
			dst = append(dst, ',')
		}
		dst[len(dst)-1] = '\n'
		return dst
	})
}

// seconds converts a duration or lifetime for the formats that hold seconds.
func (f field) seconds(micros int64) float64 {
	switch {
	case f.column == Lifetime && micros == Uncacheable:
		return -1
	case f.column == Lifetime && micros == AlwaysStale:
		return 0
	}
	return float64(micros) / 1e6
}

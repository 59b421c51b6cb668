package traces

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"
)

// writeLog writes Combined Log Format. That keeps whole seconds, and has no
// place for an object's size, the site or a duration. A trace with ranges or
// lifetimes gets further fields, as an nginx would log them.
func writeLog(t *Trace, w io.Writer) error {
	targets := logTargets(t.names[Object])
	clients := mapNames(t.names[Client], logWord)
	methods := mapNames(t.names[Method], logWord)
	extended, verdicts := t.columns&(Offset|Lifetime) != 0, mapNames(t.names[Cache], logEscape)
	var stamp []byte
	var stamped int64
	return writeRows(t, w, func(dst []byte, b *Batch, row int) []byte {
		when := time.UnixMicro(valueAt(b.Time, row))
		if stamp == nil || when.Unix() != stamped {
			stamp, stamped = when.UTC().AppendFormat(stamp[:0], ` - - [02/Jan/2006:15:04:05 -0700] "`), when.Unix()
		}
		status, sent := logResponse(b, row)
		dst = append(dst, nameAt(clients, b.Client, row, "0.0.0.0")...)
		dst = append(dst, stamp...)
		dst = append(dst, nameAt(methods, b.Method, row, "GET")...)
		dst = append(dst, ' ')
		dst = append(dst, targets[b.Object[row]]...)
		dst = append(dst, ` HTTP/1.1" `...)
		if status == NoResponse {
			dst = append(dst, "000"...)
		} else {
			dst = strconv.AppendInt(dst, status, 10)
		}
		dst = append(dst, ' ')
		dst = strconv.AppendInt(dst, sent, 10)
		if dst = append(dst, ` "-" "-"`...); extended {
			dst = appendCacheFields(dst, b, row, verdicts)
		}
		return append(dst, '\n')
	})
}

// appendCacheFields adds the verdict, Cache-Control and Content-Range, each if
// the trace has its column.
func appendCacheFields(dst []byte, b *Batch, row int, verdicts []string) []byte {
	if b.Cache != nil {
		dst = append(append(append(dst, ` "`...), nameAt(verdicts, b.Cache, row, "-")...), '"')
	}
	if b.Lifetime != nil {
		switch lifetime := b.Lifetime[row]; lifetime {
		case 0:
			dst = append(dst, ` "-"`...)
		case Uncacheable:
			dst = append(dst, ` "no-store"`...)
		default:
			dst = append(strconv.AppendInt(append(dst, ` "max-age=`...), (lifetime+500_000)/1e6, 10), '"')
		}
	}
	if b.Offset == nil {
		return dst
	}
	status, sent := logResponse(b, row)
	if status != partialContent || sent == 0 || b.Offset[row] == UnknownOffset {
		return append(dst, ` "-"`...)
	}
	dst = strconv.AppendInt(append(dst, ` "bytes `...), b.Offset[row], 10)
	dst = strconv.AppendInt(append(dst, '-'), b.Offset[row]+sent-1, 10)
	if b.Size == nil {
		return append(dst, `/*"`...)
	}
	return append(strconv.AppendInt(append(dst, '/'), b.Size[row], 10), '"')
}

// logResponse calls a part of an object a 206, so that a reader does not take
// the part for the object's size.
func logResponse(b *Batch, row int) (status, sent int64) {
	status, sent = 200, valueAt(b.Size, row)
	if b.Bytes != nil {
		if b.Bytes[row] < sent {
			status = partialContent
		}
		sent = b.Bytes[row]
	}
	return cmp.Or(int64(valueAt(b.Status, row)), status), sent
}

func valueAt[T int8 | int16 | int64](column []T, row int) T {
	if column == nil {
		return 0
	}
	return column[row]
}

func nameAt(names []string, ids []int32, row int, unknown string) string {
	if ids == nil {
		return unknown
	}
	return cmp.Or(names[ids[row]], unknown)
}

// logTargets turns keys into request targets. Keys that are not paths, such as
// block numbers, get a leading slash, unless that could merge two of them.
func logTargets(objects Names) []string {
	targets := mapNames(objects, logEscape)
	isTarget := func(s string) bool { return strings.HasPrefix(s, "/") || strings.Contains(s, "://") }
	if !slices.ContainsFunc(targets, isTarget) {
		for id := range targets {
			targets[id] = "/" + targets[id]
		}
	}
	return targets
}

func logWord(s string) string { return strings.ReplaceAll(logEscape(s), " ", `\x20`) }

// logEscape escapes what would end a field or a line. Escapes that a server
// wrote are part of the key and stay as they are.
func logEscape(s string) string {
	var out strings.Builder
	for i := 0; i < len(s); i++ {
		switch c := s[i]; {
		case c == '\\' && i+1 < len(s) && s[i+1] > ' ':
			out.WriteString(s[i : i+2])
			i++
		case c < ' ' || c == '"' || c == '\\' || c == 0x7f:
			fmt.Fprintf(&out, `\x%02x`, c)
		default:
			out.WriteByte(c)
		}
	}
	return out.String()
}

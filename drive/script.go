package drive

import (
	"fmt"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/wlab/wlab/internal/objectkey"
	"github.com/wlab/wlab/traces"
)

// longLifetime, a year in seconds, is served where the trace gives none.
const longLifetime = 365 * 24 * 3600

// script turns the rows of a trace into HTTP requests and their answers. A
// request is known by its position in the trace.
type script struct {
	trace   *traces.Trace
	starts  []int64          // the position of each batch's first row
	targets []string         // by object
	objects map[string]int32 // by target
	speed   float64          // by which lifetimes are divided
}

// request is what a viewer asks for, and what the origin would answer.
type request struct {
	object        int32
	size          int64
	first, length int64 // the bytes wanted
	status        int
	lifetime      int64 // as in a trace, but scaled and in whole seconds
}

func newScript(t *traces.Trace, speed float64) *script {
	s := &script{trace: t, speed: speed}
	if speed == FlatOut {
		s.speed = 1
	}
	var position int64
	for _, b := range t.Batches() {
		s.starts = append(s.starts, position)
		position += int64(b.Len())
	}
	s.targets, s.objects = requestTargets(t.Names(traces.Object))
	return s
}

// requestTargets gives each object a path of its own. Where keys name several
// hosts, the host becomes the first folder.
func requestTargets(names traces.Names) ([]string, map[string]int32) {
	firstHost, _, _ := objectkey.Split(names.At(0))
	severalHosts := false
	for id := range int32(names.Len()) {
		host, _, _ := objectkey.Split(names.At(id))
		severalHosts = severalHosts || host != firstHost
	}
	targets, objects := make([]string, names.Len()), make(map[string]int32, names.Len())
	for id := range int32(names.Len()) {
		host, path, query := objectkey.Split(names.At(id))
		if severalHosts {
			path = host + path
		}
		target := escape("/" + strings.TrimPrefix(path, "/") + query)
		for _, taken := objects[target]; taken; _, taken = objects[target] {
			target = "/" + strconv.Itoa(int(id)) + target
		}
		targets[id], objects[target] = target, id
	}
	return targets, objects
}

// escape encodes what may not stand in a request line or in a log's quotes.
func escape(target string) string {
	var out strings.Builder
	for i := range len(target) {
		if c := target[i]; c <= ' ' || c >= 0x7f || c == '"' || c == '\\' || c == '#' || c == '%' && !startsEscape(target[i:]) {
			fmt.Fprintf(&out, "%%%02X", c)
		} else {
			out.WriteByte(c)
		}
	}
	return out.String()
}

func startsEscape(s string) bool {
	if len(s) < 3 {
		return false
	}
	c, err := strconv.ParseUint(s[1:3], 16, 8)
	return err == nil && c != 0
}

// sendable returns the test for the requests that are sent: the viewers' GETs.
func (s *script) sendable() func(b *traces.Batch, row int) bool {
	methods := s.trace.Names(traces.Method)
	isGet := make([]bool, methods.Len())
	for id := range isGet {
		method := methods.At(int32(id))
		isGet[id] = method == "" || strings.EqualFold(method, http.MethodGet)
	}
	return func(b *traces.Batch, row int) bool {
		return (b.Method == nil || isGet[b.Method[row]]) && (b.Tier == nil || b.Tier[row] == traces.ViewerTier)
	}
}

func (s *script) row(position int64) (*traces.Batch, int) {
	index, exact := slices.BinarySearch(s.starts, position)
	if !exact {
		index--
	}
	return &s.trace.Batches()[index], int(position - s.starts[index])
}

func (s *script) request(position int64) request {
	b, row := s.row(position)
	r := request{object: b.Object[row], size: 1, status: http.StatusOK, lifetime: longLifetime * 1e6}
	if b.Size != nil {
		r.size = b.Size[row]
	}
	r.length = r.size
	sent, status := r.size, 0
	if b.Bytes != nil {
		sent = b.Bytes[row]
	}
	if b.Status != nil {
		status = int(b.Status[row])
	}
	switch {
	case sent > 0 && (status == http.StatusPartialContent || status == 0 && sent < r.size):
		if b.Offset != nil {
			r.first = min(max(b.Offset[row], 0), r.size-1)
		}
		r.status, r.length = http.StatusPartialContent, min(sent, r.size-r.first)
	case status == http.StatusNotModified:
		r.status, r.length = status, 0
	case status == http.StatusNoContent:
		r.status, r.length, r.lifetime = status, 0, traces.Uncacheable
	case status >= 300 && status < 600:
		r.status, r.length, r.lifetime = status, max(sent, 0), traces.Uncacheable
	}
	if b.Lifetime != nil && b.Lifetime[row] != 0 {
		r.lifetime = s.scale(b.Lifetime[row])
	}
	return r
}

// isContent reports whether a status is that of the object itself, or of a part of it.
func isContent(status int) bool {
	return status == http.StatusOK || status == http.StatusPartialContent || status == http.StatusNotModified
}

// scale speeds up a lifetime, to the whole seconds that HTTP can express.
func (s *script) scale(lifetime int64) int64 {
	if lifetime <= traces.AlwaysStale {
		return lifetime
	}
	return int64(min(max(math.Round(float64(lifetime)/1e6/s.speed), 1), math.MaxInt32)) * 1e6
}

// distorts reports whether rounding changes a request's lifetime by over a tenth.
func (s *script) distorts(position int64) bool {
	b, row := s.row(position)
	if b.Lifetime == nil || b.Lifetime[row] <= traces.AlwaysStale {
		return false
	}
	exact := float64(b.Lifetime[row]) / s.speed
	return exact < 10e6 && math.Abs(float64(s.scale(b.Lifetime[row]))-exact) > exact/10
}

func (r request) cacheControl() string {
	switch r.lifetime {
	case 0:
		return "-"
	case traces.Uncacheable:
		return "private, no-store"
	case traces.AlwaysStale:
		return "no-cache"
	}
	return "public, max-age=" + strconv.FormatInt(r.lifetime/1e6, 10)
}

func (r request) entityTag() string { return `"wlab-` + strconv.FormatInt(r.size, 10) + `"` }

func (r request) byteRange() string { return fmt.Sprintf("bytes=%d-%d", r.first, r.first+r.length-1) }

func contentRange(first, length, size int64) string {
	return fmt.Sprintf("bytes %d-%d/%d", first, first+length-1, size)
}

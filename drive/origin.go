package drive

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
)

const (
	// requestHeader carries a request's position through the cache to the origin.
	requestHeader = "X-Wlab-Request"
	// fetchHeader names the run and the request for which the origin made a response.
	fetchHeader = "X-Wlab-Fetch"
)

// content is what every body repeats. It is random so that it does not
// compress, and its length is prime so that a misplaced range shows.
var content = sync.OnceValue(func() []byte {
	data := make([]byte, 262_139)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
})

// contentAt returns up to length bytes of a body, from the given offset on.
func contentAt(offset, length int64) []byte {
	rest := content()[offset%int64(len(content())):]
	return rest[:min(length, int64(len(rest)))]
}

// fetches is what the origin did on behalf of one request.
type fetches struct {
	bytes       int64 // sent in all
	wanted      int64 // of them, within the viewer's range
	body        bool  // it answered with a body at least once
	start       bool  // and that held the first byte that the viewer wanted
	revalidated bool  // it answered 304
}

// origin answers the cache, and notes for which request it was asked.
type origin struct {
	script *script
	run    string // tells this run's responses from those that the cache held before
	prefix string // the target's path

	latest []atomic.Int64 // by object: one more than the position of its last request

	mu      sync.Mutex
	fetches []fetches // by position
	asked   int64
}

func newOrigin(s *script, prefix string) *origin {
	return &origin{
		script: s, prefix: prefix, run: strconv.FormatUint(rand.Uint64(), 36) + "-",
		latest: make([]atomic.Int64, len(s.targets)), fetches: make([]fetches, s.trace.Len()),
	}
}

// cause returns the request that made the cache ask. For a cache that does not
// pass headers on, that is the last request for the same URL.
func (o *origin) cause(r *http.Request) (position int64, known bool) {
	position, err := strconv.ParseInt(r.Header.Get(requestHeader), 10, 64)
	if err == nil {
		return position, position >= 0 && position < int64(len(o.fetches))
	}
	object, known := o.script.objects[strings.TrimPrefix(r.RequestURI, o.prefix)]
	position = o.latest[object].Load() - 1
	return position, known && position >= 0
}

func (o *origin) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	header := w.Header()
	position, known := o.cause(r)
	if !known {
		header.Set("Cache-Control", "no-store")
		if r.URL.Path != "/" { // A health check of / succeeds.
			w.WriteHeader(http.StatusNotFound)
		}
		return
	}
	want := o.script.request(position)
	header.Set("Cache-Control", want.cacheControl())
	header.Set("Content-Type", "application/octet-stream")
	header.Set(fetchHeader, o.run+strconv.FormatInt(position, 10))
	status, first, length := want.status, int64(0), want.length
	if isContent(status) {
		status, first, length = negotiate(r.Header, header, want)
	}
	// The note comes before the answer, so that it is there once the viewer has that.
	o.note(position, func(f *fetches) {
		if status == http.StatusNotModified {
			f.revalidated = true
			return
		}
		f.body, f.start = true, f.start || first <= want.first
		f.wanted += max(min(first+length, want.first+want.length)-max(first, want.first), 0)
		f.bytes += length
	})
	if status != http.StatusNotModified && status != http.StatusNoContent {
		header.Set("Content-Length", strconv.FormatInt(length, 10))
	}
	w.WriteHeader(status)
	for length > 0 {
		n, err := w.Write(contentAt(first, length))
		if first, length = first+int64(n), length-int64(n); err != nil {
			o.note(position, func(f *fetches) { f.bytes -= length })
			return
		}
	}
}

func (o *origin) note(position int64, change func(*fetches)) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.asked++
	change(&o.fetches[position])
}

// negotiate answers the conditions and the range of the cache's own request,
// which need not be the viewer's.
func negotiate(asked, answer http.Header, want request) (status int, first, length int64) {
	tag := want.entityTag()
	answer.Set("Etag", tag)
	answer.Set("Accept-Ranges", "bytes")
	if strings.Contains(asked.Get("If-None-Match"), tag) {
		return http.StatusNotModified, 0, 0
	}
	first, last, ok := parseRange(asked.Get("Range"), want.size)
	if condition := asked.Get("If-Range"); !ok || condition != "" && condition != tag {
		return http.StatusOK, 0, want.size
	}
	if first >= want.size {
		answer.Set("Content-Range", fmt.Sprintf("bytes */%d", want.size))
		return http.StatusRequestedRangeNotSatisfiable, 0, 0
	}
	length = min(last, want.size-1) - first + 1
	answer.Set("Content-Range", contentRange(first, length, want.size))
	return http.StatusPartialContent, first, length
}

// parseRange reads a single range. A server may ignore any other (RFC 9110, 14.2).
func parseRange(value string, size int64) (first, last int64, ok bool) {
	value, inBytes := strings.CutPrefix(value, "bytes=")
	from, to, hasDash := strings.Cut(value, "-")
	if !inBytes || !hasDash {
		return 0, 0, false
	}
	first, firstErr := strconv.ParseInt(from, 10, 64)
	last, lastErr := strconv.ParseInt(to, 10, 64)
	switch {
	case from == "":
		return max(size-last, 0), size - 1, lastErr == nil && last > 0
	case to == "":
		return first, size - 1, firstErr == nil
	}
	return first, last, firstErr == nil && lastErr == nil && first <= last
}

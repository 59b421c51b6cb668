package drive_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/wlab/wlab/drive"
	"github.com/wlab/wlab/ingest"
	"github.com/wlab/wlab/traces"
)

// row is one request of a test's trace. Without bytes it asks for the whole object.
type row struct {
	seconds, lifetime   float64
	key, method         string
	size, offset, bytes int64
	status              int16
}

const private = -1 // as a row's lifetime

func build(t *testing.T, rows []row) *traces.Trace {
	t.Helper()
	var b traces.Batch
	var names []string
	ids := map[string]int32{}
	id := func(name string) int32 {
		if _, ok := ids[name]; !ok {
			ids[name], names = int32(len(names)), append(names, name)
		}
		return ids[name]
	}
	for _, r := range rows {
		if r.bytes > 0 && r.status == 0 {
			r.status = 206
		} else if r.status == 0 {
			r.bytes, r.status = r.size, 200
		}
		b.Time, b.Object, b.Method = append(b.Time, int64(r.seconds*1e6)), append(b.Object, id(r.key)), append(b.Method, id(r.method))
		b.Size, b.Offset, b.Bytes = append(b.Size, r.size), append(b.Offset, r.offset), append(b.Bytes, r.bytes)
		b.Status, b.Lifetime = append(b.Status, r.status), append(b.Lifetime, max(int64(r.lifetime*1e6), traces.Uncacheable))
	}
	builder := traces.NewBuilder(0)
	defer builder.Discard()
	check(t, builder.Add(&b))
	name := func(dst []byte, id int32) []byte { return append(dst, names[id]...) }
	trace, err := builder.Finish(t.Context(), traces.Tables{Object: name, Method: name})
	check(t, err)
	t.Cleanup(func() { _ = trace.Close() })
	return trace
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	check(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func logOf(t *testing.T, r *drive.Result) string {
	t.Helper()
	var log bytes.Buffer
	check(t, r.WriteLog(&log))
	return log.String()
}

func readLog(t *testing.T, log string) *traces.Trace {
	t.Helper()
	path := filepath.Join(t.TempDir(), "measured.log")
	check(t, os.WriteFile(path, []byte(log), 0o666))
	trace, _, err := ingest.Read(t.Context(), []string{path}, ingest.Options{Strict: true})
	check(t, err)
	t.Cleanup(func() { _ = trace.Close() })
	return trace
}

func wantWarning(t *testing.T, r *drive.Result, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(r.Warnings, "\n"), part) {
		t.Errorf("no warning holds %q: %q", part, r.Warnings)
	}
}

// popular draws a rank below n by Zipf's law with an exponent of 0.8.
func popular(random *rand.Rand, n int) int { return int(float64(n) * math.Pow(random.Float64(), 5)) }

// sizeOf draws an object's size from a lognormal law, the same each time.
func sizeOf(object int, median, sigma float64) int64 {
	return 1 + int64(median*math.Exp(sigma*rand.New(rand.NewPCG(uint64(object), 7)).NormFloat64()))
}

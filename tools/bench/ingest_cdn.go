package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/klauspost/compress/gzip"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
)

var duckdb = newPeer("duckdb", "DuckDB at `PATH`, or any program that runs the SQL after -c with it")

func init() {
	register(suite{"ingest-json", "Cloudflare JSON, plain and as 200 gzip files, to Arrow beside DuckDB", ingestJSON})
	register(suite{"ingest-keys", "a combined log with many distinct URLs to Arrow beside mawk", ingestKeys})
}

// cdnRequest is a request of a made-up CDN with a long tail of long URLs.
type cdnRequest struct {
	time        time.Time
	client, url string
	bytes       int64
	verdict     string
}

// cdnRequests gives about one distinct URL for four requests.
type cdnRequests struct {
	random      *rand.Rand
	made, total int64
}

func newCDNRequests(total int64) *cdnRequests {
	return &cdnRequests{random: rand.New(rand.NewPCG(1, 2)), total: total}
}

func (c *cdnRequests) next() cdnRequest {
	c.made++
	object := uint64(math.Pow(c.random.Float64(), 8) * float64(c.total))
	hash, client := object*0x9e3779b97f4a7c15, c.random.IntN(1<<17)
	return cdnRequest{
		time:    time.Date(2025, 3, 3, 0, 0, 0, 0, time.UTC).Add(24 * time.Hour / time.Duration(c.total) * time.Duration(c.made)),
		client:  fmt.Sprintf("10.%d.%d.%d", client>>16, client>>8&255, client&255),
		url:     fmt.Sprintf("/media/%04x/%016x/segment-%d.m4s?v=%d", hash>>48, hash, object, hash>>60),
		bytes:   int64(500 + hash>>44),
		verdict: []string{"miss", "hit", "hit", "hit"}[c.random.IntN(4)],
	}
}

const benchAgent = "Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/133.0.0.0 Safari/537.36"

func (c *cdnRequests) writeCombined(w io.Writer, lines int64) (err error) {
	for i := int64(0); i < lines && err == nil; i++ {
		r := c.next()
		_, err = fmt.Fprintf(w, `%s - - [%s] "GET %s HTTP/1.1" 200 %d "-" "%s" %s`+"\n", r.client, r.time.Format(clockLayout), r.url, r.bytes, benchAgent, r.verdict)
	}
	return err
}

func (c *cdnRequests) writeCloudflare(w io.Writer, lines int64) (err error) {
	const line = `{"CacheCacheStatus":"%s","ClientCountry":"de","ClientIP":"%s","ClientRequestHost":"cdn.example.com","ClientRequestMethod":"GET",` +
		`"ClientRequestProtocol":"HTTP/2","ClientRequestURI":"%s","ClientRequestUserAgent":"%s","EdgeColoCode":"FRA","EdgeEndTimestamp":%d,` +
		`"EdgeResponseBodyBytes":%d,"EdgeResponseBytes":%d,"EdgeResponseStatus":200,"EdgeStartTimestamp":%d,"RayID":"%016x"}` + "\n"
	for i := int64(0); i < lines && err == nil; i++ {
		r := c.next()
		_, err = fmt.Fprintf(w, line, r.verdict, r.client, r.url, benchAgent, r.time.UnixNano()+7e6, r.bytes, r.bytes+400, r.time.UnixNano(), c.random.Uint64())
	}
	return err
}

// writeGzipFolder deals the lines out in order, as Logpush does.
func writeGzipFolder(folder string, lines, files int64) error {
	partial := folder + ".partial"
	if err := os.MkdirAll(partial, 0o777); err != nil {
		return err
	}
	requests := newCDNRequests(lines)
	for i := range files {
		err := atomicfile.Write(filepath.Join(partial, fmt.Sprintf("%03d.json.gz", i)), func(w io.Writer) error {
			packed := gzip.NewWriter(w)
			if err := requests.writeCloudflare(packed, (i+1)*lines/files-i*lines/files); err != nil {
				return err
			}
			return packed.Close()
		})
		if err != nil {
			return err
		}
	}
	return os.Rename(partial, folder)
}

func ingestJSON(ctx context.Context, b *bench) error {
	const files = 200
	count := b.requests(2_000_000)
	plain, err := b.input(fmt.Sprintf("cloudflare-%d.json", count), func(path string) error {
		return atomicfile.Write(path, func(w io.Writer) error { return newCDNRequests(count).writeCloudflare(w, count) })
	})
	if err != nil {
		return err
	}
	folder, err := b.input(fmt.Sprintf("cloudflare-%d", count), func(path string) error { return writeGzipFolder(path, count, files) })
	if err != nil {
		return err
	}
	b.table(fmt.Sprintf("%s lines of Cloudflare JSON. DuckDB sorts the fields that wlab reads into Parquet.", units.Count(count)),
		"input", "wlab", "CPU time", "DuckDB", "CPU time", "speed-up")
	for _, in := range []struct{ name, path, pattern string }{{"one file", plain, plain}, {fmt.Sprint(files, " gzip files"), folder, folder + "/*.gz"}} {
		sql := fmt.Sprintf("COPY (SELECT EdgeStartTimestamp, ClientRequestHost || ClientRequestURI AS object, EdgeResponseBodyBytes, EdgeResponseBytes, "+
			"ClientIP, EdgeColoCode, ClientRequestMethod, EdgeResponseStatus, CacheCacheStatus FROM read_ndjson('%s') ORDER BY 1) TO 'duckdb.parquet'", in.pattern)
		timings, err := b.compare(ctx, b.ingestCommand(in.path), command{duckdb.path, "-c", sql})
		if err != nil {
			return err
		}
		ours, theirs := timings[0], timings[1]
		if err := checkRequests(ours, count); err != nil {
			return err
		}
		b.row(in.name, seconds(ours.wall), seconds(ours.cpu), seconds(theirs.wall), seconds(theirs.cpu), speedUp(theirs, ours))
	}
	return nil
}

func ingestKeys(ctx context.Context, b *bench) error {
	count := b.requests(4_000_000)
	log, err := b.input(fmt.Sprintf("cdn-%d.log", count), func(path string) error {
		return atomicfile.Write(path, func(w io.Writer) error { return newCDNRequests(count).writeCombined(w, count) })
	})
	if err != nil {
		return err
	}
	return b.ingestBesideMawk(ctx, fmt.Sprintf("A combined log of %s lines with verdicts, a quarter of them for new URLs.", units.Count(count)), log, count)
}

// ingestBesideMawk leaves mawk's row empty if there is no mawk.
func (b *bench) ingestBesideMawk(ctx context.Context, caption, log string, count int64, others ...namedTiming) error {
	mawk, _ := exec.LookPath("mawk")
	timings, err := b.compare(ctx, b.ingestCommand(log), append(b.ingestCommand(log), "--jobs", "1"), command{mawk, "{c[$7]++}", log})
	if err != nil {
		return err
	}
	rows := []namedTiming{{"wlab ingest, to Arrow", timings[0]}, {"the same with --jobs 1", timings[1]}, {"`mawk '{c[$7]++}'`", timings[2]}}
	b.table(caption, "program", "time", "CPU time", "rate", "wlab's speed-up")
	for _, t := range append(rows, others...) {
		b.row(t.name, seconds(t.wall), seconds(t.cpu), perSecond(count, t.timing), speedUp(t.timing, timings[0]))
	}
	return checkRequests(timings[0], count)
}

type namedTiming struct {
	name string
	timing
}

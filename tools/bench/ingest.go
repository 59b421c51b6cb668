package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/wlab/wlab/internal/atomicfile"
	"github.com/wlab/wlab/internal/units"
)

var goaccess = newPeer("goaccess", "GoAccess at `PATH`")

func init() {
	register(suite{"ingest", "a combined log to Arrow beside mawk and GoAccess; needs WLAB_CORPUS", ingestCore})
	register(suite{"ingest-scale", "time and heap as the log grows tenfold, in order or not; needs WLAB_CORPUS", ingestScale})
}

const (
	blogLog     = "logs/blog-2016.log.zst"
	tenBlogs    = 2_066_250
	blogSpan    = 40 * 24 * time.Hour
	clockLayout = "02/Jan/2006:15:04:05 -0700"
)

// lineOrder says what becomes of the times when the blog's log is repeated.
type lineOrder string

const (
	repeatedAsIs lineOrder = "repeated"
	inOrder      lineOrder = "ordered"
	shuffled     lineOrder = "shuffled"
)

// blogLines makes a log of that many lines by repeating the blog's.
func (b *bench) blogLines(count int64, order lineOrder) (string, error) {
	return b.input(fmt.Sprintf("blog-%d-%s.log", count, order), func(path string) error {
		lines, err := readBlog()
		if err != nil {
			return err
		}
		return atomicfile.Write(path, func(w io.Writer) error { return repeatLines(w, lines, count, order) })
	})
}

func readBlog() ([][]byte, error) {
	corpus := os.Getenv("WLAB_CORPUS")
	if corpus == "" {
		return nil, errors.New("set WLAB_CORPUS to the folder that holds " + blogLog)
	}
	file, err := os.Open(filepath.Join(corpus, blogLog))
	if err != nil {
		return nil, err
	}
	defer file.Close()
	decoder, err := zstd.NewReader(file)
	if err != nil {
		return nil, err
	}
	defer decoder.Close()
	log, err := io.ReadAll(decoder)
	return bytes.SplitAfter(bytes.TrimSuffix(log, []byte("\n")), []byte("\n")), err
}

func repeatLines(w io.Writer, lines [][]byte, count int64, order lineOrder) error {
	random := rand.New(rand.NewPCG(1, 2))
	start, step := time.Date(2016, 2, 20, 0, 0, 0, 0, time.UTC), blogSpan/time.Duration(len(lines))
	var line []byte
	for i := range count {
		line = append(append(line[:0], bytes.TrimSuffix(lines[i%int64(len(lines))], []byte("\n"))...), '\n')
		if position := i; order != repeatedAsIs {
			if order == shuffled {
				position = random.Int64N(count)
			}
			start.Add(time.Duration(position)*step).AppendFormat(line[:bytes.IndexByte(line, '[')+1], clockLayout)
		}
		if _, err := w.Write(line); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) ingestCommand(log string) command {
	return command{b.wlab, "ingest", log, "-o", b.path("ingested.arrow"), "--json"}
}

// checkRequests makes sure that wlab did the whole job.
func checkRequests(t timing, want int64) error {
	var result struct{ Requests int64 }
	if err := json.Unmarshal(t.stdout, &result); err != nil || result.Requests == want {
		return err
	}
	return fmt.Errorf("wlab read %d requests of %d", result.Requests, want)
}

func ingestCore(ctx context.Context, b *bench) error {
	count := b.requests(tenBlogs)
	log, err := b.blogLines(count, repeatedAsIs)
	if err != nil {
		return err
	}
	// GoAccess takes so long that one run is enough.
	slow, err := b.measure(ctx, command{goaccess.path, log, "--log-format=COMBINED", "--no-global-config", "--no-progress", "-o", b.path("goaccess.json")})
	if err != nil {
		return err
	}
	caption := fmt.Sprintf("The blog's combined log, repeated to %s lines.", units.Count(count))
	return b.ingestBesideMawk(ctx, caption, log, count, namedTiming{"GoAccess", slow})
}

func ingestScale(ctx context.Context, b *bench) error {
	most := b.requests(10 * tenBlogs)
	b.table("The blog's combined log, repeated with new times, to Arrow.", "times", "lines", "time", "rate", "heap")
	for _, order := range []lineOrder{inOrder, shuffled} {
		for _, count := range []int64{max(most/10, 1), most} {
			log, err := b.blogLines(count, order)
			if err != nil {
				return err
			}
			timings, err := b.compare(ctx, b.ingestCommand(log))
			if err != nil {
				return err
			}
			t := timings[0]
			// The large logs take gigabytes each.
			if err := errors.Join(checkRequests(t, count), os.Remove(log)); err != nil {
				return err
			}
			b.row(string(order), units.Count(count), seconds(t.wall), perSecond(count, t), mebibytes(t.heap))
		}
	}
	return nil
}

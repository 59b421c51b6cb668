package main

import (
	"bufio"
	"context"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat/distuv"
)

// cdnLog is a day of an imagined CDN in Combined Log Format, with verdicts. Its
// signed URLs are 120 bytes long, and its sizes log-normal around 20 KiB. A
// request that is not for a new URL is for a recent one or an evergreen.
type cdnLog struct{ lines, urls int64 }

func (c cdnLog) write(w io.Writer) error {
	out, random := bufio.NewWriterSize(w, 1<<20), rand.New(rand.NewPCG(3, 4))
	sizes := make([]int64, 1<<16)
	for i := range sizes {
		sizes[i] = 1 + int64(20480*math.Exp(1.8*distuv.UnitNormal.Quantile((float64(i)+0.5)/float64(len(sizes)))))
	}
	var line, stamp []byte
	var born, stamped int64
	for i := range c.lines {
		url, verdict := born, "MISS"
		if born*c.lines <= i*c.urls {
			born++
		} else if back := int64(math.Pow(float64(born), random.Float64())); random.IntN(2) == 0 {
			url, verdict = back-1, "HIT"
		} else if url = born - back; back < c.urls/20 {
			verdict = "HIT"
		}
		if second := 1_700_006_400 + i*86_400/c.lines; second != stamped {
			stamp, stamped = time.Unix(second, 0).UTC().AppendFormat(stamp[:0], ` - - [02/Jan/2006:15:04:05 -0700] "GET `), second
		}
		client, hash := random.Int64N(1<<16), uint64(url+1)*0x9e3779b97f4a7c15
		line = strconv.AppendInt(append(strconv.AppendInt(append(line[:0], "10.0."...), client>>8, 10), '.'), client&255, 10)
		line = append(append(line, stamp...), "/assets/images/catalogue/"...)
		line = appendHex(append(appendHex(line, uint64(url)), ".jpg?signature="...), hash)
		line = appendHex(appendHex(appendHex(line, hash*3), hash*5), hash*7)
		line = strconv.AppendInt(append(line, ` HTTP/1.1" 200 `...), sizes[(hash^hash>>29)*0xbf58476d1ce4e5b9>>48], 10)
		line = append(append(append(line, ` "-" "-" `...), verdict...), '\n')
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	return out.Flush()
}

func appendHex(dst []byte, n uint64) []byte {
	for shift := 60; shift >= 0; shift -= 4 {
		dst = append(dst, "0123456789abcdef"[n>>shift&15])
	}
	return dst
}

// measureOn runs a command that reads the log from standard input.
func (b *bench) measureOn(ctx context.Context, log cdnLog, c command) (timing, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return timing{}, err
	}
	defer reader.Close()
	go func() {
		_ = log.write(writer) // It fails only if the command has, which is reported.
		_ = writer.Close()
	}()
	piped := *b
	piped.stdin = reader
	return piped.measure(ctx, c)
}

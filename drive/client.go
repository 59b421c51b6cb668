package drive

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// patience is how long the target may stay silent before a request fails.
const patience = 30 * time.Second

var errForeignBody = errors.New("the body is not the origin's; does the cache forward to the origin's address?")

// client is one connection to the target. It has no http.Transport, so there is
// nothing that could follow a redirect or read a proxy variable.
type client struct {
	target *url.URL
	origin *origin

	conn    net.Conn
	release func() bool // stops watching the context for conn
	reader  *bufio.Reader
	buffer  []byte
}

// answer is what came back for one request.
type answer struct {
	bytes  int64
	status int16
	source source
	old    bool // its Age header says that its lifetime is over
}

// source says for which request the origin made a response.
type source uint8

const (
	unknownSource source = iota // the cache removed the header that tells
	thisRequest
	earlierRequest
	earlierRun
)

func (c *client) connect(ctx context.Context) error {
	dialer := net.Dialer{Timeout: patience}
	if isLoopback(c.target.Hostname()) {
		dialer.Control = stayOnLoopback
	}
	port := cmp.Or(c.target.Port(), map[string]string{"http": "80", "https": "443"}[c.target.Scheme])
	conn, err := dialer.DialContext(ctx, "tcp", net.JoinHostPort(c.target.Hostname(), port))
	if err != nil {
		return err
	}
	c.conn, c.release = conn, context.AfterFunc(ctx, func() { _ = conn.Close() })
	if c.target.Scheme == "https" {
		c.conn = tls.Client(conn, &tls.Config{ServerName: c.target.Hostname()})
	}
	if c.reader == nil {
		c.reader, c.buffer = bufio.NewReaderSize(nil, 16<<10), make([]byte, 64<<10)
	}
	c.reader.Reset(c.conn)
	return nil
}

// stayOnLoopback runs before a connection is made, in case localhost is defined
// as some other machine.
func stayOnLoopback(_, address string, _ syscall.RawConn) error {
	if host, _, _ := net.SplitHostPort(address); !isLoopback(host) {
		return fmt.Errorf("%s is beyond loopback", address)
	}
	return nil
}

func (c *client) close() {
	if c.conn != nil {
		c.release()
		_ = c.conn.Close()
		c.conn = nil
	}
}

func (c *client) get(ctx context.Context, position int64) (answer, error) {
	want := c.origin.script.request(position)
	c.origin.latest[want.object].Store(position + 1)
	// A server may close an idle connection at any moment, which is no error.
	if c.conn != nil {
		if err := c.send(position, want); err != nil {
			c.close()
			if timeout, ok := errors.AsType[net.Error](err); ok && timeout.Timeout() {
				return answer{}, err
			}
		}
	}
	var err error
	if c.conn == nil {
		if err = c.connect(ctx); err == nil {
			err = c.send(position, want)
		}
	}
	var got answer
	if err == nil {
		got, err = c.receive(position, want)
	}
	if err != nil {
		c.close()
	}
	return got, err
}

// send writes a request and waits for the first byte of its answer.
func (c *client) send(position int64, want request) error {
	text := append(c.buffer[:0], "GET "...)
	text = append(append(text, c.origin.prefix...), c.origin.script.targets[want.object]...)
	text = append(append(text, " HTTP/1.1\r\nHost: "...), c.target.Host...)
	text = strconv.AppendInt(append(text, "\r\nUser-Agent: wlab\r\n"+requestHeader+": "...), position, 10)
	switch want.status {
	case http.StatusPartialContent:
		text = append(append(text, "\r\nRange: "...), want.byteRange()...)
	case http.StatusNotModified:
		text = append(append(text, "\r\nIf-None-Match: "...), want.entityTag()...)
	}
	_ = c.conn.SetDeadline(time.Now().Add(patience))
	if _, err := c.conn.Write(append(text, "\r\n\r\n"...)); err != nil {
		return err
	}
	_, err := c.reader.Peek(1)
	return err
}

func (c *client) receive(position int64, want request) (answer, error) {
	response, err := http.ReadResponse(c.reader, nil)
	for err == nil && response.StatusCode < http.StatusOK {
		response, err = http.ReadResponse(c.reader, nil)
	}
	if err != nil {
		return answer{}, err
	}
	got := answer{status: int16(response.StatusCode), source: c.source(response.Header.Get(fetchHeader), position)}
	if age, err := strconv.ParseInt(response.Header.Get("Age"), 10, 32); err == nil {
		got.old = age*1e6 >= want.lifetime
	}
	if response.StatusCode != want.status && !isContent(response.StatusCode) && got.source == unknownSource {
		return got, fmt.Errorf("status %d", response.StatusCode)
	}
	var offset int64
	if response.StatusCode == http.StatusPartialContent {
		offset = want.first
	}
	if got.bytes, err = c.readBody(response, offset); response.Close {
		c.close()
	}
	return got, err
}

func (c *client) source(stamp string, position int64) source {
	fetched, thisRun := strings.CutPrefix(stamp, c.origin.run)
	switch {
	case stamp == "":
		return unknownSource
	case !thisRun:
		return earlierRun
	case fetched == strconv.FormatInt(position, 10):
		return thisRequest
	}
	return earlierRequest
}

// readBody counts a body, and checks that it starts as the origin's does. Without
// that check, a server that never asks the origin would pass for a perfect cache.
func (c *client) readBody(response *http.Response, offset int64) (total int64, err error) {
	const checked = 64
	for {
		n, err := response.Body.Read(c.buffer)
		if total == 0 && isContent(response.StatusCode) && !bytes.HasPrefix(c.buffer[:n], contentAt(offset, int64(min(n, checked)))) {
			return 0, errForeignBody
		}
		total += int64(n)
		if err == io.EOF {
			return total, nil
		}
		if err != nil {
			return total, err
		}
		_ = c.conn.SetDeadline(time.Now().Add(patience))
	}
}

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httputil"
	"strconv"
	"time"
)

// client is one connection that speaks just enough HTTP. It shares the cores with the
// server, and net/http's client would take more of them than the server does.
type client struct {
	conn    net.Conn
	in      *bufio.Reader
	request []byte
	body    bytes.Buffer
}

func must(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func dial() *client {
	conn, err := net.Dial("tcp", fmt.Sprint("127.0.0.1:", *port))
	must(err)
	must(conn.SetDeadline(time.Now().Add(10 * time.Minute)))
	return &client{conn: conn, in: bufio.NewReader(conn)}
}

// get and post return the answer's body, which the next call overwrites.
func (c *client) get(query string) []byte {
	c.request = fmt.Appendf(c.request[:0], "GET /api/%s HTTP/1.1\r\nHost: 127.0.0.1\r\n\r\n", query)
	return c.exchange()
}

func (c *client) post(batch []byte) []byte {
	c.request = fmt.Appendf(c.request[:0], "POST /api/batches HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Length: %d\r\n\r\n%s", len(batch), batch)
	return c.exchange()
}

func (c *client) line() []byte {
	line, err := c.in.ReadSlice('\n')
	must(err)
	return bytes.TrimSpace(line)
}

func (c *client) exchange() []byte {
	_, err := c.conn.Write(c.request)
	must(err)
	status, err := strconv.Atoi(string(c.line()[len("HTTP/1.1 "):][:3]))
	must(err)
	length := int64(-1)
	for line := c.line(); len(line) > 0; line = c.line() {
		if digits, ok := bytes.CutPrefix(line, []byte("Content-Length: ")); ok {
			length, err = strconv.ParseInt(string(digits), 10, 64)
			must(err)
		}
	}
	if c.body.Reset(); length >= 0 {
		_, err = io.CopyN(&c.body, c.in, length)
	} else {
		_, err = c.body.ReadFrom(httputil.NewChunkedReader(c.in))
		c.line()
	}
	must(err)
	if status != http.StatusOK && status != http.StatusNotFound {
		log.Fatalf("status %d: %s", status, &c.body)
	}
	return c.body.Bytes()
}

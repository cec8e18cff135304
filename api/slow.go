package api

import (
	"io"
	"net/http"
	"time"
)

// slowestRate, in bytes a second, is the least that a body must average once the timeout has
// passed. Without it a client could hold a connection for ever by a byte now and then.
const slowestRate = 4 << 10

// limitSlowClients gives each read and write its own deadline. Deadlines for a whole request would
// cut off large uploads and event streams.
func (s *Server) limitSlowClients(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		conn, timeout := http.NewResponseController(w), s.config.ClientTimeout
		body := &pacedBody{ReadCloser: r.Body, conn: conn, timeout: timeout, began: time.Now(), ended: r.Body == http.NoBody}
		if !body.ended {
			// This also bounds the server's own reading of a body that the handler leaves.
			_ = conn.SetReadDeadline(time.Now().Add(timeout))
			r.Body = body
		}
		_ = conn.SetWriteDeadline(time.Now().Add(timeout))
		defer func() { _ = conn.SetWriteDeadline(time.Now().Add(timeout)) }() // for the final flush
		next.ServeHTTP(&pacedWriter{w, conn, timeout}, r)
		if sending := body.bytes > 0 || r.Header.Get("Expect") == ""; sending && !body.ended && noteOf(r).problem != nil {
			noteOf(r).waited += body.linger()
		}
	})
}

// linger sends the refusal, and takes the rest of the body for a while. Browsers and many libraries
// read no answer until they have sent it all, and would report only a broken connection.
func (b *pacedBody) linger() time.Duration {
	began := time.Now()
	_ = b.conn.Flush()
	_ = b.conn.SetReadDeadline(began.Add(b.timeout))
	_, _ = io.Copy(io.Discard, b.ReadCloser)
	return time.Since(began)
}

type pacedBody struct {
	io.ReadCloser
	conn    *http.ResponseController
	timeout time.Duration
	began   time.Time
	bytes   int64
	ended   bool
}

func (b *pacedBody) Read(p []byte) (int, error) {
	earned := time.Duration(b.bytes/slowestRate) * time.Second
	_ = b.conn.SetReadDeadline(b.began.Add(min(earned, time.Since(b.began)) + b.timeout))
	n, err := b.ReadCloser.Read(p)
	b.bytes, b.ended = b.bytes+int64(n), err != nil
	if err == io.EOF { // the client may now wait as long as it likes
		_ = b.conn.SetReadDeadline(time.Time{})
	}
	return n, err
}

type pacedWriter struct {
	http.ResponseWriter
	conn    *http.ResponseController
	timeout time.Duration
}

func (w *pacedWriter) Unwrap() http.ResponseWriter { return w.ResponseWriter }

func (w *pacedWriter) Write(p []byte) (written int, err error) {
	const piece = 64 << 10
	for len(p) > written && err == nil {
		_ = w.conn.SetWriteDeadline(time.Now().Add(w.timeout))
		var n int
		n, err = w.ResponseWriter.Write(p[written:min(written+piece, len(p))])
		written += n
	}
	return written, err
}

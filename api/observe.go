package api

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"log/slog"
	"net/http"
	"regexp"
	"runtime/debug"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
)

// statusClientGone stands in logs and metrics for a request whose client left before the answer.
const statusClientGone = 499

const longestRequestID = 64

var (
	plainRequestID = regexp.MustCompile(`^[\w.:-]+$`)
	knownMethods   = []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete, http.MethodOptions}
	quietRoutes    = []string{"/healthz", "/readyz", "/metrics"}
)

// requestNote gathers what the log and the metrics say of a request.
type requestNote struct {
	id, jobID, owner string
	problem          *problem
	// waited is the time spent following a job or a refused upload, which says nothing of how quick the API is.
	waited time.Duration
}

type noteKey struct{}

func noteOf(r *http.Request) *requestNote { return r.Context().Value(noteKey{}).(*requestNote) }

// observe gives a request its id, turns a panic into a 500, and logs and counts the outcome.
func (s *Server) observe(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		began := time.Now()
		note := &requestNote{id: r.Header.Get("X-Request-Id")}
		if len(note.id) > longestRequestID || !plainRequestID.MatchString(note.id) {
			note.id = strings.ToLower(rand.Text()[:16])
		}
		w.Header().Set("X-Request-Id", note.id)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		r = r.WithContext(context.WithValue(r.Context(), noteKey{}, note))
		response := middleware.NewWrapResponseWriter(w, r.ProtoMajor)
		defer func() {
			v := recover()
			begun := response.Status() != 0
			if v != nil && v != http.ErrAbortHandler {
				note.problem = internalProblem(fmt.Errorf("panic: %v\n%s", v, debug.Stack()))
				if !begun {
					writeProblem(response, r, note.problem)
				}
			}
			s.record(r, response, time.Since(began))
			if v != nil && begun { // break the connection, so that a part is not taken for the whole
				panic(http.ErrAbortHandler)
			}
		}()
		next.ServeHTTP(response, r)
	})
}

func (s *Server) record(r *http.Request, response middleware.WrapResponseWriter, took time.Duration) {
	note, status := noteOf(r), cmp.Or(response.Status(), http.StatusOK)
	if status >= http.StatusInternalServerError && r.Context().Err() != nil {
		status = statusClientGone
	}
	route, method := cmp.Or(chi.RouteContext(r.Context()).RoutePattern(), "other"), r.Method
	if !slices.Contains(knownMethods, method) {
		method = "other"
	}
	s.store.Metrics.Requests.WithLabelValues(method, route, strconv.Itoa(status)).Inc()
	s.store.Metrics.HTTPSeconds.WithLabelValues(method, route).Observe((took - note.waited).Seconds())

	// The query stays out of the log: it can hold a token.
	attrs := []any{"request_id", note.id, "method", method, "path", r.URL.Path, "status", status,
		"bytes", response.BytesWritten(), "seconds", took.Seconds(), "remote", r.RemoteAddr}
	if note.owner != "" {
		attrs = append(attrs, "owner", note.owner)
	}
	if note.jobID != "" {
		attrs = append(attrs, "job_id", note.jobID)
	}
	level := slog.LevelInfo
	if slices.Contains(quietRoutes, route) {
		level = slog.LevelDebug
	}
	if p := note.problem; p != nil {
		attrs = append(attrs, "code", p.Code)
		if p.cause != nil && status != statusClientGone {
			level, attrs = slog.LevelError, append(attrs, "error", p.cause)
		}
	}
	s.store.Log.Log(r.Context(), level, "request", attrs...)
}

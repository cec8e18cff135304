package api

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/solver"
)

// problem is an error as RFC 9457 has it. Its words are fit for the client.
type problem struct {
	Type      string `json:"type"`
	Code      string `json:"code"`
	Title     string `json:"title"`
	Status    int    `json:"status"`
	Detail    string `json:"detail"`
	RequestID string `json:"request_id"`

	retry time.Duration
	cause error // for the log only
}

func (p *problem) Error() string { return p.Detail }

func refuse(status int, code, format string, args ...any) *problem {
	return &problem{Code: code, Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

func invalid(format string, args ...any) *problem {
	return refuse(http.StatusBadRequest, string(solver.Invalid), format, args...)
}

func (p *problem) retryAfter(d time.Duration) *problem {
	p.retry = d
	return p
}

func internalProblem(cause error) *problem {
	p := refuse(http.StatusInternalServerError, job.CodeInternal, "the service is at fault; its log has the cause under this request's id")
	p.cause = cause
	return p
}

// solverProblem describes an error of the solver. Only an input error's text is for the client.
func solverProblem(err error) *problem {
	if input, ok := errors.AsType[*solver.InputError](err); ok {
		return jobProblem(job.InputProblem(input))
	}
	return internalProblem(err)
}

var statusOfCode = map[string]int{
	string(solver.Invalid):     http.StatusBadRequest,
	string(solver.Unsupported): http.StatusUnsupportedMediaType,
	string(solver.TooLarge):    http.StatusRequestEntityTooLarge,
}

func jobProblem(reason job.Problem) *problem {
	status, ok := statusOfCode[reason.Code]
	if !ok {
		status = http.StatusInternalServerError
	}
	return &problem{Code: reason.Code, Title: reason.Title, Status: status, Detail: reason.Detail}
}

// asProblem describes a handler's error. One that is no problem already came from the store.
func asProblem(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	switch {
	case errors.Is(err, jobstore.ErrNotFound):
		return refuse(http.StatusNotFound, "not_found", "there is no such job; it may have expired or been deleted")
	case errors.Is(err, jobstore.ErrQueueFull):
		return refuse(http.StatusServiceUnavailable, "queue_full", "the queue is full").retryAfter(5 * time.Second)
	case errors.Is(err, jobstore.ErrKeyReused):
		return refuse(http.StatusUnprocessableEntity, "idempotency_key_reused", "this Idempotency-Key was used with other files or options")
	}
	dependency := "Redis"
	if _, ok := errors.AsType[*jobstore.FilesError](err); ok {
		dependency = "storage"
	}
	p := refuse(http.StatusServiceUnavailable, "unavailable", "%s is down or full; /readyz says more", dependency)
	p.cause = err
	return p.retryAfter(2 * time.Second)
}

// handle answers a handler's error as a problem. A handler that has begun its answer returns nil.
func (s *Server) handle(handler func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := handler(w, r); err != nil {
			writeProblem(w, r, asProblem(err))
		}
	}
}

func writeProblem(w http.ResponseWriter, r *http.Request, p *problem) {
	note := noteOf(r)
	note.problem = p
	p.Type, p.RequestID = "about:blank", note.id
	header := w.Header()
	for _, name := range []string{"ETag", "Content-Disposition", "Content-Location"} {
		header.Del(name)
	}
	if p.retry > 0 {
		header.Set("Retry-After", strconv.Itoa(int(math.Ceil(p.retry.Seconds()))))
	}
	if p.Status == http.StatusUnauthorized {
		header.Set("WWW-Authenticate", `Bearer realm="diffcurve"`)
	}
	writeAs(w, "application/problem+json", p.Status, p)
}

func writeJSON(w http.ResponseWriter, status int, body any) {
	writeAs(w, "application/json", status, body)
}

func writeAs(w http.ResponseWriter, mediaType string, status int, body any) {
	data, err := json.Marshal(body)
	if err != nil {
		panic(err) // all that is written was read as JSON, or is plain text
	}
	w.Header().Set("Content-Length", strconv.Itoa(len(data)+1))
	w.Header().Set("Content-Type", mediaType)
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_, _ = w.Write(append(data, '\n')) // it fails only when the client has gone
}

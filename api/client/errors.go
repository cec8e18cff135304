package client

import (
	"encoding/json"
	"io"
	"net/http"
	"strconv"
	"time"
)

// Error is a request that was refused, or a job that did not succeed.
type Error struct {
	// Code is the cause, for programs: one of those in openapi.yaml, or "canceled". It is empty if
	// the answer was not the service's, but a proxy's, say.
	Code string `json:"code"`
	// Detail is the cause, in words fit to show to a user.
	Detail string `json:"detail"`
	// HTTPStatus is that of the refusal, and 0 for the error of a job.
	HTTPStatus int `json:"status,omitempty"`
	// RequestID finds the request in the service's log.
	RequestID string `json:"request_id,omitempty"`
	// RetryAfter is how long the service asked to be left alone, if it did.
	RetryAfter time.Duration `json:"-"`
}

func (e *Error) Error() string { return "diffcurve: " + e.Detail }

func refusal(response *http.Response) *Error {
	e := new(Error)
	if json.NewDecoder(io.LimitReader(response.Body, 64<<10)).Decode(e) != nil || e.Detail == "" {
		e = &Error{Detail: "the server answered " + response.Status}
	}
	e.HTTPStatus = response.StatusCode
	header := response.Header.Get("Retry-After")
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		e.RetryAfter = time.Duration(seconds) * time.Second
	} else if date, err := http.ParseTime(header); err == nil {
		e.RetryAfter = max(0, time.Until(date))
	}
	return e
}

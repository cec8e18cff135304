package client

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"time"
)

const firstPause, longestPause = 200 * time.Millisecond, 10 * time.Second

var errBrokeOff = errors.New("diffcurve: the answer broke off")

// retries paces the tries of one call.
type retries struct {
	patience, backoff time.Duration
	firstFailure      time.Time
}

func (c *Client) newRetries() *retries {
	return &retries{patience: cmp.Or(c.RetryFor, time.Minute), backoff: firstPause}
}

// pause waits for the next try, or returns the error with which to give up.
func (r *retries) pause(ctx context.Context, failure error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if r.firstFailure.IsZero() {
		r.firstFailure = time.Now()
	}
	wait := rand.N(r.backoff) // at random, so that clients do not all come back at once
	if refused, ok := errors.AsType[*Error](failure); ok {
		wait += refused.RetryAfter
	}
	if !mayPass(failure) || time.Since(r.firstFailure)+wait > r.patience {
		return failure
	}
	r.backoff = min(2*r.backoff, longestPause)
	select {
	case <-time.After(wait):
		return nil
	case <-ctx.Done():
		return fmt.Errorf("%w, after: %w", ctx.Err(), failure)
	}
}

// mayPass tells a busy or unreachable service from a fault that no wait will mend, such as a bad
// file, a mistyped host or an untrusted certificate.
func mayPass(err error) bool {
	if refused, ok := errors.AsType[*Error](err); ok {
		switch refused.HTTPStatus {
		case http.StatusRequestTimeout, http.StatusTooManyRequests, http.StatusBadGateway,
			http.StatusServiceUnavailable, http.StatusGatewayTimeout:
			return true
		}
		return false
	}
	if lookup, ok := errors.AsType[*net.DNSError](err); ok {
		return !lookup.IsNotFound
	}
	if slow, ok := errors.AsType[net.Error](err); ok && slow.Timeout() {
		return true
	}
	return errors.As(err, new(*net.OpError)) || errors.Is(err, errBrokeOff) || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
}

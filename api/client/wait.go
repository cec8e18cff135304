package client

import (
	"bufio"
	"bytes"
	"context"
	"fmt"
	"net/http"
)

// Wait follows a job to its end, through broken connections and restarts of the service, and calls
// report, unless it is nil, as the job advances. A job that failed or was canceled is returned
// together with an *[Error]. Ending the context stops the waiting, not the job.
func (c *Client) Wait(ctx context.Context, id string, report func(Progress)) (*Job, error) {
	retries := c.newRetries()
	for {
		job, err := c.follow(ctx, id, func(name string, data []byte) {
			retries = c.newRetries() // only an unbroken run of failures uses up the patience
			if name != "progress" || report == nil {
				return
			}
			if progress, err := decode[Progress](data); err == nil {
				report(*progress)
			}
		})
		if err == nil {
			return job, outcome(job)
		}
		if err := retries.pause(ctx, err); err != nil {
			return nil, err
		}
	}
}

func outcome(job *Job) error {
	switch {
	case job.Status == Succeeded:
		return nil
	case job.Error != nil:
		return job.Error
	}
	return &Error{Code: string(job.Status), Detail: "the job was " + string(job.Status)}
}

// follow reads one stream of events, and returns the job if its end is in it. Each stream begins
// with the job's present state, so there is no need to resume from an event's id.
func (c *Client) follow(ctx context.Context, id string, handle func(name string, data []byte)) (*Job, error) {
	body, err := c.send(ctx, call{method: http.MethodGet, path: jobPath(id) + "/events?curves=false"})
	if err != nil {
		return nil, err
	}
	defer func() { _ = body.Close() }()
	for stream := bufio.NewReader(body); ; {
		name, data, err := readEvent(stream)
		switch {
		case err != nil:
			return nil, fmt.Errorf("%w: %w", errBrokeOff, err)
		case name == "done":
			return decode[Job](data)
		case name == "deleted":
			return nil, &Error{Code: "not_found", Detail: "the job was removed"}
		case name != "":
			handle(name, data)
		}
	}
}

// readEvent reads a server-sent event, up to the blank line that ends it.
func readEvent(stream *bufio.Reader) (name string, data []byte, err error) {
	for {
		line, err := stream.ReadBytes('\n')
		if err != nil {
			return "", nil, err
		}
		if len(bytes.TrimSpace(line)) == 0 {
			return name, data, nil
		}
		switch field, value, _ := bytes.Cut(line, []byte(":")); string(field) {
		case "event":
			name = string(bytes.TrimSpace(value))
		case "data":
			data = append(data, value...)
		}
	}
}

// Package client calls a diffcurve service over HTTP. It needs only the standard library.
package client

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// Client calls one service. It may be used by many goroutines at once.
type Client struct {
	// URL is the root of the service, such as "http://127.0.0.1:8080".
	URL string
	// Key is the API key, if the service has keys.
	Key string
	// HTTPClient sends the requests. Nil is [http.DefaultClient].
	HTTPClient *http.Client
	// RetryFor is how long a call goes on trying while the service is busy or out of reach.
	// 0 is one minute, and a negative time allows one try only.
	RetryFor time.Duration
}

// Get returns a job as it is now.
func (c *Client) Get(ctx context.Context, id string) (*Job, error) {
	return fetchJSON[Job](ctx, c, call{method: http.MethodGet, path: jobPath(id)})
}

// Cancel stops a job for good. If it has succeeded or failed, the [Error] has the code "ended".
func (c *Client) Cancel(ctx context.Context, id string) (*Job, error) {
	return fetchJSON[Job](ctx, c, call{method: http.MethodPost, path: jobPath(id) + "/cancel"})
}

// Delete stops a job, and removes it with its files.
func (c *Client) Delete(ctx context.Context, id string) error {
	_, err := c.fetch(ctx, call{method: http.MethodDelete, path: jobPath(id)})
	return err
}

// Output names a file of a job that has succeeded.
type Output struct {
	// Name is "result.svg", "result.pdf", "curves.json", "curves.svg", "curves.xml", "render.png" or
	// "error.png". Empty is "result.svg".
	Name string
	// Frame counts the frames of a sequence from 0.
	Frame int
	// Width is that of "render.png", in pixels. 0 is the input's own.
	Width int
}

// Download returns a whole file. A transfer that breaks off is begun again.
func (c *Client) Download(ctx context.Context, id string, output Output) ([]byte, error) {
	query := url.Values{"frame": {strconv.Itoa(output.Frame)}}
	if output.Width != 0 {
		query.Set("width", strconv.Itoa(output.Width))
	}
	name := url.PathEscape(cmp.Or(output.Name, "result.svg"))
	return c.fetch(ctx, call{method: http.MethodGet, path: jobPath(id) + "/" + name + "?" + query.Encode()})
}

func jobPath(id string) string { return "/v1/jobs/" + url.PathEscape(id) }

// call is a request that can be sent any number of times.
type call struct {
	method, path string
	header       http.Header
	body         []byte
}

// send makes one try, and returns the body of a successful response.
func (c *Client) send(ctx context.Context, what call) (io.ReadCloser, error) {
	request, err := http.NewRequestWithContext(ctx, what.method, strings.TrimRight(c.URL, "/")+what.path, bytes.NewReader(what.body))
	if err != nil || request.URL.Host == "" || request.URL.Scheme != "http" && request.URL.Scheme != "https" {
		return nil, fmt.Errorf("diffcurve: the service's URL must be like http://HOST:PORT, not %q", c.URL)
	}
	if what.header != nil {
		request.Header = what.header.Clone()
	}
	if key := strings.TrimSpace(c.Key); key != "" { // a key that was read from a file ends in a line break
		request.Header.Set("Authorization", "Bearer "+key)
	}
	response, err := cmp.Or(c.HTTPClient, http.DefaultClient).Do(request)
	if err != nil {
		return nil, err
	}
	if response.StatusCode/100 != 2 {
		defer func() { _ = response.Body.Close() }()
		return nil, refusal(response)
	}
	return response.Body, nil
}

// fetch returns the whole body, and tries again where that may help.
func (c *Client) fetch(ctx context.Context, what call) ([]byte, error) {
	for retries := c.newRetries(); ; {
		data, err := c.fetchOnce(ctx, what)
		if err == nil {
			return data, nil
		}
		if err := retries.pause(ctx, err); err != nil {
			return nil, err
		}
	}
}

func (c *Client) fetchOnce(ctx context.Context, what call) ([]byte, error) {
	body, err := c.send(ctx, what)
	if err != nil {
		return nil, err
	}
	defer func() { _ = body.Close() }()
	data, err := io.ReadAll(body)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errBrokeOff, err)
	}
	return data, nil
}

func fetchJSON[T any](ctx context.Context, c *Client, what call) (*T, error) {
	data, err := c.fetch(ctx, what)
	if err != nil {
		return nil, err
	}
	return decode[T](data)
}

func decode[T any](data []byte) (*T, error) {
	value := new(T)
	if err := json.Unmarshal(data, value); err != nil {
		return nil, fmt.Errorf("diffcurve: the message is not the API's JSON: %w", err)
	}
	return value, nil
}

package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// File is a file to upload. Its format is told by its content, and its name is only for show.
type File struct {
	Name string
	Data []byte
}

// Request is a job to submit.
type Request struct {
	// Files holds an image, SVG artwork or a curve document. Several are the frames of a sequence.
	Files []File
	// Boundaries is an object-ID image, an SVG of contours or a glTF scene, Depth a depth image, and Initial a
	// curve document to start from. Each is optional.
	Boundaries, Depth, Initial []byte
	// Options holds numbers, booleans and strings by their names in the API, such as
	// "max_complexity". The service refuses one that it does not know.
	Options map[string]any
	// WebhookURL is called when the job ends: see [VerifyWebhook].
	WebhookURL string
	// Metadata holds your own strings, which come back in the job and its webhook.
	Metadata map[string]string
	// IdempotencyKey makes a repeat of this request return the first job. If it is empty, Submit
	// makes one for its own retries. Set it to be safe across restarts of your program too.
	IdempotencyKey string
}

// Submit returns as soon as the job is accepted. However often it has to try, it makes one job.
func (c *Client) Submit(ctx context.Context, request Request) (*Job, error) {
	what, err := request.call("/v1/jobs")
	if err != nil {
		return nil, err
	}
	return fetchJSON[Job](ctx, c, what)
}

// Format is the media type of a picture.
type Format string

// The formats of a picture.
const (
	SVG Format = "image/svg+xml"
	PNG Format = "image/png"
	PDF Format = "application/pdf"
)

// Picture says which picture is wanted. The zero value is an SVG.
type Picture struct {
	Format Format
	// Width is that of a PNG, in pixels. 0 is the input's own.
	Width int
}

// Convert runs a job and returns its picture, or that of a sequence's first frame. However often it
// has to try, it makes one job. Ending the context stops the waiting, not the job.
func (c *Client) Convert(ctx context.Context, request Request, picture Picture) ([]byte, error) {
	what, err := request.call("/v1/convert")
	if err != nil {
		return nil, err
	}
	return c.fetch(ctx, picture.askedBy(what))
}

// Render draws a curve document at once. It makes no job.
func (c *Client) Render(ctx context.Context, document []byte, picture Picture) ([]byte, error) {
	return c.fetch(ctx, picture.askedBy(call{http.MethodPost, "/v1/render", http.Header{"Content-Type": {"application/octet-stream"}}, document}))
}

func (p Picture) askedBy(what call) call {
	what.header.Set("Accept", string(cmp.Or(p.Format, SVG)))
	if p.Width != 0 {
		what.path += "?" + url.Values{"width": {strconv.Itoa(p.Width)}}.Encode()
	}
	return what
}

func (r Request) call(path string) (call, error) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	err := r.write(form)
	return call{http.MethodPost, path, http.Header{
		"Content-Type":    {form.FormDataContentType()},
		"Idempotency-Key": {cmp.Or(r.IdempotencyKey, rand.Text())},
	}, body.Bytes()}, err
}

// write puts the options first, so that a bad one is refused before the files are read.
func (r Request) write(form *multipart.Writer) (err error) {
	for name, value := range r.Options {
		err = errors.Join(err, form.WriteField(name, fmt.Sprint(value)))
	}
	if len(r.Metadata) > 0 {
		var metadata strings.Builder
		encoder := json.NewEncoder(&metadata)
		encoder.SetEscapeHTML(false) // which would use up the length allowed
		err = errors.Join(err, encoder.Encode(r.Metadata), form.WriteField("metadata", metadata.String()))
	}
	if r.WebhookURL != "" {
		err = errors.Join(err, form.WriteField("webhook_url", r.WebhookURL))
	}
	for _, file := range r.Files {
		if len(file.Data) == 0 { // the service would skip a nameless one, as a form's blank box
			return fmt.Errorf("diffcurve: the file %q is empty", file.Name)
		}
		err = errors.Join(err, writeFile(form, "file", file))
	}
	for _, extra := range []File{{"boundaries", r.Boundaries}, {"depth", r.Depth}, {"initial", r.Initial}} {
		if extra.Data != nil {
			err = errors.Join(err, writeFile(form, extra.Name, extra))
		}
	}
	return errors.Join(err, form.Close())
}

func writeFile(form *multipart.Writer, role string, file File) error {
	part, err := form.CreateFormFile(role, file.Name)
	if err == nil {
		_, err = part.Write(file.Data)
	}
	return err
}

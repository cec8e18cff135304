package client

import (
	"bytes"
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"mime/multipart"
	"net/http"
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
	// Boundaries is an object-ID image or an SVG of contours, Depth a depth image, and Initial a
	// curve document to start from. Each is optional.
	Boundaries, Depth, Initial []byte
	// Options holds numbers, booleans and strings by their names in the API, such as
	// "max_complexity". The service refuses one that it does not know.
	Options map[string]any
	// WebhookURL is called when the job ends: see [VerifyWebhook].
	WebhookURL string
	// IdempotencyKey makes a repeat of this request return the first job. If it is empty, Submit
	// makes one for its own retries. Set it to be safe across restarts of your program too.
	IdempotencyKey string
}

// Submit returns as soon as the job is accepted. However often it has to try, it makes one job.
func (c *Client) Submit(ctx context.Context, request Request) (*Job, error) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	if err := request.write(form); err != nil {
		return nil, err
	}
	return fetchJSON[Job](ctx, c, call{http.MethodPost, "/v1/jobs", http.Header{
		"Content-Type":    {form.FormDataContentType()},
		"Idempotency-Key": {cmp.Or(request.IdempotencyKey, rand.Text())},
	}, body.Bytes()})
}

// write puts the options first, so that a bad one is refused before the files are read.
func (r Request) write(form *multipart.Writer) (err error) {
	for name, value := range r.Options {
		err = errors.Join(err, form.WriteField(name, fmt.Sprint(value)))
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

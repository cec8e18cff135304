package api

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"mime"
	"net/http"
	"path"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/gzhttp"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/solver"
)

// filePolicy lets an SVG that is opened as a page be drawn, and do nothing else.
const filePolicy = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox"

var mediaTypes = map[string]string{".svg": svgType, ".json": "application/json", ".xml": "application/xml", ".png": "image/png", ".pdf": "application/pdf"}

var compress, _ = gzhttp.NewWrapper(gzhttp.EnableZstd(false), gzhttp.MinSize(256),
	gzhttp.ContentTypes([]string{svgType, "application/json", "application/xml", "application/yaml", "application/schema+json"}))

// download is a file that is about to be served.
type download struct {
	mediaType, name string
	// tag changes whenever the content does. It is sent as a weak ETag, the same with and without gzip.
	// A file that cannot be asked for again has none.
	tag  string
	open func() (io.ReadCloser, int64, error)
}

func (d download) serve(w http.ResponseWriter, r *http.Request) error {
	header := w.Header()
	if d.tag != "" {
		header.Set("ETag", `W/"`+d.tag+`"`)
	}
	header.Set("Cache-Control", "private, no-cache")
	header.Set("Content-Security-Policy", filePolicy)
	if match := r.Header.Get("If-None-Match"); r.Method != http.MethodPost && (match == "*" || strings.Contains(match, `"`+d.tag+`"`)) {
		header.Add("Vary", "Accept-Encoding")
		w.WriteHeader(http.StatusNotModified)
		return nil
	}
	file, size, err := d.open()
	if errors.Is(err, fs.ErrNotExist) {
		return refuse(http.StatusNotFound, "not_found", "the file is no longer in storage")
	}
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	header.Set("Content-Type", d.mediaType)
	header.Set("Content-Length", strconv.FormatInt(size, 10))
	if d.name != "" {
		header.Set("Content-Disposition", mime.FormatMediaType("inline", map[string]string{"filename": d.name}))
	}
	compress(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		if r.Method != http.MethodHead {
			_, err = io.Copy(w, file)
		}
	}))(w, r)
	if err != nil {
		panic(http.ErrAbortHandler) // so that the client does not take a part for the whole
	}
	return nil
}

func openBytes(data []byte, err error) (io.ReadCloser, int64, error) {
	return io.NopCloser(bytes.NewReader(data)), int64(len(data)), err
}

// serveConstant serves a file that is part of the program.
func serveConstant(mediaType string, data []byte) http.HandlerFunc {
	d := download{mediaType: mediaType, tag: fmt.Sprintf("%.12x", sha256.Sum256(data)),
		open: func() (io.ReadCloser, int64, error) { return openBytes(data, nil) }}
	return func(w http.ResponseWriter, r *http.Request) { _ = d.serve(w, r) }
}

func frameOf(r *http.Request, j *job.Job) (int, error) {
	frame, err := wholeNumber(r, "frame", 0, solver.MaxFrames-1, 0)
	if frames := len(j.Frames()); err == nil && frame >= frames {
		return 0, refuse(http.StatusNotFound, "not_found", "there is no frame %d; the job's frames are 0 to %d", frame, frames-1)
	}
	return frame, err
}

// input serves an uploaded file back.
func (s *Server) input(w http.ResponseWriter, r *http.Request, j *job.Job) error {
	frame, err := frameOf(r, j)
	if err != nil {
		return err
	}
	i := j.Frames()[frame]
	return download{j.Inputs[i].MediaType, j.Inputs[i].Name, fmt.Sprint(j.ID, "-input-", i),
		func() (io.ReadCloser, int64, error) { return s.store.OpenInput(r.Context(), j, i) }}.serve(w, r)
}

// result returns the handler of one of a frame's files.
func (s *Server) result(name string) jobHandler {
	return func(w http.ResponseWriter, r *http.Request, j *job.Job) error {
		frame, err := frameOf(r, j)
		if err == nil {
			err = checkSucceeded(j)
		}
		if err != nil {
			return err
		}
		d := download{mediaType: mediaTypeOf(name), name: downloadName(j, frame, name), tag: fmt.Sprint(j.ID, "-", frame, "-", name)}
		d.open = func() (io.ReadCloser, int64, error) { return s.store.OpenOutput(r.Context(), j, frame, name) }
		if encoders[name] == nil || name == job.ResultSVG || name == job.CurvesJSON { // it is stored
			return d.serve(w, r)
		}
		plan, err := s.planDrawing(r, name, j.Result.Frames[frame].Width, j.Result.Frames[frame].Height)
		if err != nil {
			return err
		}
		if plan.width > 0 {
			d.tag += fmt.Sprint("-", plan.width)
		}
		d.open = func() (io.ReadCloser, int64, error) {
			return openBytes(s.draw(r.Context(), plan, func() (*solver.Document, error) { return s.storedDocument(r.Context(), j, frame) }))
		}
		return d.serve(w, r)
	}
}

func (s *Server) storedDocument(ctx context.Context, j *job.Job, frame int) (*solver.Document, error) {
	data, err := jobstore.ReadAll(s.store.OpenOutput(ctx, j, frame, job.CurvesJSON))
	if err != nil {
		return nil, err
	}
	doc, err := solver.ReadDocument(data)
	if err != nil {
		return nil, internalProblem(err)
	}
	return doc, nil
}

func checkSucceeded(j *job.Job) error {
	switch j.Status {
	case job.Succeeded:
		return nil
	case job.Failed:
		return refuse(http.StatusConflict, "no_result", "the job failed: %s", j.Error.Detail)
	case job.Canceled:
		return refuse(http.StatusConflict, "no_result", "the job was canceled")
	}
	return refuse(http.StatusConflict, "not_ready", "the job is still %s", j.Status).retryAfter(time.Second)
}

// downloadName is photo.svg or photo.pdf for the picture of photo.jpg, and photo-curves.json and so on for the rest.
func downloadName(j *job.Job, frame int, file string) string {
	input := j.Inputs[j.Frames()[frame]].Name
	stem := cmp.Or(strings.TrimSuffix(input, path.Ext(input)), j.ID)
	if ending := path.Ext(file); (file == job.ResultSVG || file == job.ResultPDF) && !strings.EqualFold(path.Ext(input), ending) {
		return stem + ending
	}
	return stem + "-" + file
}

package api

import (
	"context"
	"errors"
	"io"
	"maps"
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/solver"
)

const (
	drawingPatience = 30 * time.Second
	drawingTimeout  = 2 * time.Minute
)

type encoder func(ctx context.Context, doc *solver.Document, width int) ([]byte, error)

// encoders holds the files that can be made from a curve document.
var encoders = map[string]encoder{
	job.ResultSVG:  func(ctx context.Context, doc *solver.Document, _ int) ([]byte, error) { return doc.SVG(ctx) },
	job.ResultPDF:  func(ctx context.Context, doc *solver.Document, _ int) ([]byte, error) { return doc.PDF(ctx) },
	job.RenderPNG:  func(ctx context.Context, doc *solver.Document, width int) ([]byte, error) { return doc.PNG(ctx, width) },
	job.CurvesJSON: func(_ context.Context, doc *solver.Document, _ int) ([]byte, error) { return doc.JSON(), nil },
	job.CurvesSVG:  func(_ context.Context, doc *solver.Document, _ int) ([]byte, error) { return doc.StrokesSVG(), nil },
	job.CurvesXML:  func(_ context.Context, doc *solver.Document, _ int) ([]byte, error) { return doc.OrzanXML() },
}

// drawingPlan is a file to be made. Only a PNG has a width and pixels.
type drawingPlan struct {
	file   string
	width  int
	pixels int64
}

// planDrawing gives a PNG the width that the request asks for. With none it is the canvas's own, or
// the greatest that the limits allow.
func (s *Server) planDrawing(r *http.Request, file string, canvasWidth, canvasHeight float64) (drawingPlan, error) {
	if file != job.RenderPNG {
		return drawingPlan{file: file}, nil
	}
	aspect := canvasHeight / canvasWidth
	widest := max(1, int(min(solver.MaxRenderSize, solver.MaxRenderSize/aspect, math.Sqrt(float64(s.config.MaxRenderPixels)/aspect))))
	own := int(min(max(1, math.Round(canvasWidth)), float64(widest)))
	width, err := wholeNumber(r, "width", 1, widest, own)
	return drawingPlan{file, width, int64(float64(width) * math.Ceil(float64(width)*aspect))}, err
}

// draw loads a curve document and makes a file from it, within the budget for drawing.
func (s *Server) draw(ctx context.Context, plan drawingPlan, load func() (*solver.Document, error)) ([]byte, error) {
	release, err := s.drawing.take(ctx, plan.pixels, drawingPatience)
	if err != nil {
		return nil, err
	}
	defer release()
	doc, err := load()
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithTimeout(ctx, drawingTimeout)
	defer cancel()
	data, err := encoders[plan.file](ctx, doc, plan.width)
	if errors.Is(err, context.DeadlineExceeded) {
		return nil, refuse(http.StatusServiceUnavailable, "busy", "drawing took longer than %v; ask for a smaller width", drawingTimeout).retryAfter(time.Minute)
	}
	if err != nil {
		return nil, solverProblem(err)
	}
	return data, nil
}

// render draws the curve document in a request. It needs neither Redis nor a worker.
func (s *Server) render(w http.ResponseWriter, r *http.Request, _ string) error {
	file, err := askedFile(w, r)
	if err != nil {
		return err
	}
	for name := range r.URL.Query() {
		if name != "width" && name != "as" {
			return invalid("unknown parameter %.40q; the only parameters are width and as", name)
		}
	}
	up := s.newUpload()
	defer up.close()
	if err := up.read(r, "width", "as"); err != nil {
		return err
	}
	if len(up.files) > 1 || len(up.given) > 0 || up.webhook != "" {
		return invalid("this route takes one curve document and no options; to fit curves, use /v1/convert")
	}
	picture, err := s.drawUpload(r, up.files[0], file)
	if err != nil {
		return err
	}
	return download{mediaType: mediaTypeOf(file), open: func() (io.ReadCloser, int64, error) { return openBytes(picture, nil) }}.serve(w, r)
}

// askedFile returns the file that the parameter as names, or else the picture that Accept chooses.
func askedFile(w http.ResponseWriter, r *http.Request) (string, error) {
	if !r.URL.Query().Has("as") {
		return acceptedPicture(w, r)
	}
	file := r.URL.Query().Get("as")
	if encoders[file] == nil {
		return "", invalid("as is %.40q, but must be one of %s", file, strings.Join(slices.Sorted(maps.Keys(encoders)), ", "))
	}
	return file, nil
}

func (s *Server) drawUpload(r *http.Request, upload *uploadedFile, file string) ([]byte, error) {
	// A document takes memory for as long as it waits to be drawn. This is not the budget for checking,
	// so that slow drawings hold up no submission.
	release, err := s.documents.take(r.Context(), upload.Bytes, drawingPatience)
	if err != nil {
		return nil, err
	}
	defer release()
	data, err := upload.load()
	if err != nil {
		return nil, err
	}
	doc, err := solver.ReadDocument(data)
	if err != nil {
		return nil, solverProblem(err)
	}
	width, height := doc.Size()
	plan, err := s.planDrawing(r, file, width, height)
	if err != nil {
		return nil, err
	}
	return s.draw(r.Context(), plan, func() (*solver.Document, error) { return doc, nil })
}

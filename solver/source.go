package solver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/noise"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg"
	"github.com/diffcurve/diffcurve/solver/internal/input/textfile"
)

// artworkSize is the longest side at which artwork is fitted, whatever its own size: an icon of 64
// units gets curves as fine as a poster's. Outlines are exact, so more pixels would buy little.
const artworkSize = 512

// source is an opened frame: a problem to fit, or else a document to draw.
type source struct {
	problem  fit.Problem
	document *curvedoc.Document
	warnings []string
	// coarse says that the problem is artwork, shrunk so far that detail is lost.
	coarse bool
}

func openSource(ctx context.Context, data []byte, o Options) (source, error) {
	if !textfile.IsMarkup(data) {
		return openPixels(ctx, data, o)
	}
	doc, err := readCurves(data)
	if errors.Is(err, curvedoc.ErrArtwork) {
		return openArtwork(ctx, data, o.MaxSize)
	}
	return source{document: doc}, err
}

// openPixels decodes an image at the size to fit. Artwork whose detail that would lose gets more
// pixels, unless the caller gave a size.
func openPixels(ctx context.Context, data []byte, o Options) (source, error) {
	image, err := pixels.Image(ctx, data, o.MaxSize)
	if err != nil {
		return source{}, err
	}
	longest, area := max(image.Width, image.Height), float64(image.Width)*float64(image.Height)
	anySize := o.AutoSize && o.MaxSize == DefaultOptions().MaxSize
	// The answer matters only if more pixels may be taken, or a warning is due.
	shrunk := func() bool { return longest >= 2*max(image.Raster.W, image.Raster.H) }
	fine := (anySize && longest > o.MaxSize || shrunk()) && noise.HasFineArtwork(image.Raster)
	if anySize && fine {
		size := min(CeilingSize, int(float64(longest)*math.Sqrt(CeilingPixels/area)))
		if image, err = pixels.Image(ctx, data, size); err != nil {
			return source{}, err
		}
		fine = shrunk() && noise.HasFineArtwork(image.Raster)
	}
	problem := fit.Problem{Field: image.Raster, Width: float64(image.Width), Height: float64(image.Height), DetectEdges: true, Loss: image.Loss}
	// A tolerance of zero asks for the least error against the pixels as they are.
	if anySize && o.Tolerance > 0 {
		if small := noise.Original(image.Raster); small != nil {
			problem.Field, problem.Loss = small, field.Loss{}
			warning := fmt.Sprintf("the artwork was enlarged from about %d × %d pixels, so it was fitted at that size: give max_size to keep its soft edges", small.W, small.H)
			return source{problem: problem, warnings: append(image.Warnings, warning)}, nil
		}
	}
	return source{problem: problem, warnings: image.Warnings, coarse: fine}, nil
}

func openArtwork(ctx context.Context, data []byte, maxSize int) (source, error) {
	if maxSize <= DefaultOptions().MaxSize {
		maxSize = min(maxSize, artworkSize) // only a max_size raised on purpose asks for more
	}
	art, err := svg.Read(ctx, data, maxSize)
	if err != nil {
		return source{}, err
	}
	problem := fit.Problem{
		Field: art.Field, Width: art.Width, Height: art.Height,
		Outlines: art.Outlines, ExactOutlines: true, DetectEdges: art.Sampled,
	}
	return source{problem: problem, warnings: art.Warnings}, nil
}

// Package pixels turns pixel image files into upright sRGB rasters.
//
// Each format has an inspector of ours, which walks the file's structure without decoding it: that
// finds its size, its metadata and whether it is whole. Libraries decode the pixels.
package pixels

import (
	"cmp"
	"context"
	"errors"
	"image"
	"io"
	"math"

	"github.com/kovidgoyal/imaging/jpeg"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// Limits on an image. All are checked before it is decoded.
const (
	MaxPixels = 210_000_000
	MaxSide   = 100_000
	// MaxMemory bounds what the format's decoder will need, in bytes.
	MaxMemory = 2 << 30
)

// Picture is a decoded image.
type Picture struct {
	Raster *field.Raster
	// Width and Height are the file's own, once upright. The raster may be smaller.
	Width, Height int
	field.Loss
	Warnings []string
}

// file is what an inspector finds.
type file struct {
	format string
	// canvas is what is shown of the stored pixels. Where they do not cover it, it is transparent.
	canvas image.Rectangle
	// bytesPerPixel estimates the decoder's memory.
	bytesPerPixel int
	orientation   orientation
	profile       []byte    // ICC
	space         *rgbSpace // if there is no profile; nil is sRGB
	loss          field.Loss
	warnings      []string
	// stream is what decode reads.
	stream io.Reader
	decode func(io.Reader) (stored, error)
}

// usualStep stands in for the loss of a file whose steps are not read. It is what encoders have by default.
const usualStep = 15

const animationWarning = "the image is animated: only its first frame was used"

// Check refuses a file that is no image, is truncated or is past a limit, without decoding it.
func Check(data []byte) error {
	_, err := inspect(data)
	return err
}

// Size returns a file's width and height, once upright, without decoding it.
func Size(data []byte) (w, h int, err error) {
	f, err := inspect(data)
	if err != nil {
		return 0, 0, err
	}
	w, h = f.orientation.size(f.canvas.Dx(), f.canvas.Dy())
	return w, h, nil
}

// Image decodes a file, and shrinks it by area averaging if its longest side is above maxSize.
func Image(ctx context.Context, data []byte, maxSize int) (*Picture, error) {
	f, img, err := load(ctx, data)
	if err != nil {
		return nil, err
	}
	w, h := Fit(float64(f.canvas.Dx()), float64(f.canvas.Dy()), min(maxSize, max(f.canvas.Dx(), f.canvas.Dy())))
	raster := average(ctx, f.rows(img), f.canvas.Size(), w, h)
	if img.float {
		clampAll(raster.Pix)
	}
	converted := f.toSRGB(ctx, raster, img.inks)
	picture := f.picture(raster)
	if picture.Loss = f.loss; converted || f.orientation != 0 || f.canvas != img.bounds || f.canvas.Size() != image.Pt(w, h) {
		// Averaging n × n pixels divides their noise by n.
		n := float64(max(f.canvas.Dx(), f.canvas.Dy())) / float64(max(w, h))
		picture.Loss = field.Loss{Step: f.loss.Step / n, Subsampled: f.loss.Subsampled && n < 2}
	}
	return picture, ctx.Err()
}

// Values decodes a file whose pixels are data and not colours, such as object IDs or depths. It
// converts and blends nothing: it keeps every nth pixel if the longest side is above maxSize.
func Values(ctx context.Context, data []byte, maxSize int) (*Picture, error) {
	f, img, err := load(ctx, data)
	if err != nil {
		return nil, err
	}
	size := f.canvas.Size()
	n := (max(size.X, size.Y) + maxSize - 1) / maxSize
	return f.picture(pick(f.rows(img), size, max(1, size.X/n), max(1, size.Y/n))), nil
}

// Fit returns the pixel size of a canvas whose longest side is scaled to the given one.
func Fit(width, height float64, longest int) (w, h int) {
	scale := float64(longest) / max(width, height)
	return max(1, int(math.Round(width*scale))), max(1, int(math.Round(height*scale)))
}

func (f *file) picture(raster *field.Raster) *Picture {
	w, h := f.orientation.size(f.canvas.Dx(), f.canvas.Dy())
	return &Picture{Raster: f.orientation.apply(raster), Width: w, Height: h, Warnings: f.warnings}
}

func inspect(data []byte) (*file, error) {
	format, err := sniff(data)
	if err != nil {
		return nil, err
	}
	f := &file{format: format.name}
	if err := format.inspect(f, data); err != nil {
		return nil, f.asFault(cmp.Or(f.checkLimits(), err))
	}
	if f.canvas.Empty() {
		return nil, f.asFault(errors.New("it has no pixels"))
	}
	return f, f.checkLimits()
}

func (f *file) checkLimits() error {
	w, h := f.canvas.Dx(), f.canvas.Dy()
	switch pixels := float64(w) * float64(h); {
	case pixels > MaxPixels:
		return fault.TooLargef("the %s has %d × %d pixels, more than the limit of %d megapixels", f.format, w, h, MaxPixels/1_000_000)
	case max(w, h) > MaxSide:
		return fault.TooLargef("the %s has %d × %d pixels, more than the limit of %d pixels a side", f.format, w, h, MaxSide)
	case pixels*float64(f.bytesPerPixel) > MaxMemory:
		return fault.TooLargef("the %s has %d × %d pixels; in its encoding, the memory limit of %d GB allows %d megapixels",
			f.format, w, h, MaxMemory>>30, MaxMemory/f.bytesPerPixel/1_000_000)
	}
	return nil
}

var errTruncated = io.ErrUnexpectedEOF

// asFault turns the error of an inspector or a decoder into a fault.
func (f *file) asFault(err error) error {
	if _, ok := errors.AsType[*fault.Error](err); ok {
		return err
	}
	if feature, ok := errors.AsType[jpeg.UnsupportedError](err); ok {
		return fault.Unsupportedf("this kind of JPEG (its %s) is not read: export the picture as PNG", string(feature))
	}
	if errors.Is(err, errTruncated) || errors.Is(err, io.EOF) {
		return fault.Invalidf("the %s file is truncated: it ends before the image does", f.format)
	}
	return fault.Invalidf("the %s file is damaged: %.200v", f.format, err)
}

func load(ctx context.Context, data []byte) (f *file, img stored, err error) {
	if f, err = inspect(data); err != nil {
		return nil, img, err
	}
	err = recovering(func() (err error) {
		img, err = f.decode(f.interruptible(ctx))
		return err
	})
	if ctx.Err() != nil {
		return nil, img, ctx.Err()
	}
	if err != nil {
		return nil, img, f.asFault(err)
	}
	return f, img, nil
}

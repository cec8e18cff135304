package partition

import (
	"image"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// HalfEdge is one side of an edge.
type HalfEdge struct{ Edge, Side int }

// Window is a shaded face, cut out of the picture so that it can be fitted by itself.
type Window struct {
	Face   int32
	Rim    []HalfEdge
	Bounds image.Rectangle

	partition *Partition
	faces     []int32 // at the centre of each of the canvas's pixels
}

// Windows returns those of the shaded faces.
func (p *Partition) Windows() (windows []*Window) {
	const margin = 2 // pixels, which keeps a rim off its window's edge
	byFace := make([]*Window, len(p.Faces))
	for i, e := range p.Edges {
		for side, f := range e.Sides {
			if f == Outside || !p.Faces[f].Shaded {
				continue
			}
			if byFace[f] == nil {
				byFace[f] = &Window{Face: f, partition: p}
				windows = append(windows, byFace[f])
			}
			w := byFace[f]
			w.Rim = append(w.Rim, HalfEdge{i, side})
			for _, at := range e.Line {
				x, y := int(math.Floor(at.X)), int(math.Floor(at.Y))
				w.Bounds = w.Bounds.Union(image.Rect(x-margin, y-margin, x+margin+1, y+margin+1))
			}
		}
	}
	if len(windows) > 0 {
		faces := p.faceImage()
		for _, w := range windows {
			w.faces, w.Bounds = faces, w.Bounds.Intersect(image.Rect(0, 0, p.image.W, p.image.H))
		}
	}
	return windows
}

// Origin returns the window's top left corner on the canvas.
func (w *Window) Origin() geom.Point {
	return geom.Pt(float64(w.Bounds.Min.X), float64(w.Bounds.Min.Y))
}

func (w *Window) pixel(x, y int) int {
	return (w.Bounds.Min.Y+y)*w.partition.image.W + w.Bounds.Min.X + x
}

// Inside reports whether the centre of the window's pixel at a point is in the face.
func (w *Window) Inside(at geom.Point) bool {
	return w.faces[w.pixel(min(int(at.X), w.Bounds.Dx()-1), min(int(at.Y), w.Bounds.Dy()-1))] == w.Face
}

// Owns reports whether a pixel of the window shows the face alone.
func (w *Window) Owns(x, y int) bool { return w.partition.owner[w.pixel(x, y)] == w.Face }

// Pixels returns the face's colours, carried on beyond its rim, so that nothing of its neighbours shows.
func (w *Window) Pixels() *field.Raster {
	const carried = 8 // pixels: as far as anything looks across a rim
	p, out := w.partition, field.NewRaster(w.Bounds.Dx(), w.Bounds.Dy())
	rings := make([]uint8, len(out.Pix)) // how far out each pixel is, plus one
	opaque := Bounded(p.Faces[w.Face].Color).A == 1 && !p.Faces[w.Face].Textured
	source := p.image
	if p.Faces[w.Face].Textured {
		source = p.input // what was taken for noise may be its texture
	}
	const rows = 64 // in a task
	par.Ranges(out.H, rows, func(top, bottom int) {
		ground := field.Narrow(Bounded(p.Faces[w.Face].Color))
		for y := top; y < bottom; y++ {
			for i, pixel := y*out.W, w.pixel(0, y); i < (y+1)*out.W; i, pixel = i+1, pixel+1 {
				switch {
				case p.owner[pixel] == w.Face:
					out.Pix[i], rings[i] = source.Pix[pixel], 1
				case w.faces[pixel] == w.Face:
					out.Pix[i], rings[i] = field.Narrow(Bounded(p.ColorAt(w.Face, pixel))), 1
				default:
					out.Pix[i] = ground
					continue
				}
				// Blends and ringing leave a trace of transparency at the rim of what is opaque.
				if c := &out.Pix[i]; opaque && c[3] > 0.9 && c[3] != 1 {
					*c = [4]float32{c[0] / c[3], c[1] / c[3], c[2] / c[3], 1}
				}
			}
		}
	})
	var queue []int
	for y := range out.H {
		row, above, below := rings[y*out.W:][:out.W], rings[max(y-1, 0)*out.W:], rings[min(y+1, out.H-1)*out.W:]
		for x, ring := range row {
			if ring == 1 && row[max(x-1, 0)]&row[min(x+1, out.W-1)]&above[x]&below[x] == 0 {
				queue = append(queue, y*out.W+x)
			}
		}
	}
	for ; len(queue) > 0 && rings[queue[0]] <= carried; queue = queue[1:] {
		i := queue[0]
		x, y := i%out.W, i/out.W
		for _, j := range [4]int{i - min(x, 1), i + min(out.W-1-x, 1), i - min(y, 1)*out.W, i + min(out.H-1-y, 1)*out.W} {
			if rings[j] == 0 {
				out.Pix[j], rings[j] = out.Pix[i], rings[i]+1
				queue = append(queue, j)
			}
		}
	}
	return out
}

// Follows reports whether w is the same face as another window, of the partition that its own was carried from.
func (w *Window) Follows(other *Window) bool {
	return w.Face == other.Face && w.partition.Edges[0] == other.partition.Edges[0]
}

// Crop returns the window's part of a raster of the canvas's size.
func (w *Window) Crop(canvas *field.Raster) *field.Raster {
	out := field.NewRaster(w.Bounds.Dx(), w.Bounds.Dy())
	for y := range out.H {
		copy(out.Pix[y*out.W:][:out.W], canvas.Pix[w.pixel(0, y):])
	}
	return out
}

// Bounded returns the premultiplied colour that weighed channels stand for. What is within rounding
// of opaque or clear is exactly so.
func Bounded(weighed fem.Value) field.Color {
	c := field.Unweigh(weighed)
	if whole := min(max(math.Round(c.A), 0), 1); math.Abs(c.A-0.5) > 0.5-field.Level/2 {
		c.A = whole
	}
	return field.Color{R: min(max(c.R, 0), c.A), G: min(max(c.G, 0), c.A), B: min(max(c.B, 0), c.A), A: c.A}
}

package scene

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Limits on the edges in view, hidden ones included.
const (
	MaxEdgeSegments = 3_000_000
	MaxEdgeLength   = 10_000 // in longest sides of the view
)

// Side is one segment of an Edge.
type Side struct {
	plane.Segment
	Slack float64
}

// Sides returns the parts of a layer's edges that are in view, topmost first.
func Sides(l Layer, view plane.Box) ([]Side, error) {
	var sides []Side
	budget := MaxEdgeLength * max(view.Size().X, view.Size().Y)
	l.Edges(view, func(e Edge) {
		for i := 1; i < len(e.Line) && budget >= 0 && len(sides) <= MaxEdgeSegments; i++ {
			if s, ok := view.Clip(plane.Segment{A: e.Line[i-1], B: e.Line[i]}); ok {
				sides = append(sides, Side{s, e.Slack})
				budget -= s.A.Dist(s.B)
			}
		}
	})
	if budget < 0 || len(sides) > MaxEdgeSegments {
		return nil, fault.TooLargef("the SVG's outlines are past the limit of %d segments, or of %d times its longest side", MaxEdgeSegments, MaxEdgeLength)
	}
	return sides, nil
}

// Sample prepares a layer, and returns its mean over each of w by h cells. The frame maps them to the canvas.
func Sample(ctx context.Context, l Layer, frame plane.Matrix, w, h int) (*field.Raster, error) {
	grid := plane.Rect(0, 0, float64(w), float64(h))
	view := frame.Bounds(grid)
	if err := l.Prepare(ctx, view); err != nil {
		return nil, err
	}
	sides, err := Sides(l, view)
	if err != nil {
		return nil, err
	}
	toGrid, _ := frame.Invert()
	jumps := make([]plane.Segment, 0, len(sides))
	for _, s := range sides {
		if inside, ok := grid.Clip(plane.Segment{A: toGrid.Apply(s.A), B: toGrid.Apply(s.B)}); ok {
			jumps = append(jumps, inside)
		}
	}
	return Rasterize(ctx, func(p geom.Point) field.Color { return l.At(frame.Apply(p)) }, jumps, w, h)
}

// Rasterize returns the mean of a colour function over each pixel, given the segments on which it
// jumps. A pixel is cut along those into trapezoids, and each is sampled once. So coverage is
// exact, and shapes that abut show no seam.
func Rasterize(ctx context.Context, at func(geom.Point) field.Color, jumps []plane.Segment, w, h int) (*field.Raster, error) {
	grid := geom.NewCells(geom.Point{}, geom.Pt(float64(w), float64(h)), w, h)
	for i, s := range jumps {
		grid.AddSegment(i, s.A, s.B, 0)
	}
	out := field.NewRaster(w, h)
	par.Ranges(h, 4, func(top, bottom int) {
		s := sampler{at: at}
		for i := top * w; i < bottom*w; i++ {
			if i%64 == 0 && ctx.Err() != nil {
				return
			}
			corner := geom.Pt(float64(i%w), float64(i/w))
			s.segments = s.segments[:0]
			for k := range grid.In(i) {
				if inside, ok := plane.Rect(corner.X, corner.Y, 1, 1).Clip(jumps[k]); ok {
					s.segments = append(s.segments, inside)
				}
			}
			field.Set(&out.Pix[i], s.mean(corner))
		}
	})
	return out, ctx.Err()
}

// sampler averages over one pixel at a time, and keeps its buffers between them.
type sampler struct {
	at       func(geom.Point) field.Color
	segments []plane.Segment
	ys, xs   []float64
}

func (s *sampler) mean(corner geom.Point) (sum field.Color) {
	const crowded = 10 // trapezoids grow with the square of the segments
	if len(s.segments) == 0 {
		return s.at(corner.Add(geom.Pt(0.5, 0.5)))
	}
	if len(s.segments) > crowded {
		const n, stride = 89, 55 // a Fibonacci lattice
		for i := range n {
			addScaled(&sum, s.at(corner.Add(geom.Pt((float64(i)+0.5)/n, (float64(i*stride%n)+0.5)/n))), 1.0/n)
		}
		return sum
	}
	s.ys = append(s.ys[:0], corner.Y, corner.Y+1)
	for i, a := range s.segments {
		s.ys = append(s.ys, a.A.Y, a.B.Y)
		for _, b := range s.segments[:i] {
			if p, ok := a.Crossing(b); ok {
				s.ys = append(s.ys, p.Y)
			}
		}
	}
	slices.Sort(s.ys)
	for i, bottom := range s.ys[1:] {
		if height := bottom - s.ys[i]; height > 1e-9 {
			addScaled(&sum, s.across(corner.X, bottom-height/2), height)
		}
	}
	return sum
}

// across returns the mean along a level line through the pixel.
func (s *sampler) across(left, y float64) (sum field.Color) {
	s.xs = append(s.xs[:0], left, left+1)
	for _, segment := range s.segments {
		if (segment.A.Y < y) != (segment.B.Y < y) {
			s.xs = append(s.xs, geom.XAt(segment.A, segment.B, y))
		}
	}
	slices.Sort(s.xs)
	for i, right := range s.xs[1:] {
		if width := right - s.xs[i]; width > 1e-9 {
			addScaled(&sum, s.at(geom.Pt(right-width/2, y)), width)
		}
	}
	return sum
}

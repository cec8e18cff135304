package svgfile

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// sample is the solution at a point of a cell.
type sample struct {
	at    geom.Point
	area  float64
	color fem.Value

	// What is being fitted to it.
	value  rgb
	weight float64
}

// rgb is a colour from 0 to 1.
type rgb [3]float64

// layer says what a paint should show of a colour, and how much an error there matters.
type layer func(fem.Value) (value rgb, weight float64)

func straightColor(c fem.Value) (rgb, float64) {
	alpha := max(c[3], 1.0/255)
	return rgb{unit(c[0] / alpha), unit(c[1] / alpha), unit(c[2] / alpha)}, alpha * alpha
}

func alphaAsGrey(c fem.Value) (rgb, float64) {
	alpha := unit(c[3])
	return rgb{alpha, alpha, alpha}, 0.5
}

func unit(v float64) float64 {
	if v > 1 {
		return 1
	}
	if v > 0 {
		return v
	}
	return 0
}

// crossing is where an outline crosses a row of samples.
type crossing struct {
	row, turn int
	x         float64
}

// sample spreads samples evenly over a cell as it now is, after straightening.
func (f *fitter) sample(c *cell) {
	const samplesPerCell, leastRows, widestSpacing = 64, 6, 6
	f.cell, f.corners, f.samples, f.crossings = c, f.corners[:0], f.samples[:0], f.crossings[:0]
	size := 0.0
	for _, loop := range c.loops {
		line := f.polygon(loop)
		f.corners, size = append(f.corners, line...), size+line.Area()
	}
	bounds := boxOf(f.corners...)
	spacing := min(math.Sqrt(max(size, 1)/samplesPerCell), widestSpacing)
	height := bounds.high.Y - bounds.low.Y
	pitch := height / max(leastRows, math.Ceil(height/spacing))
	rowY := func(row int) float64 { return bounds.low.Y + (float64(row)+0.5)*pitch }
	rowAt := func(y float64) int { return int(math.Ceil((y-bounds.low.Y)/pitch - 0.5)) }
	for _, loop := range c.loops {
		line := f.polygon(loop)
		for k := 1; k < len(line) && pitch > 0; k++ {
			a, b, turn := line[k-1], line[k], -1
			if a.Y > b.Y {
				a, b, turn = b, a, 1
			}
			for row := rowAt(a.Y); row < rowAt(b.Y); row++ {
				f.crossings = append(f.crossings, crossing{row, turn, a.X + (b.X-a.X)*unit((rowY(row)-a.Y)/(b.Y-a.Y))})
			}
		}
	}
	slices.SortFunc(f.crossings, func(a, b crossing) int {
		if a.row != b.row {
			return a.row - b.row
		}
		return cmp.Compare(a.x, b.x)
	})

	triangle, turns := c.triangle, 0
	for i, from := range f.crossings {
		if turns += from.turn; turns == 0 || f.crossings[i+1].x == from.x {
			continue
		}
		width := f.crossings[i+1].x - from.x
		count := max(2, math.Round(width/spacing))
		for k := range int(count) {
			share := (float64(k) + 0.5) / count
			if from.row%2 == 1 {
				share = 1 - share // to and fro, which keeps the walks short
			}
			p := geom.Pt(from.x+share*width, rowY(from.row))
			var s, t float64
			triangle, s, t = f.Space.Locate(p.Mul(f.pixel), triangle)
			f.samples = append(f.samples, sample{at: p, area: pitch * width / count, color: f.Space.At(f.Color, triangle, s, t)})
		}
	}
	if len(f.samples) == 0 {
		f.samples = append(f.samples, sample{at: f.corners[0], area: 1, color: f.Space.At(f.Color, c.triangle, 1.0/3, 1.0/3)})
	}
}

package svgfile

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

type stops = []curvedoc.Stop

func flatColor(r, g, b, a float64) stops { return stops{{R: r, G: g, B: b, A: a}} }

// circle runs clockwise, so its inside is on its right. Eight cubics are round to 5 parts in a million.
func circle(x, y, radius float64, outside, inside stops) curvedoc.Curve {
	const segments = 8
	handle := radius * 4 / 3 * math.Tan(math.Pi/2/segments)
	var points geom.Spline
	for i := range segments + 1 {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%segments) / segments)
		p, along := geom.Pt(x+radius*cos, y+radius*sin), geom.Pt(-sin, cos).Mul(handle)
		points = append(points, p.Sub(along), p, p.Add(along))
	}
	return curvedoc.Curve{Kind: curvedoc.Boundary, Points: points[1 : len(points)-1], Left: outside, Right: inside}
}

func polygon(outside, inside stops, corners ...geom.Point) curvedoc.Curve {
	points := geom.Spline{corners[0]}
	for i, p := range corners {
		line := geom.Line(p, corners[(i+1)%len(corners)])
		points = append(points, line[1:]...)
	}
	return curvedoc.Curve{Kind: curvedoc.Boundary, Points: points, Left: outside, Right: inside}
}

// rainbow goes once round a circle.
func rainbow(alpha float64) stops {
	return stops{{T: 0, R: 230, G: 40, A: alpha}, {T: 3, R: 60, G: 220, B: 30, A: alpha}, {T: 5, G: 70, B: 240, A: alpha}, {T: 8, R: 230, G: 40, A: alpha}}
}

func blurred(c curvedoc.Curve, blur ...curvedoc.BlurStop) curvedoc.Curve {
	c.Blur = blur
	return c
}

func document(width, height float64, curves ...curvedoc.Curve) *curvedoc.Document {
	return &curvedoc.Document{Width: width, Height: height, Curves: curves}
}

// scribble has curves that cross, repeat, stop short, have no length and leave the canvas.
func scribble(seed uint64, width, height float64, count int, translucent bool) *curvedoc.Document {
	rng := rand.New(rand.NewPCG(seed, 1))
	colors := func(segments int) (s stops) {
		for t := range 1 + rng.IntN(segments+1) {
			alpha := 255.0
			if translucent {
				alpha = []float64{0, 120, 255, 255}[rng.IntN(4)]
			}
			s = append(s, curvedoc.Stop{T: float64(t), R: float64(rng.IntN(256)), G: float64(rng.IntN(256)), B: float64(rng.IntN(256)), A: alpha})
		}
		return s
	}
	doc := document(width, height)
	for i := range count {
		segments := 1 + rng.IntN(3)
		c := curvedoc.Curve{Kind: curvedoc.Boundary, Left: colors(segments)}
		if rng.IntN(3) > 0 {
			c.Right = colors(segments)
		}
		p, reach := geom.Pt(width*rng.Float64(), height*rng.Float64()), []float64{0, 0.01, 0.1, 0.1, 0.2}[(i+2)%5]
		for range 3*segments + 1 {
			c.Points = append(c.Points, p)
			p = p.Add(geom.Pt(width*rng.NormFloat64(), height*rng.NormFloat64()).Mul(reach))
		}
		if i%7 == 6 {
			c.Points, c.Left, c.Right = doc.Curves[i-1].Points, colors(0), nil
		}
		doc.Curves = append(doc.Curves, c)
	}
	return doc
}

var (
	nothing = flatColor(0, 0, 0, 0)
	white   = flatColor(255, 255, 255, 255)
	black   = flatColor(0, 0, 0, 255)
	red     = flatColor(255, 0, 0, 255)
	blue    = flatColor(0, 0, 255, 255)
)

func rectangle(outside, inside stops, x0, y0, x1, y1 float64) curvedoc.Curve {
	return polygon(outside, inside, geom.Pt(x0, y0), geom.Pt(x1, y0), geom.Pt(x1, y1), geom.Pt(x0, y1))
}

// sampled returns dense stops along a curve from a function of place.
func sampled(c curvedoc.Curve, color func(geom.Point) curvedoc.Stop) (s stops) {
	for i := range 8*c.Points.Segments() + 1 {
		stop := color(c.Points.At(float64(i) / 8))
		stop.T = float64(i) / 8
		s = append(s, stop)
	}
	return s
}

// pixelArt has square pixels of the given side, in a few colours of which the first may be transparent.
// Each stretch between two corners is a curve. It also returns the colours, row by row.
func pixelArt(seed uint64, columns, rows int, side float64, transparent bool) (*curvedoc.Document, []stops) {
	rng := rand.New(rand.NewPCG(seed, 2))
	palette := []stops{white, black, red, flatColor(250, 3, 0, 255), blue}[:2+rng.IntN(4)]
	if transparent {
		palette[0] = nothing
	}
	pixels := make([]stops, columns*rows)
	for i := range pixels {
		pixels[i] = palette[rng.IntN(len(palette))]
		if like := i - []int{1, columns}[rng.IntN(2)]; like >= 0 && rng.IntN(3) > 0 {
			pixels[i] = pixels[like]
		}
	}
	at := func(x, y int) stops {
		if x < 0 || y < 0 || x == columns || y == rows {
			return nothing
		}
		return pixels[y*columns+x]
	}
	doc := document(float64(columns)*side, float64(rows)*side)
	add := func(x0, y0, x1, y1 int, left, right stops) {
		if !slices.Equal(left, right) {
			line := geom.Line(geom.Pt(float64(x0), float64(y0)).Mul(side), geom.Pt(float64(x1), float64(y1)).Mul(side))
			doc.Curves = append(doc.Curves, curvedoc.Curve{Kind: curvedoc.Boundary, Points: line[:], Left: left, Right: right})
		}
	}
	for y := range rows + 1 {
		for x := range columns + 1 {
			if x < columns {
				add(x, y, x+1, y, at(x, y-1), at(x, y))
			}
			if y < rows {
				add(x, y, x, y+1, at(x, y), at(x-1, y))
			}
		}
	}
	return doc, pixels
}

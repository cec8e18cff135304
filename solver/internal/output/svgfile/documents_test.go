package svgfile

import (
	"math"
	"math/rand/v2"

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

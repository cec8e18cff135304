package render

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

func grey(level float64) []curvedoc.Stop {
	return []curvedoc.Stop{{R: level, G: level, B: level, A: 255}}
}

// polygon returns straight segments through the points x0, y0, x1, y1 and so on.
func polygon(xy ...float64) geom.Spline {
	spline := geom.Spline{geom.Pt(xy[0], xy[1])}
	for i := 2; i < len(xy); i += 2 {
		line := geom.Line(spline[len(spline)-1], geom.Pt(xy[i], xy[i+1]))
		spline = append(spline, line[1:]...)
	}
	return spline
}

// circle runs clockwise on the screen, so its inside is on its right. It is true to 5e-6 of its radius.
func circle(centre geom.Point, radius float64) geom.Spline {
	const n = 8
	handle := radius * 4 / 3 * math.Tan(math.Pi/2/n)
	spline := geom.Spline{centre.Add(geom.Pt(radius, 0))}
	for i := 1; i <= n; i++ {
		sin, cos := math.Sincos(2 * math.Pi * float64(i%n) / n)
		from, to := spline[len(spline)-1], centre.Add(geom.Pt(cos, sin).Mul(radius))
		spline = append(spline, from.Sub(from.Sub(centre).Unit().Left().Mul(handle)), to.Add(geom.Pt(cos, sin).Left().Mul(handle)), to)
	}
	return spline
}

// stopsFrom samples a grey level at evenly spaced parameters.
func stopsFrom(spline geom.Spline, perSegment int, level func(geom.Point) float64) (stops []curvedoc.Stop) {
	for i := range spline.Segments()*perSegment + 1 {
		s := grey(level(spline.At(float64(i) / float64(perSegment))))[0]
		s.T = float64(i) / float64(perSegment)
		stops = append(stops, s)
	}
	return stops
}

func boundary(points geom.Spline, left, right []curvedoc.Stop) curvedoc.Curve {
	return curvedoc.Curve{Kind: curvedoc.Boundary, Points: points, Left: left, Right: right}
}

func document(w, h float64, curves ...curvedoc.Curve) *curvedoc.Document {
	return &curvedoc.Document{Width: w, Height: h, Curves: curves}
}

// busyDocument resembles a fitted photograph. At a side of 512 it has a frame, 300 curves, 1000
// segments, 3000 stops and a complexity of 20; a third of the curves have two colours.
func busyDocument(side float64, blurred bool) *curvedoc.Document {
	r := rand.New(rand.NewPCG(5, 6))
	colors := func(spline geom.Spline, n int, shift float64) (stops []curvedoc.Stop) {
		for i := range n {
			t := min(max(float64(i)+0.6*r.Float64()-0.3, 0)/float64(n-1), 1) * float64(spline.Segments())
			p, level := spline.At(t), 128+shift+8*r.Float64()
			stops = append(stops, curvedoc.Stop{T: t, R: level + 60*math.Sin(p.X/23), G: level + 60*math.Sin(p.Y/31), B: level, A: 255})
		}
		return stops
	}
	frame := frameOf(side, side)
	doc := document(side, side, curvedoc.Curve{Kind: curvedoc.Frame, Points: frame, Left: colors(frame, int(side/5), 0)})
	for i := range int(300 * side * side / 512 / 512) {
		heading := 7 * r.Float64()
		stride := func() geom.Point { return geom.Pt(math.Cos(heading), math.Sin(heading)).Mul(3.4) }
		spline := geom.Spline{geom.Pt(side*r.Float64(), side*r.Float64())}
		for range 2 + r.IntN(4) {
			for k := range 3 {
				if k > 0 {
					heading += 0.3 * r.NormFloat64()
				}
				spline = append(spline, spline[len(spline)-1].Add(stride()))
			}
		}
		n := 2*spline.Segments() + 1
		c := curvedoc.Curve{Kind: curvedoc.Interior, Points: spline, Left: colors(spline, n, 40*r.Float64()-20)}
		if i%3 == 0 {
			c.Kind, c.Right = curvedoc.Boundary, colors(spline, n, 100*r.Float64()-50)
		}
		if sigma := 6 * r.Float64() * r.Float64(); blurred && i%6 != 0 {
			c.Blur = []curvedoc.BlurStop{{Sigma: sigma}, {T: 2, Sigma: sigma / 2}}
		}
		doc.Curves = append(doc.Curves, c)
	}
	return doc
}

// draw solves and rasterizes a document, which must be valid.
func draw(t testing.TB, doc *curvedoc.Document, w, h int) *field.Raster {
	t.Helper()
	if err := doc.Validate(); err != nil {
		t.Fatal(err)
	}
	s, err := Solve(t.Context(), doc)
	if err != nil {
		t.Fatal(err)
	}
	out, err := s.Raster(t.Context(), w, h)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

// frameOf runs clockwise on the screen, so the canvas is on its right.
func frameOf(w, h float64) geom.Spline { return polygon(0, 0, w, 0, w, h, 0, h, 0, 0) }

// expectGrey fails unless got is within an RMSE of the means of an opaque grey field over its pixels.
func expectGrey(t *testing.T, got *field.Raster, doc *curvedoc.Document, level func(geom.Point) float64, limit float64) {
	t.Helper()
	size := geom.Pt(doc.Width/float64(got.W), doc.Height/float64(got.H))
	// mean halves a square, given in the pixels drawn, for as long as it is large or holds a jump.
	var mean func(x, y, side float64) float64
	mean = func(x, y, side float64) float64 {
		at := func(dx, dy float64) float64 { return level(geom.Pt((x+dx*side)*size.X, (y+dy*side)*size.Y)) }
		const in = 1e-6
		centre, corners := at(0.5, 0.5), (at(in, in)+at(1-in, in)+at(in, 1-in)+at(1-in, 1-in))/4
		if side < 1.0/64 || math.Abs(centre-corners) < 0.5 && side*size.Len() < 4 {
			return (2*centre + corners) / 3
		}
		side /= 2
		return (mean(x, y, side) + mean(x+side, y, side) + mean(x, y+side, side) + mean(x+side, y+side, side)) / 4
	}
	want := field.NewRaster(got.W, got.H)
	for i := range want.Pix {
		v := float32(mean(float64(i%got.W), float64(i/got.W), 1) / 255)
		want.Pix[i] = pixel{v, v, v, 1}
	}
	rmse := field.RMSE(got, want)
	if t.Logf("RMSE %.6f", rmse); !(rmse <= limit) {
		t.Errorf("at %d by %d the RMSE is above %g", got.W, got.H, limit)
	}
}

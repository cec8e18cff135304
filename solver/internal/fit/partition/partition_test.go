package partition

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/noise"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const side = 64

// shape is a colour where a signed distance is negative.
type shape struct {
	distance func(geom.Point) float64
	color    field.Color
}

var white, black, red = field.Color{R: 1, G: 1, B: 1, A: 1}, field.Color{R: 0, G: 0, B: 0, A: 1}, field.Color{R: 0.8, G: 0.2, B: 0.2, A: 1}

func grey(level float64) field.Color {
	return field.Color{R: level / 255, G: level / 255, B: level / 255, A: 1}
}

func disc(x, y, radius float64, color field.Color) shape {
	return shape{func(p geom.Point) float64 { return p.Dist(geom.Pt(x, y)) - radius }, color}
}

func stroke(a, b geom.Point, width float64, color field.Color) shape {
	return shape{func(p geom.Point) float64 { return p.SegmentDist(a, b) - width/2 }, color}
}

func box(x, y, halfWidth, halfHeight, radius float64, color field.Color) shape {
	return shape{func(p geom.Point) float64 {
		dx, dy := math.Abs(p.X-x)-halfWidth+radius, math.Abs(p.Y-y)-halfHeight+radius
		return math.Hypot(max(dx, 0), max(dy, 0)) + min(max(dx, dy), 0) - radius
	}, color}
}

// drawn paints shapes in order, with 8 × 8 samples a pixel, each a ramp across its cell, and rounds to 8 bits.
func drawn(ground field.Color, shapes ...shape) *field.Raster {
	image := field.NewRaster(side, side)
	for i := range image.Pix {
		var sum field.Color
		for s := range 64 {
			p, color := geom.Pt(float64(i%side)+(float64(s%8)+0.5)/8, float64(i/side)+(float64(s/8)+0.5)/8), ground
			for _, shape := range shapes {
				color = fem.Mix(color, shape.color, min(max(0.5-8*shape.distance(p), 0), 1))
			}
			fem.AddScaled(&sum, 1.0/64, color)
		}
		for k, v := range sum.Array() {
			image.Pix[i][k] = float32(math.Round(255*v) / 255)
		}
	}
	return image
}

// fitted partitions an image, and checks what must hold of every planar subdivision.
func fitted(t *testing.T, image *field.Raster) *Partition {
	t.Helper()
	p := FromPixels(image, noise.Clean(image, field.Loss{}))
	if err := p.Fit(t.Context()); err != nil {
		t.Fatal(err)
	}
	area, count := 0.0, p.Count()
	for _, f := range p.Faces {
		if area += f.Area; f.Area < 0 {
			t.Errorf("a face has the area %g", f.Area)
		}
	}
	if crossings := p.crossings(); len(crossings) > 0 || math.Abs(area-float64(len(image.Pix))) > 1e-6 {
		t.Fatalf("%d crossings, and the faces' area is %g", len(crossings), area)
	}
	again := &Partition{image: p.image}
	for _, e := range p.Edges {
		again.Edges = append(again.Edges, newEdge(e.Line, e.Sides, true))
	}
	if labels := again.findFaces(); len(labels) != count {
		t.Fatalf("the edges enclose %d faces, but %d are listed", len(labels), count)
	}
	return p
}

func boundaries(p *Partition) []*Edge {
	return slices.DeleteFunc(slices.Clone(p.Edges), (*Edge).IsFrame)
}

// furthest returns how far the boundaries are from the nearest outline, at most.
func furthest(p *Partition, shapes ...shape) (worst float64) {
	for _, e := range boundaries(p) {
		for _, at := range e.Line {
			nearest := math.Inf(1)
			for _, s := range shapes {
				nearest = min(nearest, math.Abs(s.distance(at)))
			}
			worst = max(worst, nearest)
		}
	}
	return worst
}

func hasFace(p *Partition, color field.Color, area, within float64) bool {
	return slices.ContainsFunc(p.Faces, func(f Face) bool {
		return !f.Shaded && f.Slope == [2]fem.Value{} && fem.Norm(fem.Sub(f.Color, field.Weigh(color))) < 1.5*field.Level && math.Abs(f.Area-area) <= within*area
	})
}

func TestRoundIsRound(t *testing.T) {
	for _, radius := range []float64{1.2, 3, 24.6} {
		s := disc(31.3, 30.8, radius, red)
		p := fitted(t, drawn(white, s))
		if edges := boundaries(p); len(edges) != 1 || edges[0].axes != 1 || furthest(p, s) > 0.03 || !hasFace(p, red, math.Pi*radius*radius, 0.05) {
			t.Errorf("radius %g: %v, %.3f px off", radius, edges[0].Spline, furthest(p, s))
		}
	}
}

func TestACornerAppearsOnlyWhereThereIsOne(t *testing.T) {
	for _, c := range []struct {
		radius          float64
		cubics, corners int
	}{{0, 4, 4}, {3, 8, 0}, {9, 8, 0}} {
		s := box(31.3, 30.6, 24.2, 18.7, c.radius, black)
		p := fitted(t, drawn(white, s))
		e, lines, corners := boundaries(p)[0], 0, 0
		for k, straight := range e.Straight {
			if straight {
				lines++
			}
			if !e.Smooth[k] {
				corners++
			}
		}
		if lines != 4 || corners != c.corners || len(e.Straight) != c.cubics || furthest(p, s) > 0.05 {
			t.Errorf("radius %g: %d lines and %d corners in %v, %.3f px off", c.radius, lines, corners, e.Spline, furthest(p, s))
		}
	}
}

func TestTheSidesBetweenWideRoundCornersAreLines(t *testing.T) {
	const boxes = 12
	random, lines, cubics := rand.New(rand.NewPCG(1, 2)), 0, 0
	for range boxes {
		// Renderers draw each corner as a few facets, whose ends lie on the circle.
		const facets = 8
		radius, x, y := 8+7*random.Float64(), 31+random.Float64(), 31+random.Float64()
		half := radius + 5 + 5*random.Float64()
		s := shape{func(p geom.Point) float64 {
			d := geom.Pt(math.Abs(p.X-x)-half+radius, math.Abs(p.Y-y)-half+radius)
			if min(d.X, d.Y) <= 0 {
				return max(d.X, d.Y) - radius
			}
			step := math.Pi / 2 / facets
			return d.Len()*math.Cos(math.Mod(math.Atan2(d.Y, d.X), step)-step/2) - radius*math.Cos(step/2)
		}, black}
		for _, straight := range boundaries(fitted(t, drawn(white, s)))[0].Straight {
			if straight {
				lines++
			} else {
				cubics++
			}
		}
	}
	// Now and then a facet draws a knot away from the end of a side.
	if lines < 4*boxes-3 || cubics > 4*boxes+3 {
		t.Errorf("%d boxes have %d lines and %d curves", boxes, lines, cubics)
	}
}

func TestAnEdgeIsABoundaryHoweverFaint(t *testing.T) {
	shapes := []shape{disc(24.2, 30.1, 17, grey(104)), disc(42.7, 35.5, 14, red)}
	p := fitted(t, drawn(grey(100), shapes...))
	if p.Count() != 3 || len(boundaries(p)) != 3 || furthest(p, shapes...) > 0.2 || !hasFace(p, red, math.Pi*14*14, 0.002) {
		t.Errorf("%d faces and %d boundaries, %.2f px off", p.Count(), len(boundaries(p)), furthest(p, shapes...))
	}
}

// The pixels do not tell so thin a round end from a square one, which is why only its sides are held closely.
func TestAHairlineIsWholeAndKeepsItsInk(t *testing.T) {
	for _, angle := range []float64{0.07, 0.3, 0.6, 1.2} {
		a, way := geom.Pt(8.3, 6.6), geom.Pt(math.Cos(angle), math.Sin(angle))
		s := stroke(a, a.Add(way.Mul(50)), 1.3, red)
		p := fitted(t, drawn(field.Color{}, s))
		if p.Count() != 2 || !hasFace(p, red, 51*1.3, 0.03) || furthest(p, s) > 0.5 {
			t.Errorf("angle %g: faces %+v, %.2f px off", angle, p.Faces, furthest(p, s))
		}
		for _, at := range boundaries(p)[0].Line {
			if along := at.Sub(a).Dot(way); along > 2 && along < 48 && math.Abs(s.distance(at)) > 0.05 {
				t.Fatalf("angle %g: a side is %.2f px off at %v", angle, s.distance(at), at)
			}
		}
	}
}

func TestAGreyRuleInABlackFrameStaysGrey(t *testing.T) {
	p := fitted(t, drawn(white, stroke(geom.Pt(6, 30.3), geom.Pt(58, 30.3), 2, grey(170)), box(5, 32, 2.4, 28, 0, black), box(59, 32, 2.4, 28, 0, black)))
	if !hasFace(p, grey(170), 2*49, 0.1) {
		t.Errorf("faces %+v", p.Faces)
	}
}

func TestAThinLineDoesNotTakeTheInkOfADistantDrawing(t *testing.T) {
	const apart = 5 * side
	line, block := drawn(white, stroke(geom.Pt(8, 10), geom.Pt(56, 50), 2, grey(85))), drawn(white, box(32, 32, 20, 20, 0, grey(72)))
	sheet := field.NewRaster(apart+side, side)
	for i := range sheet.Pix {
		x, y := i%sheet.W, i/sheet.W
		if sheet.Pix[i] = line.Pix[y*side+min(x, side-1)]; x >= apart {
			sheet.Pix[i] = block.Pix[y*side+x-apart]
		}
	}
	if !hasFace(fitted(t, sheet), grey(85), 128, 0.05) {
		t.Error("the line has lost its colour or its width")
	}
}

func TestAFaceIsFlatLinearOrShaded(t *testing.T) {
	image := drawn(white, disc(16, 16, 12, black), disc(47, 47, 13, black))
	for i, cover := range image.Pix {
		x, y := float64(i%side)+0.5, float64(i/side)+0.5
		tint := 0.2 + x/80
		if x > 32 {
			tint = 0.6 - math.Hypot(x-47, y-47)/40
		}
		image.Pix[i][0] += (1 - cover[1]) * float32(tint)
	}
	p := fitted(t, image)
	faces := p.faceImage()
	ground, ramp, cone := p.Faces[faces[0]], p.Faces[faces[16*side+16]], p.Faces[faces[47*side+47]]
	if slope := field.Unweigh(ramp.Slope[0]).R; ground.Shaded || ground.Slope != [2]fem.Value{} || ramp.Shaded || math.Abs(80*slope-1) > 0.01 || !cone.Shaded {
		t.Errorf("ground %+v, ramp %+v, cone %+v", ground, ramp, cone)
	}
}

func TestAPhotographIsOneFace(t *testing.T) {
	random, image := rand.New(rand.NewPCG(1, 1)), field.NewRaster(side, side)
	for i := range image.Pix {
		image.Pix[i] = [4]float32{random.Float32(), random.Float32(), random.Float32(), 1}
	}
	image = image.Blurred(0.7)
	if p := FromPixels(image, noise.Cleaned{Raster: image, Edges: image}); p.Fit(t.Context()) != nil || p.Count() != 1 || len(p.Windows()) != 1 {
		t.Errorf("%d faces", p.Count())
	}
}

func TestRandomScenesGivePlanarSubdivisionsThatDrawThem(t *testing.T) {
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 3))
		at := func() geom.Point { return geom.Pt(side*random.Float64(), side*random.Float64()) }
		var shapes []shape
		for range 2 + random.IntN(6) {
			color, a := field.Color{R: random.Float64(), G: random.Float64(), B: random.Float64(), A: 1}, at()
			shapes = append(shapes, []shape{
				disc(a.X, a.Y, 2+20*random.Float64(), color), stroke(a, at(), 2+8*random.Float64(), color), box(a.X, a.Y, 3+20*random.Float64(), 3+9*random.Float64(), 0, color),
			}[random.IntN(3)])
		}
		p := fitted(t, drawn(white, shapes...))
		s, squares := newSystem(newCoverage(p), p.outline()), 0.0
		s.linearize()
		for _, cell := range s.cells {
			squares += fem.Dot(cell.residual, cell.residual)
		}
		if rmse := math.Sqrt(squares / (side * side)); rmse > 0.01 || rmse == 0 {
			t.Errorf("seed %d: the pixels along the edges alone give an RMSE of %.4f", seed, rmse)
		}
		limit := p.Length() / 2
		if p.Shorten(limit); p.Length() > limit {
			t.Errorf("seed %d: %g px are left of at most %g", seed, p.Length(), limit)
		}
	}
}

func TestGainsAreTheDerivativesOfThePixels(t *testing.T) {
	p := fitted(t, drawn(white, disc(24.2, 30.1, 17, black), disc(42.7, 35.5, 14, red)))
	c, o, random := newCoverage(p), p.outline(), rand.New(rand.NewPCG(2, 2))
	s, moves := newSystem(c, o), make([]geom.Point, len(o.points))
	for i, free := range o.free {
		moves[i] = geom.Pt(random.NormFloat64()*free.X, random.NormFloat64()*free.Y).Mul(1e-6)
	}
	if s.linearize(); len(c.pieces) == 0 {
		t.Fatal("nothing was drawn")
	}
	want := map[int32]fem.Value{}
	for _, cell := range c.cells {
		want[cell.pixel] = cell.residual
	}
	for _, piece := range c.pieces {
		g, pixel := o.segments[piece.segment], c.cells[piece.cell].pixel
		sum := want[pixel]
		fem.AddScaled(&sum, moves[g.from].Lerp(moves[g.to], piece.along).Dot(s.normals[piece.segment]), piece.gain)
		want[pixel] = sum
	}
	for i, move := range moves {
		o.points[i] = o.points[i].Add(move)
	}
	c.draw(o)
	for _, cell := range c.cells {
		if predicted, known := want[cell.pixel]; known && fem.Norm(fem.Sub(predicted, cell.residual)) > 1e-9 {
			t.Fatalf("pixel %d became %v, not %v", cell.pixel, cell.residual, predicted)
		}
	}
}

func TestStatedOutlinesGiveFacesWithHolesAndOpenLines(t *testing.T) {
	square := func(lo, hi float64) geom.Polyline {
		return geom.Polyline{{X: lo, Y: lo}, {X: hi, Y: lo}, {X: hi, Y: hi}, {X: lo, Y: hi}, {X: lo, Y: lo}}
	}
	outlines := []geom.Polyline{square(4, 40), square(10, 20), square(30, 70), {{X: 45, Y: 5}, {X: 60, Y: 20}}}
	p, open, err := FromOutlines(field.NewRaster(side, side), outlines, true, false)
	var areas []float64
	for _, f := range p.Faces {
		areas = append(areas, math.Round(f.Area))
	}
	if slices.Sort(areas); err != nil || len(open) != 1 || !slices.Equal(areas, []float64{100, 100, 1056, 1096, 1744}) {
		t.Errorf("areas %v and %d open lines; %v", areas, len(open), err)
	}
}

// Its colour is a blend of those on its two sides, as antialiasing is.
func TestALightRimOnWhiteRunsOutToItsPoints(t *testing.T) {
	tint := fem.Mix(red, white, 0.35)
	for _, shift := range []geom.Point{{X: 3.2, Y: 0.6}, {X: 0.3, Y: -3.5}, {X: -4, Y: -3}} {
		under, over := disc(31.3, 31.8, 24, tint), disc(31.3+shift.X, 31.8+shift.Y, 24, red)
		p := fitted(t, drawn(white, under, over))
		if p.Count() != 3 || !hasFace(p, tint, 2*24*shift.Len(), 0.05) || furthest(p, under, over) > 0.3 {
			t.Errorf("shifted by %v: %d faces, %.2f px off", shift, p.Count(), furthest(p, under, over))
		}
	}
}

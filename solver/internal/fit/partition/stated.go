package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// FromOutlines returns the faces that stated outlines enclose, and the parts of them that enclose
// nothing. The outlines may cross or end on each other. With none, the canvas is one face.
// Exact ones never move. textured says that the field may be a photograph.
func FromOutlines(f field.Field, outlines []geom.Polyline, exact, textured bool) (p *Partition, open []geom.Polyline, err error) {
	p = &Partition{image: f.Pixels()}
	net := network.New(p.size().X, p.size().Y)
	for _, line := range outlines {
		if line = slices.Compact(slices.Clone(line)); len(line) > 1 {
			c := network.NewCurve(network.Traits{Kind: curvedoc.Boundary, Fixed: exact, Reach: statedGap}, line)
			net.Curves = append(net.Curves, c)
		}
	}
	if len(outlines) > 0 {
		if err := net.Planarize(); err != nil {
			return nil, nil, err
		}
	}
	if !exact {
		net.CloseGaps()
	}
	for _, c := range net.Curves {
		e := newEdge(c.Line(), [2]int32{}, exact)
		if c.Kind == curvedoc.Frame {
			e = newEdge(geom.Polyline{c.First(), c.Last()}, [2]int32{Outside, 0}, true)
			if middle := p.size().Mul(0.5); c.Last().Sub(c.First()).Cross(middle.Sub(c.First())) < 0 {
				slices.Reverse(e.Line)
			}
		}
		p.Edges = append(p.Edges, e)
	}
	p.findFaces()
	for _, e := range p.Edges {
		if e.Sides[Left] == e.Sides[Right] {
			open = append(open, e.Line)
		}
	}
	p.merge(disjoint.New(len(p.Faces)))
	p.dropSlivers()
	for _, e := range p.Edges {
		if e.exact {
			e.corner = bezier.Corners(e.Line, exactCorner)
		}
	}
	p.findOwners(f)
	p.input, p.target = p.image, p.image
	p.findPaints()
	for i := range p.Faces {
		p.Faces[i].Textured = textured
	}
	return p, open, nil
}

// findOwners gives each face the pixels that keep clear of its rim, and a colour in case it has none.
// A field that is finer than its pixels is sampled at the centres of those near a rim, which are then clear too.
func (p *Partition) findOwners(f field.Field) {
	const blended, doubtful = 1.2, 0.15 // pixels from an outline
	_, coarse := f.(*field.Raster)
	if p.owner = p.faceImage(); !coarse {
		p.image = &field.Raster{W: p.image.W, H: p.image.H, Pix: slices.Clone(p.image.Pix)}
	}
	longest, sampled := make([]float64, len(p.Faces)), make([]bool, len(p.owner))
	for _, e := range p.Edges {
		for k := range len(e.Line) - 1 {
			a, b := e.Line[k], e.Line[k+1]
			for side, face := range e.Sides {
				if face != Outside && a.Dist(b) > longest[face] {
					depth := min(p.Faces[face].Area/p.Faces[face].perimeter, blended) * float64(1-2*side)
					longest[face] = a.Dist(b)
					p.Faces[face].Color = field.Weigh(f.At(a.Lerp(b, 0.5).Add(b.Sub(a).Left().Unit().Mul(depth))))
				}
			}
			for steps, i := math.Ceil(a.Dist(b)), 0.0; i <= steps && !e.IsFrame(); i++ {
				at := a.Lerp(b, i/steps)
				for y := max(int(at.Y)-1, 0); y <= min(int(at.Y)+1, p.image.H-1); y++ {
					for x := max(int(at.X)-1, 0); x <= min(int(at.X)+1, p.image.W-1); x++ {
						pixel := y*p.image.W + x
						switch distance := p.centre(pixel).SegmentDist(a, b); {
						case distance < doubtful || coarse && distance < blended:
							p.owner[pixel] = -1
						case distance < blended && !sampled[pixel]:
							p.image.Pix[pixel], sampled[pixel] = field.Narrow(f.At(p.centre(pixel))), true
						}
					}
				}
			}
		}
	}
}

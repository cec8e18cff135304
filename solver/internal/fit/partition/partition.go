// Package partition cuts a picture into faces along its boundaries, and fits those boundaries.
//
// The boundaries form a planar subdivision: edges meet only at their ends, and each has one face on
// each side. They are moved, first as polylines and then as Béziers, until the faces' colours,
// weighted by the area that each covers of a pixel, give the input's pixels.
package partition

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/noise"
	"github.com/diffcurve/diffcurve/solver/internal/fit/region"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Outside stands for the face beyond the canvas.
const Outside = region.Outside

// The sides of an edge, as indices.
const (
	Left = iota
	Right
)

// Partition is a planar subdivision of a picture's canvas.
type Partition struct {
	Edges []*Edge
	// Faces is indexed by the edges' sides. One that has gone into another has no area.
	Faces []Face

	// Noise is the deviation of what is left of the input's noise.
	Noise float64

	// image is the input without its noise, and target what the edges are fitted to.
	image, target, input *field.Raster
	// owner holds, for each pixel, the face that it alone shows, or −1.
	owner []int32
	halos bool // the edges in image overshoot
}

// Edge is a boundary from one junction to the next, a loop, or a stretch of the canvas edge.
type Edge struct {
	// Line follows the edge. No two lines cross.
	Line geom.Polyline
	// Sides holds the face on the left and that on the right. The frame has Outside on its left.
	Sides [2]int32
	// Path is the edge as Béziers, once it is fitted. Its Params are those of Line's points.
	bezier.Path

	// exact marks geometry that is known, and never moves.
	exact bool
	// jagged marks an edge that the input draws without antialiasing.
	jagged bool
	corner []bool // parallel to Line
	// axes is 1 if the path is a circle, and 2 if it is an ellipse.
	axes int
	// scatter is the deviation, in pixels, of where single pixels put the edge.
	scatter float64
}

// IsFrame reports whether the edge lies on the canvas edge.
func (e *Edge) IsFrame() bool { return e.Sides[Left] == Outside }

func (e *Edge) first() geom.Point { return e.Line[0] }

func (e *Edge) last() geom.Point { return e.Line[len(e.Line)-1] }

func newEdge(line geom.Polyline, sides [2]int32, exact bool) *Edge {
	return &Edge{Line: line, Sides: sides, exact: exact, corner: make([]bool, len(line)), scatter: firstScatter}
}

func (e *Edge) clone() *Edge {
	copied := *e
	copied.Line, copied.corner = slices.Clone(e.Line), slices.Clone(e.corner)
	return &copied
}

func (e *Edge) reverse() {
	slices.Reverse(e.Line)
	slices.Reverse(e.corner)
	e.Sides[Left], e.Sides[Right] = e.Sides[Right], e.Sides[Left]
}

// Length returns the length of all edges but the frame.
func (p *Partition) Length() (total float64) {
	for _, e := range p.Edges {
		if !e.IsFrame() {
			total += e.Line.Length()
		}
	}
	return total
}

// Cubics estimates how many Béziers the edges will take.
func (p *Partition) Cubics() (count float64) {
	const shortest = 3 // pixels, in small lettering
	for _, e := range p.Edges {
		if e.exact {
			count += float64(len(e.Line) - 1)
		} else {
			count += e.Line.Length()/shortest + 1
		}
	}
	return count
}

// Count returns how many faces there are.
func (p *Partition) Count() (count int) {
	for i := range p.Faces {
		if p.Faces[i].Area > 0 {
			count++
		}
	}
	return count
}

func (p *Partition) size() geom.Point { return geom.Pt(float64(p.image.W), float64(p.image.H)) }

// FromPixels finds the faces that crisp edges enclose in an input, once that has been cleaned.
func FromPixels(input *field.Raster, clean noise.Cleaned) *Partition {
	m := region.Find(clean)
	p := &Partition{Noise: clean.Left, image: clean.Raster, target: clean.Edges, input: input, halos: clean.Halos && clean.Left == 0}
	for _, traced := range m.Edges() {
		e := newEdge(traced.Line, traced.Sides, traced.Exact)
		if e.jagged = traced.Jagged; e.jagged {
			e.scatter = jaggedScatter
		}
		e.corner = traced.Corner
		p.Edges = append(p.Edges, e)
	}
	if slices.ContainsFunc(p.Edges, func(e *Edge) bool { return e.jagged }) {
		p.target = antialiased(p.target)
	}
	regions := p.findFaces()
	for f, r := range regions {
		p.Faces[f].Color = m.Regions[r].Color
		p.Faces[f].Textured = m.Regions[r].Textured
	}
	p.owner = p.faceImage()
	for i, f := range p.owner {
		if m.Owner[i] != regions[f] {
			p.owner[i] = -1
		}
	}
	p.dropSlivers()
	p.findPaints()
	return p
}

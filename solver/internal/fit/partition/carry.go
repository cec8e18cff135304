package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/noise"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// Carried returns a fitted partition with the colours of the next frame of a sequence, or nil if an edge
// has moved or something has appeared on a flat face. An outline that is fitted anew shivers by a hundredth
// of a pixel, which sparkles when the frames are played.
func (p *Partition) Carried(input *field.Raster, cleaned func() noise.Cleaned) *Partition {
	// If the last frame needed no cleaning, this one is taken to need none.
	clean := noise.Cleaned{Raster: input, Edges: input}
	if p.image != p.input {
		clean = cleaned()
	}
	next := &Partition{Edges: p.Edges, Faces: slices.Clone(p.Faces), Noise: clean.Left, image: clean.Raster, target: clean.Edges, input: input, owner: p.owner}
	next.findPaints()
	for i, f := range p.owner {
		if f < 0 || p.Faces[f].Shaded {
			continue
		}
		miss := func(q *Partition) float64 { return fem.Norm(fem.Sub(q.image.Weighed(i), q.Faces[f].At(q.centre(i)))) }
		if next.Faces[f].Shaded || miss(next) > miss(p)+apparition {
			return nil
		}
	}
	was, is := p.offsets(), next.offsets()
	for e, offset := range is {
		if offset > 1.5*was[e]+RestShift {
			return nil
		}
	}
	return next
}

// offsets returns how far each edge is from where the pixels put it, as a root mean square in pixels.
func (p *Partition) offsets() map[*Edge]float64 {
	s := newSystem(newCoverage(p), p.outline())
	squares, stiffness := map[*Edge]float64{}, map[*Edge]float64{}
	for i := range s.pieces {
		piece := &s.pieces[i]
		if e := s.segments[piece.segment].edge; !e.IsFrame() {
			squares[e] += s.squares(piece)
			stiffness[e] += fem.Dot(piece.gain, piece.gain)/piece.length + apparition*apparition*piece.length
		}
	}
	for e, sum := range squares {
		squares[e] = math.Sqrt(sum / stiffness[e])
	}
	return squares
}

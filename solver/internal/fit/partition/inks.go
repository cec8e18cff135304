package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// In a noisy picture no pixel shows a thin face's ink truly, and faces of one colour come out as many.

// fitInks finds those colours, in turn with the edges.
func (p *Partition) fitInks(c *coverage) {
	if p.Noise > 0 {
		p.align(c, 0).correctInks()
		p.align(c, 2).correctInks()
		p.sharePaints()
	}
}

// correctInks corrects the colour of each face that has no pixels clear of its rim, by the residuals
// across that rim, which include the chroma that a codec has spread beyond it. Along its contrast a
// colour cannot be told from a width, so that part is left as it is.
func (s *system) correctInks() {
	s.draw(s.outline)
	residuals, contrasts := make([]fem.Value, len(s.Faces)), make([]fem.Value, len(s.Faces))
	for i := range s.pieces {
		p := &s.pieces[i]
		for side, face := range s.segments[p.segment].edge.Sides {
			for _, at := range [3]int32{p.cell, p.probes[Left], p.probes[Right]} {
				if at >= 0 && face != Outside {
					fem.AddScaled(&residuals[face], p.length/s.cells[at].length, s.cells[at].residual)
				}
			}
			if face != Outside {
				fem.AddScaled(&contrasts[face], float64(2*side-1), p.gain)
			}
		}
	}
	for i := range s.Faces {
		if f, along := &s.Faces[i], contrasts[i]; f.sample == 0 && f.Area > 0 && !f.Shaded {
			fem.AddScaled(&residuals[i], -fem.Dot(residuals[i], along)/(fem.Dot(along, along)+1e-12), along)
			fem.AddScaled(&f.Color, -1/(f.Area+f.perimeter/8), residuals[i])
			f.Color = field.Weigh(Bounded(f.Color))
		}
	}
}

// sharePaints gives one colour to the flat faces whose colours noise alone sets apart. The best known go first,
// after pure white and black, which a codec leaves a level or so off.
func (p *Partition) sharePaints() {
	var faces, palette []*Face
	for _, grey := range [2]float64{1, 0} {
		palette = append(palette, &Face{Plane: Plane{Color: field.Weigh(field.Color{R: grey, G: grey, B: grey, A: 1})}, sample: 1})
	}
	for i := range p.Faces {
		if f := &p.Faces[i]; f.Area > 0 && !f.Shaded && f.isFlat() {
			faces = append(faces, f)
		}
	}
	slices.SortStableFunc(faces, func(a, b *Face) int { return cmp.Or(cmp.Compare(b.sample, a.sample), cmp.Compare(b.Area, a.Area)) })
	for _, f := range faces {
		nearest, least := f, math.Inf(1)
		for _, known := range palette {
			doubt := paintSigmas + paintDoubt/math.Sqrt(f.sample+4)
			if known.sample == 0 {
				doubt *= 3 // both are guesses
			}
			if d := fem.Norm(fem.Sub(known.Color, f.Color)); d < min(least, doubt*p.Noise) {
				nearest, least = known, d
			}
		}
		if f.Color = nearest.Color; nearest == f && len(palette) < mostPaints {
			palette = append(palette, f)
		}
	}
}

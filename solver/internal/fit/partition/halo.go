package partition

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// DropHalos takes a filter's overshoot off the pixels along the rims of shaded faces, or each edge would glow.
// That is what a pixel has beyond the shading further in, away from the colour across the rim.
func (p *Partition) DropHalos() {
	if !p.halos || !slices.ContainsFunc(p.Faces, func(f Face) bool { return f.Shaded && !f.Textured }) {
		return
	}
	const reach = deepest + 1
	runs, w := p.runs(), p.image.W
	deep := p.inner(runs)
	p.image = &field.Raster{W: w, H: p.image.H, Pix: slices.Clone(p.image.Pix)}
	par.Ranges(len(runs), 256, func(lo, hi int) {
		for _, r := range runs[lo:hi] {
			for i := r.from; i < r.to && r.depth < deepest && p.Faces[r.face].Shaded && !p.Faces[r.face].Textured; i++ {
				across, backed := i, false
				for y := max(i/w-reach, 0); y <= min(i/w+reach, p.image.H-1); y++ {
					for j := y*w + max(i%w-reach, 0); j <= y*w+min(i%w+reach, w-1); j++ {
						if backed = backed || deep.owner[j] == r.face; deep.image.Apart(i, j) > deep.image.Apart(i, across) {
							across = j
						}
					}
				}
				if !backed || across == i {
					continue
				}
				color, calm := field.Widen(deep.image.Pix[i]), field.Unweigh(deep.ColorAt(r.face, i))
				jump := fem.Sub(calm, field.Widen(deep.image.Pix[across]))
				jump.A = 0
				share := fem.Dot(fem.Sub(color, calm), jump) / (fem.Dot(jump, jump) + 1e-9)
				field.Set(&p.image.Pix[i], fem.Sub(color, fem.Scale(geom.Clamp(share, -secondLobe, firstLobe), jump)))
			}
		}
	})
}

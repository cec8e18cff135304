package partition

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// overshoot returns by what share of its jump a usual edge overshoots, on the side where it does so more:
// black and white clip the other. Resizing with a Lanczos or bicubic filter leaves 1 to 5%.
func (p *Partition) overshoot() float64 {
	const (
		leastJump = 24 * field.Level
		samples   = 1000
		// reach is how many pixels are looked at on each side.
		reach = 6
	)
	var shares []float64
	every, count := int(p.Length()/samples)+2, 0
	for _, e := range p.Edges {
		for k := 2; k < len(e.Line)-2 && !e.exact; k++ {
			if count++; count%every != 0 {
				continue
			}
			left := e.Line[k+2].Sub(e.Line[k-2]).Left()
			if math.Abs(left.X) > math.Abs(left.Y) {
				left = geom.Pt(math.Copysign(1, left.X), 0)
			} else {
				left = geom.Pt(0, math.Copysign(1, left.Y))
			}
			var rows [2][reach]field.Color // going away on each side, without alpha, which is clipped both ways
			wide := true
			for side, face := range e.Sides {
				for i := range reach {
					at := e.Line[k].Add(left.Mul((float64(i) + 0.5) * float64(1-2*side)))
					pixel := min(max(int(at.Y), 0), p.image.H-1)*p.image.W + min(max(int(at.X), 0), p.image.W-1)
					rows[side][i], wide = field.Widen(p.image.Pix[pixel]), wide && (i < reach/2 || p.owner[pixel] == face)
					rows[side][i].A = 0
				}
			}
			jump, most := fem.Sub(rows[Left][reach/2], rows[Right][reach/2]), 0.0
			if !wide || fem.Norm(jump) < leastJump {
				continue
			}
			for side, row := range rows {
				// A lobe is a pixel wide. Shading that steepens towards the edge has next to no third difference.
				for i := range 2 {
					third := fem.Add(fem.Sub(row[i], row[i+3]), fem.Scale(3, fem.Sub(row[i+2], row[i+1])))
					beyond := fem.Sub(row[i], fem.Mix(row[i+2], row[i+3], -2))
					sign := float64(1-2*side) / fem.Dot(jump, jump)
					most = max(most, min(sign*fem.Dot(third, jump), sign*fem.Dot(beyond, jump)))
				}
			}
			shares = append(shares, most)
		}
	}
	if slices.Sort(shares); len(shares) == 0 {
		return 0
	}
	return shares[len(shares)/2]
}

// DropHalos takes a filter's overshoot off the pixels along the rims of shaded faces, or each edge would glow.
// That is what a pixel has beyond the shading further in, away from the colour across the rim.
func (p *Partition) DropHalos() {
	if !slices.ContainsFunc(p.Faces, func(f Face) bool { return f.Shaded && !f.Textured }) || p.overshoot() < leastOvershoot {
		return
	}
	const reach = deepest + 1
	runs, w, deep := p.runs(), p.image.W, *p
	deep.owner = slices.Repeat([]int32{-1}, len(p.owner))
	for _, r := range runs {
		if r.depth == deepest {
			copy(deep.owner[r.from:r.to], p.owner[r.from:])
		}
	}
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

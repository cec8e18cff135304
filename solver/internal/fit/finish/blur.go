package finish

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// blurShare is the width of a typical crease's blur before scaling, as a share of its gap.
const blurShare = 0.06

// AddBlur gives the interior ones of the drawing's curves the paper's blur widths, in proportion to
// |dₙ|^0.2, with a stop at each knot. A typical crease is blurred by a small share of the gap that it lies in.
func (d *Drawing) AddBlur(curves []sheet.Curve) {
	const typicalKink, power = 0.01, 0.2 // in colour per pixel, and the paper's a
	m := d.Model
	profile := m.Profile()
	gaps := m.Gaps(profile, misfit.WidestGap*m.Network.Side())
	for i, p := range d.paths {
		if p.source.Kind != curvedoc.Interior {
			continue
		}
		first := m.Chains[i].First
		curves[i].Blur = p.knotMeans(func(k int) float64 {
			sides := profile.Sides[first+k]
			fem.AddScaled(&sides[0].Slope, 1, sides[1].Slope)
			return blurShare * gaps[first+k] * math.Pow(fem.Norm(sides[0].Slope)/typicalKink, power)
		})
	}
}

// knotMeans returns, for each knot, the mean of a width over the flattened segments beside it.
func (p *path) knotMeans(width func(segment int) float64) sheet.Track {
	sums, lengths := make([]float64, p.Spline.Segments()+1), make([]float64, p.Spline.Segments()+1)
	for k := range len(p.at) - 1 {
		knot, onward := math.Modf((p.at[k] + p.at[k+1]) / 2)
		for j, share := range [2]float64{1 - onward, onward} {
			length := share * p.flat.Nodes[k].Dist(p.flat.Nodes[k+1].Point)
			sums[int(knot)+j] += length * width(k)
			lengths[int(knot)+j] += length
		}
	}
	track := make(sheet.Track, len(sums))
	for knot, sum := range sums {
		track[knot] = sheet.Value{T: float64(knot), Color: fem.Value{R: sum / lengths[knot]}}
	}
	return track
}

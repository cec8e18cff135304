package finish

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// blurShare is the width of a typical crease's blur before scaling, as a share of its gap.
const blurShare = 0.06

// AddBlur gives the interior curves of doc, which the drawing wrote, the paper's blur widths, in
// proportion to |dₙ|^0.2, with a stop at each knot. Their common scale is left to be fitted; as
// written, a typical crease is blurred by a small share of the gap that it lies in.
func (d *Drawing) AddBlur(doc *curvedoc.Document) {
	const typicalKink = 0.01
	m, w := d.Model, newWriter(d.Model.Network, doc.Width, doc.Height)
	survey := m.Survey()
	gaps, first := m.Gaps(survey, m.Network.Side()/12), map[*path]int{}
	for i, p := range d.paths {
		first[p] = m.Chains[i].First
	}
	for i, stroke := range strokes(d.paths) {
		c := &doc.Curves[i]
		if c.Kind != curvedoc.Interior {
			continue
		}
		sums, lengths, base := make([]float64, c.Points.Segments()+1), make([]float64, c.Points.Segments()+1), 0
		for _, e := range stroke {
			p := e.path
			for k := range len(p.at) - 1 {
				banks, length := survey.Banks[first[p]+k], p.flat.Nodes[k].Dist(p.flat.Nodes[k+1].Point)
				fem.AddScaled(&banks[0].Slope, 1, banks[1].Slope)
				t := e.param((p.at[k] + p.at[k+1]) / 2)
				width := blurShare * gaps[first[p]+k] * math.Pow(fem.Norm(banks[0].Slope)/typicalKink, 0.2)
				knot, onward := base+int(t), t-math.Floor(t)
				sums[knot], lengths[knot] = sums[knot]+(1-onward)*length*width, lengths[knot]+(1-onward)*length
				sums[knot+1], lengths[knot+1] = sums[knot+1]+onward*length*width, lengths[knot+1]+onward*length
			}
			base += p.Spline.Segments()
		}
		for knot, sum := range sums {
			c.Blur = append(c.Blur, curvedoc.BlurStop{T: float64(knot), Sigma: roundTo(sum/lengths[knot]*w.to.X/w.from.X, w.digits-1)})
		}
	}
}

package finish

import (
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// hookFlatness is the accuracy, in pixels, to which curves are followed to find their hooks.
	hookFlatness = 0.02
	// longestHook is the longest handle that is taken for a hook's, in pixels. It is halved up to hookHalvings times.
	longestHook, hookHalvings = 2.5, 4
)

// unhook shortens the handles that make curves cross. A descent sees only the flattened curves, so it
// may swing a short handle round, into a hook between two nodes. Tangents keep their directions.
func (d *Drawing) unhook(curves []sheet.Curve) {
	for range hookHalvings {
		net := &network.Network{Width: d.Model.Network.Width, Height: d.Model.Network.Height}
		place, params := map[*network.Curve]int{}, make([][]float64, len(curves))
		for i, c := range curves {
			var line geom.Polyline
			line, params[i] = c.Spline.Flatten(hookFlatness)
			net.Curves = append(net.Curves, network.NewCurve(network.Traits{}, line))
			place[net.Curves[i]] = i
		}
		knots := map[*geom.Point]geom.Point{} // by handle
		for _, pair := range net.Crossings() {
			for _, s := range pair {
				i := place[s.Curve]
				t := (params[i][s.At] + params[i][s.At+1]) / 2
				cubic := curves[i].Spline[3*int(t):]
				knot, handle := cubic[0], &cubic[1]
				if t-float64(int(t)) > 0.5 {
					knot, handle = cubic[3], &cubic[2]
				}
				if p := d.paths[i]; !p.source.Fixed && !p.Straight[int(t)] && handle.Dist(knot) < longestHook {
					knots[handle] = knot
				}
			}
		}
		if len(knots) == 0 {
			return
		}
		for handle, knot := range knots {
			*handle = handle.Lerp(knot, 0.5)
		}
	}
}

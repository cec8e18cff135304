package strokes

import (
	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// stopsPerSegment follows a gradient closely enough along a segment.
const stopsPerSegment = 8

// paintAlong returns the stops that a paint, which may be nil, has along a spline.
func paintAlong(paint scene.Layer, opacity float64, s geom.Spline) (stops []curvedoc.Stop) {
	if paint == nil {
		return nil
	}
	var knots []knot
	for i := range stopsPerSegment*s.Segments() + 1 {
		k := knot{t: float64(i) / stopsPerSegment}
		for channel, v := range paint.At(s.At(k.t)).Array() {
			k.value[channel] = v * opacity
		}
		knots = append(knots, k)
	}
	for _, k := range essential(knots) {
		stops = append(stops, colorStop(k))
	}
	return stops
}

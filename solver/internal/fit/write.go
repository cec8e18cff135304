package fit

import (
	"errors"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/partition"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

// fitColors places the curves and writes them. The tolerance holds for the document as drawn, so if
// that just misses it, the components that stopped there go on.
func (r *run) fitColors() (outcome Outcome, err error) {
	const nearMiss = 1.25 // beyond which the error is not that of the components
	for retries := 0; ; retries++ {
		outcome.StopReason = r.optimize()
		if outcome.Document, err = r.write(); err != nil {
			return outcome, err
		}
		if err := r.draw(&outcome); err != nil {
			return outcome, err
		}
		if outcome.StopReason != StopConverged || r.Tolerance == 0 || !r.Optimize {
			break
		}
		if outcome.RMSE <= r.Tolerance {
			outcome.StopReason = StopTolerance
			break
		}
		resumed := false
		for _, c := range r.components {
			if c.stop == StopTolerance && retries < 2 && !r.effort.hasty && outcome.RMSE < nearMiss*r.Tolerance {
				c.stop, c.aim, resumed = "", min(c.aim, c.rmse())*0.97*r.Tolerance/outcome.RMSE, true
			}
		}
		if !resumed {
			break
		}
	}
	r.report("blur", 0.95)
	return outcome, nil
}

// write turns the components' curves into Béziers, and returns the document. Should rounding take that
// over the budget, they give up as much again.
func (r *run) write() (*curvedoc.Document, error) {
	for tries := 1.0; ; tries++ {
		r.takeStock()
		r.each(r.components, (*component).write)
		doc := r.document()
		excess := (doc.Complexity() - r.budget()) * r.side
		if excess <= 0 || r.ctx.Err() != nil {
			return doc, r.ctx.Err()
		}
		if r.limit == 0 {
			return nil, errors.New("the curves cannot be trimmed to the budget")
		}
		r.limit = max(min(r.limit, r.length())-2*tries*excess, 0)
		r.share()
	}
}

// document writes the partition's boundaries, with the colours of the faces on their two sides, and the components' own curves.
func (r *run) document() *curvedoc.Document {
	var curves []sheet.Curve
	sides, drawn := map[partition.HalfEdge]sheet.Track{}, map[int32]bool{}
	for _, c := range r.components {
		if c.drawing != nil {
			own := c.drawing.Curves()
			if r.Blur == "on" {
				c.drawing.AddBlur(own)
			}
			curves, drawn[c.window.Face] = append(curves, c.placed(own, sides)...), true
		}
	}
	var shared []sheet.Curve
	for i, e := range r.partition.Edges {
		curve := sheet.Curve{Kind: curvedoc.Boundary, Spline: e.Spline}
		for side, face := range e.Sides {
			if curve.Colors[side] = sides[partition.HalfEdge{Edge: i, Side: side}]; face != partition.Outside && !drawn[face] {
				curve.Colors[side] = planeTrack(&r.partition.Faces[face].Plane, e.Spline)
			}
		}
		if e.IsFrame() {
			curve.Kind, curve.Colors = curvedoc.Frame, [2]sheet.Track{curve.Colors[partition.Right]}
		}
		// A component that was drawn has brought its own part of the frame.
		if curve.Colors[0] != nil {
			shared = append(shared, curve)
		}
	}
	return r.sheet(append(shared, curves...))
}

func (r *run) sheet(curves []sheet.Curve) *curvedoc.Document {
	pixels := r.Field.Pixels()
	return sheet.Document(curves, geom.Pt(float64(pixels.W), float64(pixels.H)), geom.Pt(r.Width, r.Height))
}

// planeTrack samples a flat or linear paint along a spline.
func planeTrack(plane *partition.Plane, spline geom.Spline) (track sheet.Track) {
	const perCubic = 10
	for k := 0; k <= perCubic*spline.Segments() && (k == 0 || plane.Slope != [2]field.Color{}); k++ {
		t := float64(k) / perCubic
		track = append(track, sheet.Value{T: t, Color: partition.Bounded(plane.At(spline.At(t)))})
	}
	return track
}

// placed moves the drawing's curves onto the canvas. The colours of those that follow a shared
// boundary go into sides instead, by that boundary's own parameter.
func (c *component) placed(curves []sheet.Curve, sides map[partition.HalfEdge]sheet.Track) (own []sheet.Curve) {
	type stretch struct {
		from  float64
		track sheet.Track
	}
	stretches, landings := map[partition.HalfEdge][]stretch{}, map[geom.Point]geom.Point{}
	for i, source := range c.drawing.Model.Network.Curves {
		part, shared := c.rim[source.Cubic]
		if !shared {
			own = append(own, curves[i])
			continue
		}
		from, to, track := source.Cubic.Nearest(source.First()), source.Cubic.Nearest(source.Last()), curves[i].Colors[0]
		for k := range track {
			track[k].T = float64(part.segment) + from + track[k].T*(to-from)
		}
		if from > to {
			slices.Reverse(track)
		}
		stretches[part.HalfEdge] = append(stretches[part.HalfEdge], stretch{track[0].T + track[len(track)-1].T, track})
		inward := source.Cubic.Velocity(from).Unit().Left().Mul(float64(1 - 2*part.Side))
		landings[source.First()] = source.Cubic.At(from).Add(inward.Mul(landingGap))
	}
	for half, parts := range stretches {
		slices.SortStableFunc(parts, func(a, b stretch) int { return int(math.Copysign(1, a.from-b.from)) })
		for _, part := range parts {
			for _, v := range part.track {
				if n := len(sides[half]); n > 0 {
					v.T = max(v.T, sides[half][n-1].T)
				}
				sides[half] = append(sides[half], v)
			}
		}
	}
	for i := range own {
		s := own[i].Spline
		for _, end := range [2]int{0, len(s) - 1} {
			if to, lands := landings[s[end]]; lands && !c.net.OnEdge(s[end]) && own[i].Kind != curvedoc.Frame {
				s[end] = to
			}
		}
		own[i].Shift(c.window.Origin())
	}
	return own
}

// draw solves the outcome's document and measures it.
func (r *run) draw(outcome *Outcome) (err error) {
	if outcome.Solution, err = render.Solve(r.ctx, outcome.Document); err != nil {
		return err
	}
	target := r.Field.Pixels()
	if outcome.Picture, err = outcome.Solution.Raster(r.ctx, target.W, target.H); err != nil {
		return err
	}
	outcome.RMSE = field.RMSE(outcome.Picture, target)
	return nil
}

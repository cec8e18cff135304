package fit

import (
	"cmp"
	"maps"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/partition"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// document writes the partition's boundaries, with the colours of the faces on their two sides, and the components' own curves.
func (r *run) document() *curvedoc.Document {
	sides, drawn := map[partition.HalfEdge]sheet.Track{}, map[int32]bool{}
	rims, own := make([]map[partition.HalfEdge]sheet.Track, len(r.components)), make([][]sheet.Curve, len(r.components))
	par.For(len(r.components), func(i int) {
		if c := r.components[i]; c.drawing != nil {
			curves := c.drawing.Curves()
			rims[i] = c.rimColors(curves)
			own[i] = c.ownCurves(curves)
		}
	})
	for i, c := range r.components {
		maps.Copy(sides, rims[i])
		drawn[c.window.Face] = c.drawing != nil
	}
	var curves []sheet.Curve
	for i, e := range r.partition.Edges {
		curve := sheet.Curve{Kind: curvedoc.Boundary, Spline: e.Spline, Shared: true}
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
			curves = append(curves, curve)
		}
	}
	return r.sheet(append(curves, slices.Concat(own...)...))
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

// rimColors returns the drawing's colours along shared boundaries, by each one's own parameter.
func (c *component) rimColors(curves []sheet.Curve) map[partition.HalfEdge]sheet.Track {
	sides, stretches := map[partition.HalfEdge]sheet.Track{}, map[partition.HalfEdge][]sheet.Track{}
	for i, curve := range curves {
		source := c.drawing.Model.Network.Curves[i]
		part, shared := c.rim[source.Cubic]
		if !shared {
			continue
		}
		from, to, track := source.Cubic.Nearest(source.First()), source.Cubic.Nearest(source.Last()), curve.Colors[0]
		for k := range track {
			track[k].T = float64(part.segment) + from + track[k].T*(to-from)
		}
		if from > to {
			slices.Reverse(track)
		}
		stretches[part.HalfEdge] = append(stretches[part.HalfEdge], track)
	}
	for half, tracks := range stretches {
		slices.SortStableFunc(tracks, func(a, b sheet.Track) int { return cmp.Compare(a[0].T+a[len(a)-1].T, b[0].T+b[len(b)-1].T) })
		track := slices.Concat(tracks...)
		for k := 1; k < len(track); k++ {
			track[k].T = max(track[k].T, track[k-1].T)
		}
		sides[half] = track
	}
	return sides
}

// ownCurves returns the drawing's other curves, on the canvas. Those that end on a shared boundary end just short of it.
func (c *component) ownCurves(curves []sheet.Curve) (own []sheet.Curve) {
	landings := map[geom.Point]geom.Point{}
	if c.run.Blur == "on" {
		c.drawing.AddBlur(curves)
	}
	for i, source := range c.drawing.Model.Network.Curves {
		part, shared := c.rim[source.Cubic]
		if !shared {
			own = append(own, curves[i])
		} else if !c.net.OnEdge(source.First()) {
			cubic, t := c.run.partition.Edges[part.Edge].Spline.Segment(part.segment), source.Cubic.Nearest(source.First())
			inward := cubic.Velocity(t).Unit().Left().Mul(float64(1 - 2*part.Side))
			landings[source.First()] = cubic.At(t).Add(inward.Mul(landingGap))
		}
	}
	for _, curve := range own {
		for k, p := range curve.Spline {
			if to, lands := landings[p]; lands && (k == 0 || k == len(curve.Spline)-1) {
				curve.Spline[k] = to
			} else {
				curve.Spline[k] = p.Add(c.window.Origin())
			}
		}
	}
	return own
}

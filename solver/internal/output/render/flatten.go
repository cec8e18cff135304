package render

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// network is a document's curves as straight chords on the canvas, and what they carry.
type network struct {
	doc    *curvedoc.Document
	detail detail
	// A curve that runs outside the canvas, but nearer than this, is meant as its frame.
	margin float64

	colors, blurs paint
	gradient      [2]paint // along x and y; nil in the colour domain

	tolerances []tolerance // by curve
	// junctions counts the knots between cubics, and the ends, that lie at each open end of a curve.
	junctions map[geom.Point]int

	points   []geom.Point
	segments [][2]int32
	chords   []Arc // by segment
}

// knot is a point on a curve.
type knot struct {
	t     float64
	at    geom.Point
	start bool // no chord leads to it
}

func flatten(ctx context.Context, doc *curvedoc.Document, d detail) (*network, error) {
	n := &network{doc: doc, detail: d, margin: min(0.25, max(doc.Width, doc.Height)/256), colors: colorPaint(doc), blurs: blurPaint(doc)}
	if doc.Domain == curvedoc.GradientDomain {
		n.gradient = gradientPaint(doc)
	}
	n.findJunctions()
	var knots []knot
	for i := range doc.Curves {
		spline, breaks := doc.Curves[i].Points, n.breaks(i)
		within := d.shading
		if doc.Curves[i].Kind == curvedoc.Boundary && (n.colors[i][0].constant() || n.colors[i][1].constant()) {
			within = d.crisp
		}
		n.tolerances = append(n.tolerances, within)
		knots = knots[:0]
		for k := 1; k < len(breaks); k++ {
			if knots = n.subdivide(knots, spline, breaks[k-1], breaks[k], within.sag); len(knots) > 4*maxPoints {
				return nil, cdt.ErrTooLarge
			}
		}
		n.addCurve(i, knots)
		if len(n.points) > maxPoints {
			return nil, cdt.ErrTooLarge
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	n.joinEnds()
	return n, nil
}

// breaks returns the parameters between which a curve is one cubic and all that it carries is linear.
func (n *network) breaks(curve int) []float64 {
	end := n.doc.Curves[curve].Points.Segments()
	var breaks []float64
	for i := range end + 1 {
		breaks = append(breaks, float64(i))
	}
	for _, p := range []paint{n.colors, n.blurs, n.gradient[0]} {
		if p == nil {
			continue
		}
		for _, r := range p[curve] {
			for _, s := range r {
				breaks = append(breaks, min(max(s.t, 0), float64(end)))
			}
		}
	}
	slices.Sort(breaks)
	return slices.Compact(breaks)
}

// subdivide appends knots for the spline from t0 to t1, within one cubic, skipping what is off the canvas.
func (n *network) subdivide(knots []knot, spline geom.Spline, t0, t1, sag float64) []knot {
	const evenSteps = 16 // a longer stretch is halved first, since much of it may be out of sight
	i := min(int(t0), spline.Segments()-1)
	c := spline.Segment(i).Between(t0-float64(i), t1-float64(i))
	if max(c[0].X, c[1].X, c[2].X, c[3].X) < -n.margin || min(c[0].X, c[1].X, c[2].X, c[3].X) > n.doc.Width+n.margin ||
		max(c[0].Y, c[1].Y, c[2].Y, c[3].Y) < -n.margin || min(c[0].Y, c[1].Y, c[2].Y, c[3].Y) > n.doc.Height+n.margin {
		return knots
	}
	steps := c.Steps(sag)
	if middle := (t0 + t1) / 2; steps > evenSteps && t0 < middle && middle < t1 {
		return n.subdivide(n.subdivide(knots, spline, t0, middle, sag), spline, middle, t1, sag)
	}
	if len(knots) == 0 || knots[len(knots)-1].t != t0 {
		knots = append(knots, knot{t0, spline.At(t0), true})
	}
	steps = min(steps, evenSteps)
	for k := 1; k < steps; k++ {
		t := t0 + (t1-t0)*float64(k)/float64(steps)
		knots = append(knots, knot{t, spline.At(t), false})
	}
	return append(knots, knot{t1, spline.At(t1), false})
}

// addCurve adds chords between the knots. It skips a knot that crowds its neighbour and says
// nothing new, since a short edge makes the mesh fine all around it.
func (n *network) addCurve(curve int, knots []knot) {
	const mostSkipped = 16
	from := 0
	for i := 1; i < len(knots); i++ {
		if knots[i].start {
			from = i
			continue
		}
		if i+1 < len(knots) && !knots[i+1].start && i-from <= mostSkipped {
			crowded := min(knots[i].at.Dist(knots[from].at), knots[i].at.Dist(knots[i+1].at)) < n.tolerances[curve].crowded
			if crowded && n.junctions[knots[i].at] == 0 && n.oneChordServes(curve, knots[from:i+2]) {
				continue
			}
		}
		n.addClipped(curve, knots[from], knots[i])
		from = i
	}
}

// oneChordServes reports whether place and paint at the inner knots follow from the outer two.
func (n *network) oneChordServes(curve int, knots []knot) bool {
	const unseen = 2.0 / 255
	a, b := knots[0], knots[len(knots)-1]
	// A bend is not cut off if it is sharp for its size, or a small shape would fold flat.
	const mostSagPerLength = 0.1
	sag := min(n.tolerances[curve].sag, mostSagPerLength*a.at.Dist(b.at))
	for _, k := range knots[1 : len(knots)-1] {
		share := (k.t - a.t) / (b.t - a.t)
		if k.at.Dist(a.at.Lerp(b.at, share)) > sag {
			return false
		}
		straight := func(p paint, tolerance float64) bool {
			return p == nil || p[curve][0].bend(a.t, k.t, b.t) <= tolerance && p[curve][1].bend(a.t, k.t, b.t) <= tolerance
		}
		slight := unseen / n.detail.coarsest
		if !straight(n.colors, unseen) || !straight(n.blurs, sag) || !straight(n.gradient[0], slight) || !straight(n.gradient[1], slight) {
			return false
		}
	}
	return true
}

// addClipped adds what lies on the canvas of the chord from a to b, and presses what lies in the
// margin onto the canvas edge.
func (n *network) addClipped(curve int, a, b knot) {
	w, h := n.doc.Width, n.doc.Height
	cuts := append(make([]float64, 0, 10), 0, 1)
	for _, axis := range [2][3]float64{{a.at.X, b.at.X, w}, {a.at.Y, b.at.Y, h}} {
		for _, line := range [4]float64{-n.margin, 0, axis[2], axis[2] + n.margin} {
			if share := (line - axis[0]) / (axis[1] - axis[0]); share > 0 && share < 1 {
				cuts = append(cuts, share)
			}
		}
	}
	slices.Sort(cuts)
	place := func(share float64) (geom.Point, float64) {
		p, t := b.at, b.t
		if share < 1 {
			p, t = a.at.Lerp(b.at, share), a.t+share*(b.t-a.t)
		}
		return n.clamp(p), t
	}
	for i := 1; i < len(cuts); i++ {
		middle := a.at.Lerp(b.at, (cuts[i-1]+cuts[i])/2)
		p, t0 := place(cuts[i-1])
		q, t1 := place(cuts[i])
		if p == q || t0 == t1 || max(-middle.X, middle.X-w, -middle.Y, middle.Y-h) > n.margin {
			continue
		}
		if len(n.points) == 0 || n.points[len(n.points)-1] != p {
			n.points = append(n.points, p)
		}
		n.points = append(n.points, q)
		last := int32(len(n.points) - 1)
		n.segments, n.chords = append(n.segments, [2]int32{last - 1, last}), append(n.chords, Arc{int32(curve), t0, t1})
	}
}

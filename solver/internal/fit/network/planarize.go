package network

import (
	"cmp"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// weld is the distance within which Planarize makes one point of two.
const weld = 0.05

// Planarize makes a valid network of curves that may cross, overlap, end on each other or leave the
// canvas: it cuts them at the canvas edge and wherever they meet. Of overlapping pieces one is kept.
func (n *Network) Planarize() error {
	n.clip()
	// Welding moves points, which can make new crossings; a few rounds settle nearly all.
	for range 4 {
		if err := n.arrange(); err != nil {
			return err
		}
		if len(n.Crossings()) == 0 {
			return nil
		}
	}
	n.DropCrossings()
	return nil
}

// PlanarizeInside is Planarize for curves that keep clear of the rim, or that already end on it. It leaves the rim as it is.
func (n *Network) PlanarizeInside() error {
	isRim := func(c *Curve) bool { return c.Kind == curvedoc.Frame }
	inner := &Network{Width: n.Width, Height: n.Height, Curves: slices.DeleteFunc(slices.Clone(n.Curves), isRim)}
	err := inner.Planarize()
	n.Curves = append(n.Rim().Curves, inner.Curves...)
	return err
}

// clip cuts off what lies outside the canvas or along its edge.
func (n *Network) clip() {
	frame := New(n.Width, n.Height).Curves
	var curves []*Curve
	for _, c := range n.Curves {
		if c.Kind == curvedoc.Frame {
			curves = append(curves, c)
			continue
		}
		var cuts []cut
		for i := range len(c.Nodes) - 1 {
			a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
			for _, side := range frame {
				if t, _, ok := geom.Intersect(a, b, side.First(), side.Last()); ok {
					cuts = append(cuts, cut{i, t, a.Lerp(b, t)})
				}
			}
		}
		for _, part := range c.split(cuts) {
			for i := range part.Nodes {
				part.Nodes[i].Point = n.snap(part.Nodes[i].Point)
			}
			curves = append(curves, part.Runs(func(i int) bool {
				return !n.OnEdge(part.Nodes[i].Lerp(part.Nodes[i+1].Point, 0.5))
			})...)
		}
	}
	n.Curves = curves
}

// snap puts a point that is outside the canvas, or nearly on its edge, on the edge.
func (n *Network) snap(p geom.Point) geom.Point {
	to := func(v, size float64) float64 {
		if v < weld {
			return 0
		}
		if v > size-weld {
			return size
		}
		return v
	}
	return geom.Pt(to(p.X, n.Width), to(p.Y, n.Height))
}

// arrange lets the mesher find where segments meet, and reads the curves back from its edges.
func (n *Network) arrange() error {
	x := n.Index()
	in, welded := cdt.Input{Width: n.Width, Height: n.Height}, welder{}
	var sources []Segment
	for _, c := range n.Curves {
		for _, part := range c.split(touches(x, c)) {
			for i := range len(part.Nodes) - 1 {
				a, b := part.Nodes[i].Point, part.Nodes[i+1].Point
				in.Segments = append(in.Segments, [2]int32{int32(len(in.Points)), int32(len(in.Points) + 1)})
				in.Points = append(in.Points, welded.at(n.snap(a)), welded.at(n.snap(b)))
				sources = append(sources, Segment{part, i, a, b})
			}
		}
	}
	mesh, err := cdt.Triangulate(in)
	if err != nil {
		return err
	}
	var edges []cut // one for each end, so that they sort along their sources
	for t, corners := range mesh.Triangles {
		for k, segment := range mesh.Segment[t] {
			if segment >= 0 && mesh.Neighbors[t][k] < int32(t) {
				for _, corner := range [2]int32{corners[(k+1)%3], corners[(k+2)%3]} {
					p := mesh.Points[corner]
					along := p.Project(in.Points[2*segment], in.Points[2*segment+1])
					edges = append(edges, cut{int(segment), along, welded.at(n.snap(p))})
				}
			}
		}
	}
	n.Curves = n.edgeCurves(edges, sources)
	n.Merge()
	return nil
}

// edgeCurves makes a curve of each pair of ends, with the colours and direction of its source.
func (n *Network) edgeCurves(ends []cut, sources []Segment) []*Curve {
	pairs := make([][2]cut, 0, len(ends)/2)
	for i := 0; i < len(ends); i += 2 {
		a, b := ends[i], ends[i+1]
		if b.t < a.t {
			a, b = b, a
		}
		pairs = append(pairs, [2]cut{a, b})
	}
	slices.SortStableFunc(pairs, func(p, q [2]cut) int {
		return cmp.Or(p[0].segment-q[0].segment, cmp.Compare(p[0].t, q[0].t))
	})
	var curves []*Curve
	seen := map[[2]geom.Point]bool{}
	for _, pair := range pairs {
		a, b, source := pair[0].point, pair[1].point, sources[pair[0].segment]
		if a == b || seen[[2]geom.Point{a, b}] || seen[[2]geom.Point{b, a}] {
			continue
		}
		seen[[2]geom.Point{a, b}] = true
		c := &Curve{Traits: source.Curve.Traits}
		if n.OnEdge(a.Lerp(b, 0.5)) && c.Kind != curvedoc.Frame {
			c.Traits = Traits{Kind: curvedoc.Frame}
		}
		for _, end := range pair {
			node := source.Curve.Nodes[source.At].Between(source.Curve.Nodes[source.At+1], end.t)
			node.Point = end.point
			c.Nodes = append(c.Nodes, node)
		}
		curves = append(curves, c)
	}
	return curves
}

// touches returns the places where nodes of other segments lie on c, near enough to be welded.
func touches(x *Index, c *Curve) []cut {
	var cuts []cut
	for i := range len(c.Nodes) - 1 {
		a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
		x.Near(a, b, weld, func(_ int, s *Segment) {
			for _, p := range [2]geom.Point{s.A, s.B} {
				if t := p.Project(a, b); t > 0 && t < 1 && p.Dist(a.Lerp(b, t)) < weld {
					cuts = append(cuts, cut{i, t, p})
				}
			}
		})
	}
	return cuts
}

// welder maps each point to the first one that it has seen within weld of it.
type welder map[[2]int32][]geom.Point

func (w welder) at(p geom.Point) geom.Point {
	for y := int32(p.Y - weld); y <= int32(p.Y+weld); y++ {
		for x := int32(p.X - weld); x <= int32(p.X+weld); x++ {
			for _, q := range w[[2]int32{x, y}] {
				if p.Dist(q) < weld {
					return q
				}
			}
		}
	}
	cell := [2]int32{int32(p.X), int32(p.Y)}
	w[cell] = append(w[cell], p)
	return p
}

// DropCrossings removes one segment of each pair that crosses, never one of the frame.
func (n *Network) DropCrossings() {
	dropped := map[Segment]bool{}
	for _, pair := range n.Crossings() {
		if pair[1].Curve.Kind == curvedoc.Frame {
			pair[1] = pair[0]
		}
		dropped[Segment{Curve: pair[1].Curve, At: pair[1].At}] = pair[1].Curve.Kind != curvedoc.Frame
	}
	n.Remove(func(c *Curve, segment int) bool { return dropped[Segment{Curve: c, At: segment}] })
}

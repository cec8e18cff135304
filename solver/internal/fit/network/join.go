package network

import (
	"cmp"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Merge makes one curve of any two alike that alone share an end. Sides of the frame stay apart.
func (n *Network) Merge() {
	n.Curves = chain(n.Curves, func(at geom.Point, degree int, a, b *Curve) bool {
		corner := (at.X == 0 || at.X == n.Width) && (at.Y == 0 || at.Y == n.Height)
		return degree == 2 && !corner && a.Kind == b.Kind && a.Fixed == b.Fixed && a.Known == b.Known && a.Cubic == b.Cubic
	})
}

// chain joins curves that share an end wherever joins allows it, given how many ends meet there. A joined
// curve has the direction and the traits of its earliest part.
func chain(curves []*Curve, joins func(at geom.Point, degree int, a, b *Curve) bool) []*Curve {
	if len(curves) < 2 {
		return curves
	}
	ends := make(map[geom.Point][]int, 2*len(curves))
	for i, c := range curves {
		ends[c.First()] = append(ends[c.First()], i)
		ends[c.Last()] = append(ends[c.Last()], i)
	}
	used := make([]bool, len(curves))
	partner := func(c *Curve, at geom.Point) int {
		here := ends[at]
		return slices.IndexFunc(here, func(j int) bool { return !used[j] && joins(at, len(here), c, curves[j]) })
	}
	extend := func(c *Curve) {
		for !c.Closed() {
			at := c.Last()
			k := partner(c, at)
			if k < 0 {
				return
			}
			other := curves[ends[at][k]]
			used[ends[at][k]] = true
			if other.First() != at {
				other.Reverse()
			}
			c.Nodes = append(c.Nodes, other.Nodes[1:]...)
		}
	}
	var chained []*Curve
	for i, c := range curves {
		if !used[i] {
			used[i] = true
			if extend(c); partner(c, c.First()) >= 0 {
				c.Reverse()
				extend(c)
				c.Reverse()
			}
			chained = append(chained, c)
		}
	}
	return chained
}

// tip is an end of a curve that meets no other.
type tip struct {
	curve   *Curve
	node    Node // as seen walking out of the curve
	heading geom.Point
	closed  bool
}

func (n *Network) tips() []*tip {
	degrees := n.Degrees()
	var tips []*tip
	for _, c := range n.Curves {
		last := len(c.Nodes) - 1
		for _, end := range [2]struct{ at, step int }{{0, 1}, {last, -1}} {
			node := c.Nodes[end.at]
			if degrees[node.Point] != 1 {
				continue
			}
			if end.at == 0 {
				node.Flip()
			}
			back := end.at + end.step
			for back > 0 && back < last && c.Nodes[back].Dist(node.Point) < 2.5 {
				back += end.step
			}
			tips = append(tips, &tip{curve: c, node: node, heading: node.Sub(c.Nodes[back].Point).Unit()})
		}
	}
	return tips
}

// bridge adds a segment from a tip to a node, unless it would touch a curve other than landing.
func (n *Network) bridge(x *Index, from *tip, to Node, landing *Segment) bool {
	clear := true
	x.Near(from.node.Point, to.Point, 0.1, func(_ int, s *Segment) {
		if landing == nil || s.Curve != landing.Curve || s.At != landing.At {
			clear = clear && !s.conflict(from.node.Point, to.Point, min(0.1, from.node.Dist(to.Point)/4))
		}
	})
	if clear {
		c := &Curve{Traits: from.curve.Traits, Nodes: []Node{from.node, to}}
		if c.Cubic != nil {
			c.Cubic, c.Fixed = nil, false
		}
		n.Curves, from.closed = append(n.Curves, c), true
		x.Add(c)
	}
	return clear
}

// CloseGaps joins the free ends of curves of a kind that face each other within reach, and carries
// the free ends of boundaries on to a boundary or the frame within reach, making a junction.
func (n *Network) CloseGaps() {
	x, tips := n.Index(), n.tips()
	n.joinTips(x, tips)
	cuts := map[*Curve][]cut{}
	for _, t := range tips {
		if t.closed || t.curve.Kind != curvedoc.Boundary {
			continue
		}
		s, at := t.landing(x, t.curve.Reach)
		if s == nil {
			continue
		}
		where, length := cut{segment: s.At, t: at, point: s.A.Lerp(s.B, at)}, s.A.Dist(s.B)
		if near := min(0.6, length/2); at*length <= near {
			where.t, where.point = 0, s.A
		} else if (1-at)*length <= near {
			where.t, where.point = 1, s.B
		}
		for _, other := range cuts[s.Curve] {
			if other.point.Dist(where.point) < 1 {
				where = other
			}
		}
		to := t.node
		to.Point, to.Home = where.point, where.point
		if n.bridge(x, t, to, s) {
			cuts[s.Curve] = append(cuts[s.Curve], where)
		}
	}
	var curves []*Curve
	for _, c := range n.Curves {
		curves = append(curves, c.split(cuts[c])...)
	}
	n.Curves = curves
	n.Merge()
}

func (n *Network) joinTips(x *Index, tips []*tip) {
	type pair struct {
		a, b *tip
		cost float64
	}
	var pairs []pair
	slices.SortStableFunc(tips, func(a, b *tip) int { return cmp.Compare(a.node.X, b.node.X) })
	for i, a := range tips {
		for _, b := range tips[i+1:] {
			gap := b.node.Sub(a.node.Point)
			if gap.X > 2*a.curve.Reach {
				break
			}
			distance, reach := gap.Len(), min(a.curve.Reach, b.curve.Reach)
			facing := min(a.heading.Dot(gap), -b.heading.Dot(gap)) / distance
			// Ends in line are joined from further away than ends that make a corner.
			inLine := facing > 0.8 && distance < 2*reach
			corner := distance < reach && (facing > -0.3 || distance < reach/3)
			if a.curve.Kind == curvedoc.Interior {
				corner = distance < reach/2 && facing > 0.4
			}
			if a.curve.Kind == b.curve.Kind && (inLine || corner) && (a.curve != b.curve || a.curve.Length() > 3*distance) {
				pairs = append(pairs, pair{a, b, distance * (2 - facing)})
			}
		}
	}
	slices.SortStableFunc(pairs, func(p, q pair) int { return cmp.Compare(p.cost, q.cost) })
	for _, p := range pairs {
		if !p.a.closed && !p.b.closed {
			to := p.b.node
			to.Flip()
			p.b.closed = n.bridge(x, p.a, to, nil)
		}
	}
}

// landing returns the segment that a tip runs into, and where on it.
func (t *tip) landing(x *Index, reach float64) (*Segment, float64) {
	p := t.node.Point
	if hit, distance := x.Cast(p, t.heading, reach); hit >= 0 && x.Segments[hit].Curve.Kind != curvedoc.Interior {
		s := x.Segments[hit]
		return &s, p.Add(t.heading.Mul(distance)).Project(s.A, s.B)
	}
	nearest := x.Nearest(p, reach/2, func(s *Segment) bool {
		towards := s.A.Lerp(s.B, p.Project(s.A, s.B)).Sub(p)
		return s.Curve.Kind != curvedoc.Interior && s.A != p && s.B != p && (s.Curve != t.curve || towards.Dot(t.heading) > 0)
	})
	if nearest == nil {
		return nil, 0
	}
	s := *nearest
	return &s, p.Project(s.A, s.B)
}

// cut is a place on a curve: a share t along one of its segments.
type cut struct {
	segment int
	t       float64
	point   geom.Point
}

// split returns the parts of c between the cuts.
func (c *Curve) split(cuts []cut) []*Curve {
	if len(cuts) == 0 {
		return []*Curve{c}
	}
	slices.SortFunc(cuts, func(a, b cut) int { return cmp.Compare(float64(a.segment)+a.t, float64(b.segment)+b.t) })
	var parts []*Curve
	nodes := []Node{c.Nodes[0]}
	add := func(node Node) {
		if node.Point != nodes[len(nodes)-1].Point {
			nodes = append(nodes, node)
		}
	}
	finish := func() {
		if len(nodes) > 1 {
			parts = append(parts, &Curve{Traits: c.Traits, Nodes: nodes})
			nodes = []Node{nodes[len(nodes)-1]}
		}
	}
	for i := range len(c.Nodes) - 1 {
		for ; len(cuts) > 0 && cuts[0].segment == i; cuts = cuts[1:] {
			node := c.Nodes[i].Between(c.Nodes[i+1], cuts[0].t)
			node.Point = cuts[0].point
			add(node)
			finish()
		}
		add(c.Nodes[i+1])
	}
	finish()
	return parts
}

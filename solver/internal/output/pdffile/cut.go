package pdffile

import (
	"cmp"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
)

// faintJump is the jump in colour below which the steps of an edge that is not smoothed go unseen.
const faintJump = 8.0 / 255

// cut returns the regions. Viewers smooth the edge of a path, but not an edge within a mesh. So where
// an open curve has one face on both sides, a band of triangles along one side is set apart.
func (p *picture) cut(doc *curvedoc.Document) *region.Map {
	neighbors, band := p.Space.Mesh.Neighbors, p.bands()
	pieces := region.New(doc, p.Solution, func(t int32, k int) bool { return p.edgeAt(t, k) || band[t] != band[neighbors[t][k]] })
	if !slices.ContainsFunc(band, func(curve int32) bool { return curve != 0 }) {
		return pieces
	}
	union := p.unite(pieces)
	return region.New(doc, p.Solution, func(t int32, k int) bool { return union[pieces.Of[t]] != union[pieces.Of[neighbors[t][k]]] })
}

func (p *picture) solid(triangle int32) bool {
	return !slices.ContainsFunc(p.crisp.Elements[triangle][:3], func(node int32) bool { return p.corners[node].A < opaque })
}

// bands returns, for each triangle, one more than the curve in whose band it is, or zero.
func (p *picture) bands() []int32 {
	faceOf, _ := p.crisp.Components()
	band, facing := make([]int32, len(faceOf)), make([]bool, len(faceOf))
	bandAtNode := make([]int32, p.crisp.Nodes)
	// A band is on the curve's right, unless only its left can hide what is painted under it.
	type side struct {
		curve int32
		right bool
	}
	var open []int // walls
	translucent := map[side]bool{}
	for i, wall := range p.Space.Walls {
		other, _ := p.across(wall)
		if p.isEdge[wall.Segment] && other >= 0 && faceOf[other] == faceOf[wall.Triangle] && p.jump(wall) >= faintJump {
			open = append(open, i)
			if arc := p.Arcs[i]; !p.solid(wall.Triangle) {
				translucent[side{arc.Curve, arc.From < arc.To}] = true
			}
		}
	}
	for _, i := range open {
		wall, arc := p.Space.Walls[i], p.Arcs[i]
		t, own := wall.Triangle, side{arc.Curve, arc.From < arc.To}
		if translucent[own] || !own.right && !translucent[side{arc.Curve, true}] {
			facing[t] = true
			continue
		}
		band[t] = arc.Curve + 1
		for k, v := range p.Space.Mesh.Triangles[t] {
			if v == wall.From || v == wall.To {
				bandAtNode[p.crisp.Elements[t][k]] = band[t]
			}
		}
	}
	for t, nodes := range p.crisp.Elements {
		if band[t] == 0 && !facing[t] && p.solid(int32(t)) {
			band[t] = max(bandAtNode[nodes[0]], bandAtNode[nodes[1]], bandAtNode[nodes[2]])
		}
	}
	return band
}

// unite joins the opaque pieces of each face, along their longest borders first, as long as that puts
// no visible edge inside one. It returns a label for each piece.
func (p *picture) unite(pieces *region.Map) []int32 {
	type contact struct {
		a, b  int32
		edges int
	}
	var contacts []contact
	label, rivals := make([]int32, len(pieces.Regions)), make([][]int32, len(pieces.Regions))
	solid := make([]bool, len(pieces.Regions))
	for r, piece := range pieces.Regions {
		label[r] = int32(r)
		solid[r] = !slices.ContainsFunc(piece.Triangles, func(t int32) bool { return !p.solid(t) })
		contactWith := map[int32]int{}
		for _, e := range piece.Border {
			switch {
			case e.Wall != region.None && p.isEdge[p.Space.Walls[e.Wall].Segment]:
				if p.jump(p.Space.Walls[e.Wall]) >= faintJump {
					rivals[r] = append(rivals[r], e.Beyond)
				}
			case e.Beyond > int32(r):
				if _, ok := contactWith[e.Beyond]; !ok {
					contactWith[e.Beyond], contacts = len(contacts), append(contacts, contact{a: int32(r), b: e.Beyond})
				}
				contacts[contactWith[e.Beyond]].edges++
			}
		}
		slices.Sort(rivals[r])
		rivals[r] = slices.Compact(rivals[r])
	}
	root := disjoint.Sets(label).Root
	slices.SortStableFunc(contacts, func(x, y contact) int { return cmp.Compare(y.edges, x.edges) })
	for _, c := range contacts {
		a, b := root(c.a), root(c.b)
		if len(rivals[a]) < len(rivals[b]) {
			a, b = b, a
		}
		if a != b && solid[a] && solid[b] && !slices.ContainsFunc(rivals[b], func(r int32) bool { return root(r) == a }) {
			label[b], rivals[a] = a, append(rivals[a], rivals[b]...)
		}
	}
	for r := range label {
		label[r] = root(int32(r))
	}
	return label
}

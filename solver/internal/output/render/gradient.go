package render

import (
	"context"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// integrate finds the colours of a gradient-domain document: it diffuses the curves' gradients to g
// and solves ∫∇u·∇φ = ∫g·∇φ. It returns u in a space that has no walls on interior curves.
func (n *network) integrate(ctx context.Context, walled *fem.Laplace, allArcs []Arc) (*fem.Space, []fem.Value, error) {
	dx, dy := diffuse(walled, allArcs, n.gradient[0]), diffuse(walled, allArcs, n.gradient[1])
	space, arcs := n.withoutInteriorWalls(walled.Mesh, allArcs)
	laplace, err := factor(ctx, space)
	if err != nil {
		return nil, nil, err
	}
	u := n.colors.onWalls(space, arcs)
	for t := range space.Elements {
		addGradientLoad(u, space, int32(t), &walled.Elements[t], dx, dy)
	}
	laplace.Poisson(u)
	if len(arcs) == 0 {
		level(u, space, walled.Space, n.colors.onWalls(walled.Space, allArcs))
	}
	return space, u, nil
}

// withoutInteriorWalls takes the arcs of a space that has walls on all the curves.
func (n *network) withoutInteriorWalls(mesh *cdt.Mesh, arcs []Arc) (*fem.Space, []Arc) {
	space := fem.NewSpace(mesh, func(segment int32) bool { return n.fixesColor(n.chords[segment]) })
	return space, slices.DeleteFunc(slices.Clone(arcs), func(a Arc) bool { return !n.fixesColor(a) })
}

func (n *network) fixesColor(a Arc) bool {
	return n.doc.Domain != curvedoc.GradientDomain || n.doc.Curves[a.Curve].Kind != curvedoc.Interior
}

// addGradientLoad adds ∫g·∇φ over a triangle to each of its free nodes. g is (dx, dy) at gNodes.
//
// With λ the barycentric coordinates, ∇φ is (4λᵢ−1)∇λᵢ at corner i and 4(λⱼ∇λₖ + λₖ∇λⱼ) in the middle
// of the edge jk. Over the area, ∫gλᵢ is (2gᵢ − gⱼ − gₖ + 4mᵢ + 8mⱼ + 8mₖ)/60, where m is g at the middles.
func addGradientLoad(u []fem.Value, space *fem.Space, triangle int32, gNodes *[6]int32, dx, dy []fem.Value) {
	chart, nodes := space.Chart(triangle), &space.Elements[triangle]
	slope := [3]geom.Point{chart.DS.Add(chart.DT).Mul(-1), chart.DS, chart.DT}
	for channel := range 4 {
		var g [6]geom.Point
		for i, node := range gNodes {
			g[i] = geom.Pt(dx[node].Channels()[channel], dy[node].Channels()[channel]).Mul(chart.Area / 60)
		}
		corners, middles := g[0].Add(g[1]).Add(g[2]), g[3].Add(g[4]).Add(g[5])
		var moment [3]geom.Point
		for i := range moment {
			moment[i] = g[i].Mul(3).Sub(corners).Add(middles.Mul(8)).Sub(g[3+i].Mul(4))
		}
		for i := range 3 {
			j, k := (i+1)%3, (i+2)%3
			if node := nodes[i]; int(node) < space.Free {
				u[node].Channels()[channel] += moment[i].Mul(4).Sub(middles.Mul(20)).Dot(slope[i])
			}
			if node := nodes[3+i]; int(node) < space.Free {
				u[node].Channels()[channel] += 4 * (moment[j].Dot(slope[k]) + moment[k].Dot(slope[j]))
			}
		}
	}
}

// level adds the constant that gives u, along the walls of walled, the mean of their colours.
func level(u []fem.Value, space, walled *fem.Space, colors []fem.Value) {
	var offset fem.Value
	total := 0.0
	for _, wall := range walled.Walls {
		length := walled.Mesh.Points[wall.From].Dist(walled.Mesh.Points[wall.To])
		total += length
		for i, node := range walled.Elements[wall.Triangle] {
			if node != wall.Nodes[1] {
				continue
			}
			for k, v := range u[space.Elements[wall.Triangle][i]].Array() {
				offset.Channels()[k] += length * (colors[node].Channels()[k] - v)
			}
		}
	}
	if total == 0 {
		return
	}
	for i := range u {
		for k := range 4 {
			u[i].Channels()[k] += offset.Channels()[k] / total
		}
	}
}

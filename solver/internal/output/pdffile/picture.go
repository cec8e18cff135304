package pdffile

import (
	"context"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/render"
)

const (
	// cells is how many square cells the canvas is divided into. Shading has no detail finer than a cell.
	cells = 1536 * 1536
	// softSigma, in cells, is the least blur that makes an edge a part of the shading, and no outline.
	// Viewers place a mesh only to within a pixel, so they draw a steeper slope worse than a smoothed edge.
	softSigma = 1.5
	// opaque is the alpha from which nothing is taken to show through.
	opaque = 0.99
)

// picture is the solution as it is seen, blur included.
type picture struct {
	*render.Solution
	cell    float64       // a cell's side, in the document's pixels
	blurred *field.Raster // a pixel to a cell; nil if nothing is blurred
	// crisp has walls only where the picture has a sharp edge. So a node of it has just one colour.
	crisp   *fem.Space
	corners []fem.Value // by node of crisp, at the triangles' corners
	isEdge  []bool      // by segment
}

func newPicture(ctx context.Context, s *render.Solution) (p *picture, err error) {
	p = &picture{Solution: s, cell: max(math.Sqrt(s.Width*s.Height/cells), max(s.Width, s.Height)/cells)}
	if s.Sigma != nil && slices.Max(s.Sigma) > softSigma*p.cell/2 {
		if p.blurred, err = s.Raster(ctx, int(math.Ceil(s.Width/p.cell)), int(math.Ceil(s.Height/p.cell))); err != nil {
			return nil, err
		}
	}
	p.findEdges()
	p.crisp = fem.NewSpace(s.Space.Mesh, func(segment int32) bool { return int(segment) < len(p.isEdge) && p.isEdge[segment] })
	p.corners = make([]fem.Value, p.crisp.Nodes)
	seen := make([]int, p.crisp.Nodes)
	for t, nodes := range p.crisp.Elements {
		for k, node := range nodes[:3] {
			own := s.Space.Elements[t][k]
			seen[node]++
			color := p.softened(s.Color[own], p.sigma(own), s.Space.Mesh.Points[s.Space.Mesh.Triangles[t][k]])
			p.corners[node] = fem.Mix(p.corners[node], color, 1/float64(seen[node]))
		}
	}
	return p, nil
}

// findEdges marks the segments that are sharp, of the curves whose sides differ anywhere.
func (p *picture) findEdges() {
	const noise = 1e-6 // of the solver, in colour
	twoSided, segments := map[int32]bool{}, int32(0)
	for i, wall := range p.Space.Walls {
		if segments = max(segments, wall.Segment+1); p.jump(wall) > noise {
			twoSided[p.Arcs[i].Curve] = true
		}
	}
	p.isEdge = make([]bool, segments)
	for i, wall := range p.Space.Walls {
		if twoSided[p.Arcs[i].Curve] && min(p.sigma(wall.Nodes[0]), p.sigma(wall.Nodes[2])) < softSigma*p.cell {
			p.isEdge[wall.Segment] = true
		}
	}
}

// across returns the triangle beyond a wall, or −1, and the solution's node at the wall's middle there.
func (p *picture) across(wall fem.Wall) (triangle, middle int32) {
	neighbors := p.Space.Mesh.Neighbors
	triangle = neighbors[wall.Triangle][slices.Index(p.Space.Elements[wall.Triangle][3:], wall.Nodes[1])]
	if triangle < 0 {
		return triangle, wall.Nodes[1]
	}
	return triangle, p.Space.Elements[triangle][3+slices.Index(neighbors[triangle][:], wall.Triangle)]
}

// jump returns by how much the colour changes across the middle of a wall, before blurring.
func (p *picture) jump(wall fem.Wall) float64 {
	_, middle := p.across(wall)
	return difference(p.Color[wall.Nodes[1]], p.Color[middle])
}

func difference(a, b fem.Value) float64 {
	return max(math.Abs(a.R-b.R), math.Abs(a.G-b.G), math.Abs(a.B-b.B), math.Abs(a.A-b.A))
}

func (p *picture) sigma(node int32) float64 {
	if p.blurred == nil {
		return 0
	}
	return p.Sigma[node]
}

// soft reports whether blur shows anywhere in a triangle.
func (p *picture) soft(triangle int32) bool {
	return slices.ContainsFunc(p.Space.Elements[triangle][:], func(node int32) bool { return p.sigma(node) > softSigma*p.cell/2 })
}

// at returns the colour at a point of a triangle.
func (p *picture) at(triangle int32, chart *fem.Chart, point geom.Point) fem.Value {
	var color fem.Value
	sigma := 0.0
	for i, weight := range fem.Basis(chart.Coordinates(point)) {
		node := p.Space.Elements[triangle][i]
		fem.AddScaled(&color, weight, p.Color[node])
		sigma += weight * p.sigma(node)
	}
	return p.softened(color, sigma, point)
}

// softened returns the colour at a point, given the solution's there. It goes over to the blurred
// raster's as sigma nears softSigma, so an edge has lost its jump where it stops being an outline.
func (p *picture) softened(color fem.Value, sigma float64, point geom.Point) fem.Value {
	if share := 2*sigma/(softSigma*p.cell) - 1; share > 0 {
		inRaster := geom.Pt(point.X*float64(p.blurred.W)/p.Width, point.Y*float64(p.blurred.H)/p.Height)
		color = fem.Mix(color, p.blurred.At(inRaster), min(share, 1))
	}
	alpha := min(max(color.A, 0), 1)
	return fem.Value{R: min(max(color.R, 0), alpha), G: min(max(color.G, 0), alpha), B: min(max(color.B, 0), alpha), A: alpha}
}

// edgeAt reports whether the picture has a sharp edge opposite a triangle's corner k.
func (p *picture) edgeAt(triangle int32, k int) bool {
	return int(p.crisp.Elements[triangle][3+k]) >= p.crisp.Free
}

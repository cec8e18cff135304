package pdffile

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
)

// A viewer blends each shape into the pixels that its edge crosses, so where two shapes abut, up to a
// quarter of what lies under them shows through. A line in the colour of the first, under them both,
// makes those pixels right. It is hidden everywhere else.
const (
	// seamShare, times the canvas's longest side, is the width of that line: a pixel and a half when
	// the page is 512 pixels across.
	seamShare = 1.5 / 512
	// seamLevels is how many levels a channel is sorted into, to give a line one colour beside shading.
	seamLevels = 8
)

// seam is the edges that get one colour.
type seam struct {
	edges []region.Edge
	sum   fem.Value
}

// drawSeams underlays the borders between the regions of a group.
func (p *page) drawSeams(group []int32) {
	var seams []seam
	var outline []region.Edge
	byColor := map[[3]float64]int{}
	for _, r := range group {
		for _, e := range p.stack.Shapes[r] {
			if e.Beyond == region.None || p.place[e.Beyond] == 0 {
				outline = append(outline, e)
				continue
			}
			near, far := p.colorsBeside(e)
			if p.place[e.Beyond] < p.place[r] || min(near[3], far[3]) < opaque {
				continue
			}
			key := [3]float64(near[:3])
			if !p.paints[r].Flat {
				for k := range key {
					key[k] = -1 - math.Round(key[k]*seamLevels) // negative, to be no flat colour's
				}
			}
			i, ok := byColor[key]
			if !ok {
				i, seams = len(seams), append(seams, seam{})
				byColor[key] = i
			}
			seams[i].edges = append(seams[i].edges, e)
			fem.AddScaled(&seams[i].sum, 1, near)
		}
	}
	if len(seams) == 0 {
		return
	}
	p.printf("q\n")
	p.path(outline)
	p.printf("W n %s w\n", number(seamShare*max(p.Width, p.Height), p.digits))
	for _, s := range seams {
		p.printf("%s RG\n", rgb(s.sum))
		p.path(s.edges)
		p.printf("S\n")
	}
	p.printf("Q\n")
}

// colorsBeside returns the colours to the right and to the left of an edge's middle.
func (p *picture) colorsBeside(e region.Edge) (near, far fem.Value) {
	mesh := p.Space.Mesh
	middle := func(t, from int32) fem.Value {
		k, nodes := slices.Index(mesh.Triangles[t][:], from), &p.crisp.Elements[t]
		return fem.Mix(p.corners[nodes[k]], p.corners[nodes[(k+1)%3]], 0.5)
	}
	opposite := (slices.Index(mesh.Triangles[e.Triangle][:], e.From) + 2) % 3
	return middle(e.Triangle, e.From), middle(mesh.Neighbors[e.Triangle][opposite], e.To)
}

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

// cover names the regions that hide a seam, and that it is clipped to. A region that is opaque
// throughout stands for all such in its group, and is written anyOpaque.
type cover [2]int32

const anyOpaque = -2

// seam is the edges that get one colour.
type seam struct {
	edges []region.Edge
	sum   fem.Value
}

// drawSeams underlays the borders between the regions of a group.
func (p *page) drawSeams(group []int32) {
	type key struct {
		cover
		color fem.Value
	}
	var covers []cover
	byKey, byCover := map[key]*seam{}, map[cover][]*seam{}
	for _, r := range group {
		for _, e := range p.stack.Shapes[r] {
			if e.Beyond == region.None || p.place[e.Beyond] < p.place[r] {
				continue
			}
			c, color, flat := p.seamAt(r, e)
			k := key{c, color}
			if !flat {
				for i, v := range color.Array() {
					k.color.Channels()[i] = -math.Round(v * seamLevels) // negative, to be no flat colour's
				}
			}
			if k.color.A == 0 {
				continue
			}
			if byCover[c] == nil {
				covers = append(covers, c)
			}
			if byKey[k] == nil {
				byKey[k] = new(seam)
				byCover[c] = append(byCover[c], byKey[k])
			}
			byKey[k].edges = append(byKey[k].edges, e)
			fem.AddScaled(&byKey[k].sum, 1, color)
		}
	}
	for _, c := range covers {
		p.printf("q\n%sW n %s w\n", p.path(p.outlineOf(c, group)), number(seamShare*max(p.Width, p.Height), p.digits))
		for _, s := range byCover[c] {
			if c[1] == region.None {
				p.setAlpha(s.sum.A / float64(len(s.edges)))
			}
			p.printf("%s RG\n%sS\n", rgb(s.sum), p.path(s.edges))
		}
		p.printf("Q\n")
	}
}

// seamAt returns the seam for an edge of r, which is painted before the region beyond. A translucent
// side would show the line, so the line takes its colour and lies only under the other side.
// If both sides are translucent, the colour is clear.
func (p *page) seamAt(r int32, e region.Edge) (c cover, color fem.Value, flat bool) {
	near, far := p.colorsBeside(e)
	switch {
	case near.A >= opaque && far.A >= opaque:
		return cover{p.coverName(r), p.coverName(e.Beyond)}, near, p.paints[r].Flat
	case far.A >= opaque:
		return cover{p.coverName(e.Beyond), region.None}, near, p.paints[r].Flat
	case near.A >= opaque:
		return cover{p.coverName(r), region.None}, far, p.paints[e.Beyond].Flat
	}
	return c, color, flat
}

func (p *page) coverName(r int32) int32 {
	if p.paints[r].Opaque {
		return anyOpaque
	}
	return r
}

func (p *page) outlineOf(c cover, group []int32) (outline []region.Edge) {
	within := func(r int32) bool { return r != region.None && p.place[r] > 0 && slices.Contains(c[:], p.coverName(r)) }
	for _, r := range group {
		if !within(r) {
			continue
		}
		for _, e := range p.stack.Shapes[r] {
			if !within(e.Beyond) {
				outline = append(outline, e)
			}
		}
	}
	return outline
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

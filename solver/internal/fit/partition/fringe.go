package partition

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// dropFringes removes the thin faces between two others that the pixels would hardly miss. Such are a fill
// that peeps out from under its outline, and the seam between two shapes. Traced, they are strings of beads.
// It reports whether there were any.
func (p *Partition) dropFringes() bool {
	p.measureFaces()
	thin := make([]bool, len(p.Faces))
	for i := range p.Faces {
		f := &p.Faces[i]
		thin[i] = f.Area > 0 && 2*f.Area < widestFringe*f.perimeter && !f.Shaded
	}
	for _, e := range p.Edges {
		if (e.exact || e.jagged) && !e.IsFrame() {
			thin[e.Sides[Left]], thin[e.Sides[Right]] = false, false
		}
	}
	neighbours := make([][]int32, len(p.Faces)) // the longest border first
	for _, b := range p.longestBorders() {
		for k, f := range b.faces {
			// A fringe runs along its neighbours. A grey line on white that only ends on black is none.
			if thin[f] && b.length > p.Faces[f].perimeter/4 {
				neighbours[f] = append(neighbours[f], b.faces[1-k])
			}
		}
	}
	beaded := p.beads(neighbours)
	// One on the canvas edge, where a shape that was cropped close grazes that, has its one neighbour on both sides.
	for _, e := range p.Edges {
		if f := e.Sides[Right]; e.IsFrame() && len(neighbours[f]) == 1 && e.Line.Length() > p.Faces[f].perimeter/4 {
			neighbours[f] = append(neighbours[f], neighbours[f][0])
		}
	}
	// where is a place on each face's rim.
	where := make([]int, len(p.Faces))
	for _, e := range p.Edges {
		if at := e.Line[len(e.Line)/2]; !e.IsFrame() {
			pixel := p.pixelAt(at)
			where[e.Sides[Left]], where[e.Sides[Right]] = pixel, pixel
		}
	}
	into, dropped := disjoint.New(len(p.Faces)), false
	for i, around := range neighbours {
		if len(around) < 2 {
			continue
		}
		f, colors := &p.Faces[i], make([]fem.Value, min(len(around), 4))
		for k := range colors {
			colors[k] = p.ColorAt(into.Root(around[k]), where[i])
		}
		// Its place is shared between two of its neighbours, and it goes to the one that gets more.
		least, contrast, heir := math.Inf(1), 0.0, int32(0)
		for j, a := range colors {
			for k, b := range colors[:j] {
				if into.Root(around[j]) == int32(i) || into.Root(around[k]) == int32(i) {
					continue
				}
				if t, miss := mixture(f.Color, a, b); miss < least {
					if least, contrast, heir = miss, fem.Norm(fem.Sub(a, b)), around[j]; t > 0.5 {
						heir = around[k]
					}
				}
			}
		}
		ink, faintest := 2*f.Area/f.perimeter*least, faintestFringe
		if beaded[i] {
			faintest = faintestBeads
		}
		// A line between two faces of about one colour is all that shows there, however faint.
		if f.Area*ink*least < fringeLoss || ink < min(faintest, contrast) {
			into.Join(int32(i), heir)
			dropped = true
		}
	}
	if dropped {
		p.drop(into)
	}
	return dropped
}

// beads reports which faces are among several short ones between the same two neighbours.
func (p *Partition) beads(neighbours [][]int32) []bool {
	chains, beaded := map[[2]int32][]int{}, make([]bool, len(p.Faces))
	for i, around := range neighbours {
		if len(around) >= 2 {
			banks := [2]int32{min(around[0], around[1]), max(around[0], around[1])}
			chains[banks] = append(chains[banks], i)
		}
	}
	for _, chain := range chains {
		length := 0.0
		for _, i := range chain {
			length += p.Faces[i].perimeter / 2
		}
		for _, i := range chain {
			beaded[i] = len(chain) >= fewestBeads && length < longestBead*float64(len(chain))
		}
	}
	return beaded
}

package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// dot is a lone loop of less than dotArea.
type dot struct {
	face, ground int32
	centre       geom.Point
	area         float64
	jump         fem.Value // its colour less the ground's
}

// dropFalseDots removes the dots that tracing made of something else: of a faint patch, or of a needle's
// tip, which breaks off where it is too thin. It reports whether there were any.
func (p *Partition) dropFalseDots() (dropped bool) {
	junctions, into := p.junctions(), disjoint.New(len(p.Faces))
	isLone := func(e *Edge) bool { return e.Line.Closed() && len(junctions[e.first()]) == 2 }
	var tips []dot
	for _, e := range p.Edges {
		if e.exact || e.jagged || !isLone(e) || math.Abs(e.Line.Area()) >= dotArea {
			continue
		}
		if d := p.dotOf(e); e.Line.Length() < roundRim*math.Sqrt(d.area) && p.shown(d) < leastShown {
			into.Join(d.face, d.ground)
			dropped = true
		} else if p.Faces[d.ground].sample > 0 { // or else it is the counter of a small letter
			tips = append(tips, d)
		}
	}
	pointed := map[*Edge]*Edge{}
	if len(tips) > 0 {
		grid, segments := p.grid()
		for _, d := range tips {
			grid.Near(d.centre, d.centre, tipGap, func(i int) {
				e := p.Edges[segments[i].edge]
				if needle := *cmp.Or(pointed[e], e); into[d.face] == d.face && p.sharpenTo(d, &needle, isLone(e)) {
					into.Join(d.face, d.ground)
					pointed[e], dropped = &needle, true
				}
			})
		}
	}
	if dropped {
		p.drop(into)
		p.reshape(func(e *Edge) {
			if needle := pointed[e]; needle != nil {
				*e = *needle
			}
		})
	}
	return dropped
}

func (p *Partition) dotOf(e *Edge) dot {
	d := dot{face: e.Sides[Right], ground: e.Sides[Left], area: e.Line.Area()}
	if d.area < 0 {
		d.face, d.ground, d.area = d.ground, d.face, -d.area
	}
	for i, at := range e.Line[1:] {
		d.centre = d.centre.Lerp(at, 1/float64(i+1))
	}
	pixel := p.pixelAt(d.centre)
	d.jump = fem.Sub(p.ColorAt(d.face, pixel), p.ColorAt(d.ground, pixel))
	return d
}

// shown returns how much of a round dot's ink the pixels under it show, by least squares. It is taken for a square.
func (p *Partition) shown(d dot) float64 {
	half := math.Sqrt(d.area) / 2
	overlap := func(centre, pixel float64) float64 { return min(centre+half, pixel+1) - max(centre-half, pixel) }
	var seen, drawn float64
	for y := math.Floor(d.centre.Y - half); y < d.centre.Y+half; y++ {
		for x := math.Floor(d.centre.X - half); x < d.centre.X+half; x++ {
			share, pixel := overlap(d.centre.X, x)*overlap(d.centre.Y, y), p.pixelAt(geom.Pt(x, y))
			seen += share * fem.Dot(fem.Sub(p.target.Weighed(pixel), p.ColorAt(d.ground, pixel)), d.jump)
			drawn += share * share * fem.Dot(d.jump, d.jump)
		}
	}
	return seen / drawn
}

// sharpenTo carries an edge on to a point that takes a dot's place, if it is a needle that aims at that.
func (p *Partition) sharpenTo(d dot, e *Edge, loop bool) bool {
	side := slices.Index(e.Sides[:], d.ground)
	if side < 0 || e.exact || e.jagged || e.Sides[1-side] == d.face {
		return false
	}
	pixel, line, corner := p.pixelAt(d.centre), e.Line, e.corner
	jump := fem.Sub(p.ColorAt(e.Sides[1-side], pixel), p.ColorAt(d.ground, pixel))
	ink := d.area * fem.Dot(jump, d.jump) / fem.Dot(jump, jump) // the area that it would have in the needle's colour
	if !(ink > 0 && ink < largestTip) {
		return false
	}
	end := slices.Index(line, slices.MinFunc(line, func(a, b geom.Point) int { return cmp.Compare(a.Dist(d.centre), b.Dist(d.centre)) }))
	if n := len(line) - 1; loop { // it is to start far from the tip
		start := (end + n - n/2) % n
		line, corner, end = slices.Concat(line[start:], line[1:start+1]), slices.Concat(corner[start:], corner[1:start+1]), n/2
	}
	arcs := line.Arcs()
	if line[end].Dist(d.centre) > tipGap || min(arcs[end], arcs[len(arcs)-1]-arcs[end]) < shortestNeedle {
		return false
	}
	// across returns the first nodes on both sides that are a distance behind the end, and the width and the middle there.
	across := func(distance float64) (before, after int, width float64, middle geom.Point) {
		before, _ = slices.BinarySearch(arcs, arcs[end]-distance)
		after, _ = slices.BinarySearch(arcs, arcs[end]+distance)
		before = max(before-1, 0)
		return before, after, line[before].SegmentDist(line[after-1], line[min(after+1, len(line)-1)]), line[before].Lerp(line[after], 0.5)
	}
	before, after, narrow, neck := across(bluntTip)
	_, _, wide, base := across(shortestNeedle)
	heading := d.centre.Sub(neck).Unit()
	if narrow > widestWedge || wide < leastTaper*narrow || heading.Dot(neck.Sub(base).Unit()) < leastAim {
		return false
	}
	tip := d.centre.Add(heading.Mul(math.Sqrt(ink)))
	if p.freedom(tip) != geom.Pt(1, 1) {
		return false
	}
	e.Line = slices.Concat(line[:before+1], geom.Polyline{tip}, line[after:])
	e.corner = slices.Concat(corner[:before+1], []bool{true}, corner[after:])
	return true
}

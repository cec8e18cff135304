package partition

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// A half-edge is one side of an edge, numbered 2·edge + side. It is walked with its face on the right.

// leaving returns the first segment of a half-edge.
func (p *Partition) leaving(half int) (from, to geom.Point) {
	line := p.Edges[half/2].Line
	if half%2 == Right {
		return line[0], line[1]
	}
	return line[len(line)-1], line[len(line)-2]
}

// junctions returns the half-edges that leave each end of an edge.
func (p *Partition) junctions() map[geom.Point][]int {
	at := make(map[geom.Point][]int, len(p.Edges))
	for half := range 2 * len(p.Edges) {
		from, _ := p.leaving(half)
		at[from] = append(at[from], half)
	}
	return at
}

// findFaces numbers the faces in the edges' sides, and returns what each face's sides held before.
// Half-edges that follow each other round a junction bound one face, and so does a hole with
// whatever a ray from its leftmost point meets.
func (p *Partition) findFaces() (labels []int32) {
	cycles := disjoint.New(2 * len(p.Edges))
	for _, halves := range p.junctions() {
		angle := func(half int) float64 {
			from, to := p.leaving(half)
			return math.Atan2(to.Y-from.Y, to.X-from.X)
		}
		slices.SortFunc(halves, func(a, b int) int { return cmp.Compare(angle(a), angle(b)) })
		for k, half := range halves {
			cycles.Join(int32(half), int32(halves[(k+1)%len(halves)]^1))
		}
	}
	p.placeHoles(cycles)
	faceOf := map[int32]int32{}
	for half := range int32(2 * len(p.Edges)) {
		side := &p.Edges[half/2].Sides[half%2]
		if *side == Outside {
			continue
		}
		face, known := faceOf[cycles.Root(half)]
		if !known {
			face = int32(len(labels))
			faceOf[cycles.Root(half)] = face
			labels = append(labels, *side)
		}
		*side = face
	}
	p.Faces = make([]Face, len(labels))
	p.measureFaces()
	return labels
}

func (p *Partition) placeHoles(cycles disjoint.Sets) {
	areas, leftmost := make([]float64, len(cycles)), make([]geom.Point, len(cycles))
	for i := range leftmost {
		leftmost[i].X = math.Inf(1)
	}
	for i, e := range p.Edges {
		left := slices.MinFunc(e.Line, func(a, b geom.Point) int { return cmp.Compare(a.X, b.X) })
		for side, sign := range [2]float64{-1, 1} {
			cycle := cycles.Root(int32(2*i + side))
			if areas[cycle] += sign * e.Line.Area(); left.X < leftmost[cycle].X {
				leftmost[cycle] = left
			}
		}
	}
	grid, segments := p.grid()
	// The ray slants a hair, so that it passes through no vertex of a grid of pixels.
	west := geom.Pt(-1, 1e-7*math.Pi)
	for cycle, from := range leftmost {
		if areas[cycle] > 1e-6 || from.X == 0 || math.IsInf(from.X, 1) {
			continue
		}
		if hit, _ := grid.Cast(from, west, from.X+1); hit >= 0 {
			s, side := segments[hit], Left
			if line := p.Edges[s.edge].Line; line[s.at+1].Y < line[s.at].Y {
				side = Right
			}
			cycles.Join(int32(cycle), 2*s.edge+int32(side))
		}
	}
}

// place is the segment from point at of an edge's line to the next.
type place struct{ edge, at int32 }

// grid indexes the edges' lines.
func (p *Partition) grid() (*geom.Grid, []place) {
	count := 0
	for _, e := range p.Edges {
		count += len(e.Line)
	}
	grid, segments := geom.NewGrid(p.size().X, p.size().Y, count), make([]place, 0, count)
	for i, e := range p.Edges {
		for k := range len(e.Line) - 1 {
			grid.Add(e.Line[k], e.Line[k+1])
			segments = append(segments, place{int32(i), int32(k)})
		}
	}
	return grid, segments
}

// crossings returns the segments that touch another anywhere but at a shared end.
func (p *Partition) crossings() (places []place) {
	// Writing their coordinates may move two edges by rounding, in pixels. Exact ones may be nearer as they are stated.
	const rounding, touching = 0.015, 2e-3
	grid, segments := p.grid()
	for _, pair := range grid.Pairs(rounding) {
		s, t := segments[pair[0]], segments[pair[1]]
		if e, f := p.Edges[s.edge], p.Edges[t.edge]; !e.exact || !f.exact || geom.Within(e.Line[s.at], e.Line[s.at+1], f.Line[t.at], f.Line[t.at+1], touching) {
			places = append(places, s, t)
		}
	}
	return places
}

func (p *Partition) measureFaces() {
	for i := range p.Faces {
		p.Faces[i].Area, p.Faces[i].perimeter = 0, 0
	}
	for _, e := range p.Edges {
		area, length := e.Line.Area(), e.Line.Length()
		for side, sign := range [2]float64{-1, 1} {
			if f := e.Sides[side]; f != Outside {
				p.Faces[f].Area += sign * area
				p.Faces[f].perimeter += length
			}
		}
	}
}

// faceImage returns the face at the centre of each pixel.
func (p *Partition) faceImage() []int32 {
	type crossing struct {
		x    float64
		face int32 // beyond it
	}
	w, rows := p.image.W, make([][]crossing, p.image.H)
	for _, e := range p.Edges {
		for k := range len(e.Line) - 1 {
			a, b, face := e.Line[k], e.Line[k+1], e.Sides[Left]
			if b.Y < a.Y {
				a, b, face = b, a, e.Sides[Right]
			}
			// Rows are taken a hair low, so that they pass through no vertex.
			const centre = 0.5 + 1e-7
			for y := int(math.Ceil(a.Y - centre)); float64(y)+centre < b.Y && face != Outside; y++ {
				rows[y] = append(rows[y], crossing{a.X + (b.X-a.X)*(float64(y)+centre-a.Y)/(b.Y-a.Y), face})
			}
		}
	}
	faces := make([]int32, w*len(rows))
	for y, row := range rows {
		slices.SortFunc(row, func(a, b crossing) int { return cmp.Compare(a.x, b.x) })
		from := 0
		for k, c := range row {
			to := w
			if k+1 < len(row) {
				to = min(max(int(math.Floor(row[k+1].x+0.5)), from), w)
			}
			span := faces[y*w:][from:to]
			for x := range span {
				span[x] = c.face
			}
			from = to
		}
	}
	return faces
}

package coons

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// link is a side of one of the grid's triangles.
type link struct{ from, to place }

// line returns the points along links that follow one another.
func (m *Mesh) line(links []link) geom.Polyline {
	line := geom.Polyline{m.node(links[0].from)}
	for _, l := range links {
		line = append(line, m.node(l.to))
	}
	return line
}

// walk appends n links, each going down and right by so many nodes.
func walk(links []link, from place, n int, down, right int32) []link {
	for range n {
		to := place{from.row + down, from.column + right}
		links, from = append(links, link{from, to}), to
	}
	return links
}

func (m *Mesh) border() []link {
	w, h := len(m.us), len(m.vs)
	links := walk(nil, place{}, w, 0, 1)
	links = walk(links, place{0, int32(w)}, h, 1, 0)
	links = walk(links, place{int32(h), int32(w)}, w, 0, -1)
	return walk(links, place{int32(h), 0}, h, -1, 0)
}

// facing returns 1 or −1 by which face of a triangle is up, or 0 if it has collapsed.
func facing(a, b, c geom.Point) int8 {
	area := b.Sub(a).Cross(c.Sub(a))
	if math.Abs(area) < noArea {
		return 0
	}
	return int8(math.Copysign(1, area))
}

// findFolds returns the links between triangles that face different ways.
func (m *Mesh) findFolds() (folds []link) {
	above := make([]int8, len(m.us))
	for row := range int32(len(m.vs)) {
		var left int8
		for column := range int32(len(m.us)) {
			here, right, below := place{row, column}, place{row, column + 1}, place{row + 1, column}
			a, b, c, d := m.corners(here)
			first, second := facing(a, b, c), facing(d, c, b)
			if row > 0 && above[column] != first {
				folds = append(folds, link{here, right})
			}
			if column > 0 && left != first {
				folds = append(folds, link{here, below})
			}
			if first != second {
				folds = append(folds, link{right, below})
			}
			above[column], left = second, second
		}
	}
	return folds
}

// Edges gives the border, the folds, and the sides of all patches, which jump where the mesh lies over
// itself. It adds the lines on which a patch passes through itself, or is so thin as to be a step.
func (m *Mesh) Edges(_ plane.Box, emit func(scene.Edge)) {
	if m.bounds.Empty() {
		return
	}
	emit(scene.Edge{Line: m.line(m.border())})
	for row, v := range m.vs {
		if row > 0 && v.from == 0 {
			emit(scene.Edge{Line: m.line(walk(nil, place{int32(row), 0}, len(m.us), 0, 1))})
		}
	}
	for column, u := range m.us {
		if column > 0 && u.from == 0 {
			emit(scene.Edge{Line: m.line(walk(nil, place{0, int32(column)}, len(m.vs), 1, 0))})
		}
	}
	for i := range m.folds {
		emit(scene.Edge{Line: m.line(m.folds[i : i+1])})
	}
	for i, p := range m.patches {
		if m.folded[i] {
			m.surfaces[i].piercings(emit)
		}
		if p.Colors[0] != p.Colors[1] {
			step(p.Top, p.Bottom, emit)
		}
		if p.Colors[0][0] != p.Colors[0][1] || p.Colors[1][0] != p.Colors[1][1] {
			step(p.Left, p.Right, emit)
		}
	}
}

// piercings gives the lines on which two sheets of a folded patch have the same u, and so swap
// which is on top. There the cubic a₀ + a₁v + a₂v² + a₃v³ of constant u crosses itself:
// a₁ + a₂·sum + a₃·q = 0, where sum = v₁ + v₂ and q = sum² − v₁v₂.
func (s *surface) piercings(emit func(scene.Edge)) {
	const n, slack = 256, 2 * accuracy
	var line geom.Polyline
	for i := range n + 2 {
		u := float64(i) / n
		down, _ := s.down.at(u)
		a1, a2, a3 := down.Add(s.left[1]).Add(s.across[1].Mul(u)), s.left[2].Add(s.across[2].Mul(u)), s.left[3].Add(s.across[3].Mul(u))
		sum, q := a3.Cross(a1)/a2.Cross(a3), a1.Cross(a2)/a2.Cross(a3)
		if apart := math.Sqrt(4*q - 3*sum*sum); i <= n && sum-apart >= 0 && sum+apart <= 2 {
			p, _, _ := s.at(u, (sum+apart)/2)
			line = append(line, p)
		} else if line != nil {
			emit(scene.Edge{Line: line, Slack: slack})
			line = nil
		}
	}
}

// step gives the line midway between opposite sides of a patch, if they nearly coincide.
// Sides that do so exactly are found as a fold.
func step(a, b geom.Cubic, emit func(scene.Edge)) {
	const widest, shortest = 0.5, 2
	width := 0.0
	for i := range a {
		width = max(width, a[i].Dist(b[i]))
		a[i] = a[i].Lerp(b[i], 0.5)
	}
	if width > noArea && width < widest && geom.Polyline(a[:]).Length() > shortest && a.Steps(accuracy) < 1024 {
		line, _ := geom.Spline(a[:]).Flatten(accuracy)
		emit(scene.Edge{Line: line, Slack: width/2 + 2*accuracy})
	}
}

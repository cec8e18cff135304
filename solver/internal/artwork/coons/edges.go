package coons

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/artwork/plane"
	"github.com/diffcurve/diffcurve/solver/internal/artwork/scene"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
)

// facing returns 1 or −1 by which face of a triangle is up, or 0 if it has collapsed.
func facing(a, b, c geom.Point) int8 {
	area := b.Sub(a).Cross(c.Sub(a))
	if math.Abs(area) < noArea {
		return 0
	}
	return int8(math.Copysign(1, area))
}

// Edges gives the mesh's border, its folds, and the patches so thin that they are a step in colour.
func (m *Mesh) Edges(view plane.Box, emit func(scene.Edge)) {
	w, h := len(m.us), len(m.vs)
	var border geom.Polyline
	node := 0
	for _, side := range [4][2]int{{w, 1}, {h, w + 1}, {w, -1}, {h, -w - 1}} {
		for range side[0] {
			border = append(border, m.nodes[node])
			node += side[1]
		}
	}
	emit(scene.Edge{Line: append(border, border[0])})

	// The surface folds between two triangles that face different ways.
	fold := func(a, b geom.Point) {
		if plane.BoxOf(a, b).Overlaps(view) {
			emit(scene.Edge{Line: geom.Polyline{a, b}})
		}
	}
	above := make([]int8, w)
	for row := range h {
		var left int8
		for column := range w {
			a, b, c, d := m.corners(row, column)
			first, second := facing(a, b, c), facing(d, c, b)
			if row > 0 && above[column] != first {
				fold(a, b)
			}
			if column > 0 && left != first {
				fold(a, c)
			}
			if first != second {
				fold(b, c)
			}
			above[column], left = second, second
		}
	}
	for _, p := range slices.Backward(m.patches) {
		if p.Colors[0] != p.Colors[1] {
			step(p.Top, p.Bottom, emit)
		}
		if p.Colors[0][0] != p.Colors[0][1] || p.Colors[1][0] != p.Colors[1][1] {
			step(p.Left, p.Right, emit)
		}
	}
}

// step gives the line midway between opposite sides of a patch, if they are a hair apart.
// Sides that coincide are found as a fold.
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

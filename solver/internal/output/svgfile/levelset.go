package svgfile

import (
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// sigmaAtPoints returns the document's blur at each point of the mesh, or nil if it has none.
func (m *mesh) sigmaAtPoints() []float64 {
	if m.Sigma == nil {
		return nil
	}
	sigmas := make([]float64, len(m.points))
	for i := range m.triangles {
		t := &m.triangles[i]
		chart := m.Space.Chart(t.source)
		for _, v := range t.corner {
			sigma := 0.0
			for node, w := range fem.Basis(chart.Coordinates(m.points[v].Mul(m.pixel))) {
				sigma += w * m.Sigma[m.Space.Elements[t.source][node]]
			}
			sigmas[v] = max(sigmas[v], sigma/m.pixel)
		}
	}
	return sigmas
}

// regionAbove returns the path around where the values exceed a level, found by marching triangles.
func (m *mesh) regionAbove(values []float64, level float64) []byte {
	// A stop of the outline is on the edge from a point above the level to one below, or at one point.
	type stop struct{ above, below int32 }
	var starts []stop
	following := map[stop]stop{}
	join := func(from, to stop) { starts, following[from] = append(starts, from), to }
	for i := range m.triangles {
		t := &m.triangles[i]
		var leaves, enters stop
		for k := range 3 {
			a, b := t.ends(k)
			from, to := stop{a, a}, stop{b, b}
			switch aAbove, bAbove := values[a] > level, values[b] > level; {
			case !aAbove && !bAbove:
				continue
			case !bAbove:
				to = stop{a, b}
				leaves = to
			case !aAbove:
				from = stop{b, a}
				enters = from
			}
			if t.across[k] == none {
				join(from, to)
			}
		}
		if leaves != enters {
			join(leaves, enters)
		}
	}

	var path pathWriter
	accuracy := 0.4 + level/4
	for _, at := range starts {
		var line geom.Polyline
		for to, ok := following[at]; ok; to, ok = following[at] {
			delete(following, at)
			p := m.points[at.above]
			if at.above == at.below {
				p = p.Add(m.outwards(p).Mul(2 * accuracy))
			} else {
				p = p.Lerp(m.points[at.below], (values[at.above]-level)/(values[at.above]-values[at.below]))
			}
			line, at = append(line, roundTo(p, unitsPerPixel)), to
		}
		if line == nil {
			continue
		}
		line = simplify(append(line, line[0]), func(_ geom.Polyline, farthest float64) bool { return farthest < accuracy })
		if len(line) > 3 {
			path.moveTo(line[0])
			path.linesTo(line[1:])
		}
	}
	return path.finish()
}

// outwards points off the canvas from a point on its edge.
func (m *mesh) outwards(p geom.Point) geom.Point {
	side := func(v, size float64) float64 {
		switch v {
		case 0:
			return -1
		case size:
			return 1
		}
		return 0
	}
	return geom.Pt(side(p.X, m.size.X), side(p.Y, m.size.Y))
}

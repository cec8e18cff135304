package partition

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/sparse"
)

// The Gauss–Newton step solves (JᵀJ + prior + damping) x = −gradient. Pixels tie each edge to its neighbours
// only weakly, so conjugate gradients need few iterations once each edge's own band is factored.

// block is the data's Hessian between the leftward motions of two segments' ends.
type block struct {
	a, b    int32
	entries [2][2]float64
}

// assemble sums JᵀJ, pixel by pixel. The first two blocks of segment i are its own and that with segment i+1.
func (s *system) assemble() {
	s.blocks = append(s.blocks[:0], make([]block, 2*len(s.segments))...)
	for i := range int32(len(s.segments)) {
		s.blocks[2*i].a, s.blocks[2*i].b = i, i
		s.blocks[2*i+1].a, s.blocks[2*i+1].b = i, min(i+1, int32(len(s.segments)-1))
	}
	for i := range s.pieces {
		for first, at := &s.pieces[i], int32(i+1); at > 0; at = s.pieces[at-1].next {
			// Later pieces come first in a cell's list, so p's segment is never after q's.
			p, q := &s.pieces[at-1], first
			weight, index := fem.Dot(p.gain, q.gain), int(p.segment+q.segment)
			if p == q {
				weight /= 2 // each block is applied both ways
			}
			if q.segment-p.segment > 1 {
				index = len(s.blocks)
				s.blocks = append(s.blocks, block{a: p.segment, b: q.segment})
			}
			entries := &s.blocks[index].entries
			near, far := weight*(1-p.along), weight*p.along
			entries[0][0] += near * (1 - q.along)
			entries[0][1] += near * q.along
			entries[1][0] += far * (1 - q.along)
			entries[1][1] += far * q.along
		}
	}
}

// push adds forces to the left at a segment's ends.
func (s *system) push(segment int32, from, to float64) {
	g, normal := &s.segments[segment], s.normals[segment]
	s.forces[g.from] = s.forces[g.from].Add(normal.Mul(from))
	s.forces[g.to] = s.forces[g.to].Add(normal.Mul(to))
}

func (s *system) pushRow(r *row, value float64) {
	value *= r.weight
	for k, point := range &r.points {
		s.forces[point] = s.forces[point].Add(r.by[k].Mul(value))
	}
}

// gather turns the forces on the points into those on the unknowns, and clears them.
func (s *system) gather(out []float64) {
	clear(out)
	for point, terms := range s.basis.terms {
		for _, t := range terms {
			out[t.unknown] += t.by.Dot(s.forces[point])
		}
	}
	clear(s.forces)
}

// multiply writes the model's Hessian times x.
func (s *system) multiply(out, x []float64) {
	for point, terms := range s.basis.terms {
		s.moves[point] = motion(terms, x)
		s.forces[point] = s.moves[point].Mul(s.basis.damping * s.stiffness[point])
	}
	for i := range s.segments {
		g, h := &s.segments[i], &s.shifts[i]
		h.by[0], h.by[1] = s.moves[g.from].Dot(s.normals[i]), s.moves[g.to].Dot(s.normals[i])
		h.force[0], h.force[1] = 0, 0
	}
	for i := range s.blocks {
		k := &s.blocks[i]
		a, b, e := &s.shifts[k.a], &s.shifts[k.b], &k.entries
		a.force[0] += e[0][0]*b.by[0] + e[0][1]*b.by[1]
		a.force[1] += e[1][0]*b.by[0] + e[1][1]*b.by[1]
		b.force[0] += e[0][0]*a.by[0] + e[1][0]*a.by[1]
		b.force[1] += e[0][1]*a.by[0] + e[1][1]*a.by[1]
	}
	for i := range s.shifts {
		s.push(int32(i), s.shifts[i].force[0], s.shifts[i].force[1])
	}
	for i := range s.rows {
		r := &s.rows[i]
		s.pushRow(r, r.by[0].Dot(s.moves[r.points[0]])+r.by[1].Dot(s.moves[r.points[1]])+r.by[2].Dot(s.moves[r.points[2]])+r.by[3].Dot(s.moves[r.points[3]]))
	}
	s.gather(out)
}

// preconditioner is the Hessian along each edge, with the data's stiffness lumped at the points.
type preconditioner struct {
	*sparse.Band
	// rank holds each unknown's row: they come in the order of the first point that they move.
	rank []int32
	work []float64
}

// entry is a component of a sparse vector.
type entry struct {
	row   int32
	value float64
}

func (s *system) preconditioner() *preconditioner {
	n := s.basis.unknowns
	p := &preconditioner{sparse.NewBand(n, s.basis.band), slices.Repeat([]int32{-1}, n), make([]float64, 0, n)}
	for _, terms := range s.basis.terms {
		for _, t := range terms {
			if p.rank[t.unknown] < 0 {
				p.rank[t.unknown] = int32(len(p.work))
				p.Row(len(p.work))[0] = 1e-12
				p.work = append(p.work, 0)
			}
		}
	}
	// A point is held across each of its segments: by Σ nnᵀ in proportion to their lengths.
	type tensor struct{ xx, xy, yy float64 }
	holds := make([]tensor, len(s.points))
	for i, g := range s.segments {
		n, length := s.normals[i], s.points[g.from].Dist(s.points[g.to])
		for _, h := range [2]*tensor{&holds[g.from], &holds[g.to]} {
			h.xx, h.xy, h.yy = h.xx+length*n.X*n.X, h.xy+length*n.X*n.Y, h.yy+length*n.Y*n.Y
		}
	}
	var v []entry
	moved := func(v []entry, point int32, along geom.Point) []entry {
		for _, t := range s.basis.terms[point] {
			v = append(v, entry{p.rank[t.unknown], t.by.Dot(along)})
		}
		return v
	}
	for point, h := range holds {
		trace := h.xx + h.yy
		xx, yy := h.xx+s.basis.damping*trace, h.yy+s.basis.damping*trace
		v = moved(v[:0], int32(point), geom.Pt(1, h.xy/xx))
		p.addSquare(s.stiffness[point]*xx/trace, v)
		v = moved(v[:0], int32(point), geom.Pt(0, 1))
		p.addSquare(s.stiffness[point]*(yy-h.xy*h.xy/xx)/trace, v)
	}
	for i := range s.rows {
		r := &s.rows[i]
		v = v[:0]
		for k, point := range &r.points {
			if r.by[k] != (geom.Point{}) {
				v = moved(v, point, r.by[k])
			}
		}
		p.addSquare(r.weight, v)
	}
	p.Factor()
	return p
}

// addSquare adds weight·vvᵀ. If v does not fit in the band, it is split into parts that do, which keeps the matrix definite.
func (p *preconditioner) addSquare(weight float64, v []entry) {
	for len(v) > 0 {
		last, far := int32(0), 0
		for _, e := range v {
			last = max(last, e.row)
		}
		for i, e := range v {
			if int(last-e.row) >= len(p.Row(0)) {
				v[far], v[i] = e, v[far]
				far++
			}
		}
		for _, e := range v[far:] {
			row, scaled := p.Row(int(e.row)), weight*e.value
			for _, f := range v[far:] {
				if f.row <= e.row {
					row[e.row-f.row] += scaled * f.value
				}
			}
		}
		v = v[:far]
	}
}

// apply writes the inverse times x. An unknown that moves no point gets zero.
func (p *preconditioner) apply(out, x []float64) []float64 {
	for i, row := range p.rank {
		if row >= 0 {
			p.work[row] = x[i]
		}
	}
	p.Solve(p.work)
	for i, row := range p.rank {
		if row >= 0 {
			out[i] = p.work[row]
		}
	}
	return out
}

// solve minimizes the model by preconditioned conjugate gradients. The next step mends what this leaves.
func (s *system) solve() []float64 {
	const iterations, enough = 5, 3e-3
	vector := func() []float64 { return make([]float64, s.basis.unknowns) }
	x, rest, z, direction, product := vector(), vector(), vector(), vector(), vector()
	par.Do(func() {
		if s.inverse == nil || len(s.inverse.rank) != s.basis.unknowns {
			s.inverse = s.preconditioner()
		}
	}, func() {
		s.assemble()
		for i := range s.pieces {
			p := &s.pieces[i]
			force := -s.force(p)
			s.push(p.segment, force*(1-p.along), force*p.along)
		}
		for i := range s.rows {
			s.pushRow(&s.rows[i], -s.rows[i].value)
		}
		s.gather(rest)
	})
	first, last := 0.0, math.Inf(1)
	for range iterations {
		now := floats.Dot(s.inverse.apply(z, rest), rest)
		if first = max(first, now); !(now > enough*first) {
			break
		}
		floats.AddScaledTo(direction, z, now/last, direction)
		s.multiply(product, direction)
		length := now / floats.Dot(direction, product)
		floats.AddScaled(x, length, direction)
		floats.AddScaled(rest, -length, product)
		last = now
	}
	return x
}

package pdffile

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// shading is a mesh as free-form Gouraud-shaded triangles (8.7.4.5.5), ready to be written.
type shading struct {
	color, alpha stream // alpha is empty if the mesh is opaque
	mean         fem.Value
}

// stripped is a vertex in the order of writing. Its flag says which triangle it makes: with the
// next two vertices (0), or on the second (1) or third (2) side of the triangle before.
type stripped struct {
	vertex int32
	flag   byte
}

// strips orders the triangles so that most of them take one vertex rather than three.
func (m *mesh) strips() (order []stripped) {
	// They go from right to left. PDFium lets a triangle overrun to its left with colours from further
	// right, and the next then covers that. Strips that lie side by side also compress better.
	across := func(v [3]int32) float64 { return m.vertices[v[0]].at.X + m.vertices[v[1]].at.X + m.vertices[v[2]].at.X }
	slices.SortFunc(m.triangles, func(a, b [3]int32) int { return cmp.Compare(across(b), across(a)) })
	// onSide holds the triangles at each edge, each plus one.
	onSide := make(map[[2]int32][2]int32, 2*len(m.triangles))
	for t, v := range m.triangles {
		for k := range v {
			side := ordered(v[k], v[(k+1)%3])
			onSide[side] = [2]int32{int32(t) + 1, onSide[side][0]}
		}
	}
	done := make([]bool, len(m.triangles))
	waiting := func(a, b int32) int32 {
		for _, t := range onSide[ordered(a, b)] {
			if t > 0 && !done[t-1] {
				return t - 1
			}
		}
		return -1
	}
	for t, v := range m.triangles {
		if done[t] {
			continue
		}
		done[t] = true
		if waiting(v[1], v[2]) < 0 && waiting(v[0], v[2]) < 0 {
			v = [3]int32{v[2], v[0], v[1]}
		}
		order = append(order, stripped{v[0], 0}, stripped{v[1], 0}, stripped{v[2], 0})
		for {
			// Of two ways on, the earlier triangle is the likelier to be left stranded.
			next, flag, kept := waiting(v[1], v[2]), byte(1), v[1]
			if other := waiting(v[0], v[2]); other >= 0 && (next < 0 || other < next) {
				next, flag, kept = other, 2, v[0]
			}
			if next < 0 {
				break
			}
			done[next] = true
			corners := m.triangles[next]
			v = [3]int32{kept, v[2], corners[0] + corners[1] + corners[2] - kept - v[2]}
			order = append(order, stripped{v[2], flag})
		}
	}
	return order
}

func (m *mesh) encode(opaque bool) (s shading) {
	box := [2]geom.Point{m.vertices[0].at, m.vertices[0].at}
	for _, v := range m.vertices {
		box = extended(box, v.at)
		fem.AddScaled(&s.mean, 1/float64(len(m.vertices)), v.color)
	}
	low, high := box[0], box[1]
	// PDFium leaves out a row of a triangle if a corner lies exactly on it. In a box of odd size, corners
	// at round coordinates do not.
	const padShare = 0.001 // of the diagonal
	pad := padShare * high.Dist(low)
	low, high = low.Sub(geom.Pt(pad, pad)), high.Add(geom.Pt(pad, pad).Mul(math.Sqrt2))
	level := func(v float64) byte { return byte(math.Round(255 * min(v, 1))) }
	order := m.strips()
	write := func(space, ranges string, components func(data []byte, c fem.Value) []byte) stream {
		var data, record, previous []byte
		for _, o := range order {
			v := &m.vertices[o.vertex]
			record = append(record[:0], o.flag)
			record = binary.BigEndian.AppendUint16(record, uint16(math.Round((v.at.X-low.X)/(high.X-low.X)*math.MaxUint16)))
			record = binary.BigEndian.AppendUint16(record, uint16(math.Round((v.at.Y-low.Y)/(high.Y-low.Y)*math.MaxUint16)))
			record = components(record, v.color)
			// Each vertex is written as its difference from the last, by PNG's predictor Up (7.4.4.4).
			const up = 2
			data = append(append(data, up), record...)
			for i, b := range previous {
				data[len(data)-len(record)+i] -= b
			}
			record, previous = previous, record
		}
		return newStream(fmt.Sprintf("/ShadingType 4/ColorSpace/%s/BitsPerFlag 8/BitsPerCoordinate 16/BitsPerComponent 8"+
			"/Decode[%.9f %.9f %.9f %.9f %s]/DecodeParms<</Predictor 12/Columns %d>>", space, low.X, high.X, low.Y, high.Y, ranges, len(previous)), data)
	}
	s.color = write("DeviceRGB", "0 1 0 1 0 1", func(data []byte, c fem.Value) []byte {
		// A clear vertex has no colour, yet one is interpolated from it. It takes the mesh's mean.
		const trace = 1e-4
		fem.AddScaled(&c, trace/s.mean.A, s.mean)
		return append(data, level(c.R/c.A), level(c.G/c.A), level(c.B/c.A))
	})
	if !opaque {
		s.alpha = write("DeviceGray", "0 1", func(data []byte, c fem.Value) []byte { return append(data, level(c.A)) })
	}
	return s
}

package render

import (
	"image"
	"math"
	"sort"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// outlines holds each triangle's outline at the size drawn, with its walls bent onto the curves.
// Neighbours share the points between them exactly, so the outlines' winding numbers add up to one
// everywhere and no sample is missed, however coarse the mesh.
type outlines struct {
	scale   geom.Point // from the document's pixels to those drawn
	batches []outlineBatch
}

// outlineBatch holds the outlines of batchTriangles triangles.
type outlineBatch struct {
	scale  geom.Point
	start  []int32      // by triangle, into points
	points []geom.Point // in the pixels drawn; each outline ends with its first point

	firstJump []int32 // by triangle, into jumps
	jumps     []jump  // each is listed with one of its two triangles
}

const batchTriangles = 4096

// bendAccuracy, in the pixels drawn, keeps what a pixel is covered by within one level of 255.
const bendAccuracy = 0.005

func newOutlines(s *Solution, w, h int) *outlines {
	count := len(s.Space.Elements)
	o := &outlines{geom.Pt(float64(w)/s.Width, float64(h)/s.Height), make([]outlineBatch, (count+batchTriangles-1)/batchTriangles)}
	par.Ranges(count, batchTriangles, func(lo, hi int) {
		b := &o.batches[lo/batchTriangles]
		b.scale = o.scale
		b.trace(s, lo, hi)
	})
	return o
}

func (o *outlineBatch) trace(s *Solution, lo, hi int) {
	mesh, walls := s.Space.Mesh, s.Space.Walls
	// Walls are in the order of their triangles.
	firstOf := func(t int) int {
		return sort.Search(len(walls), func(i int) bool { return int(walls[i].Triangle) >= t })
	}
	first, count := firstOf(lo), firstOf(hi)-firstOf(lo)
	o.start, o.firstJump = make([]int32, 1, hi-lo+1), make([]int32, 1, hi-lo+1)
	o.points, o.jumps = make([]geom.Point, 0, 4*(hi-lo)+3*count), make([]jump, 0, count/2)
	for t := lo; t < hi; t++ {
		corners := mesh.Triangles[t]
		end := first
		for end < len(walls) && int(walls[end].Triangle) == t {
			end++
		}
		for k, v := range corners {
			from, edge := int32(len(o.points)), (k+2)%3
			o.add(mesh.Points[v])
			for i := first; i < end; i++ {
				if walls[i].From != v || mesh.Neighbors[t][edge] < 0 {
					continue
				}
				o.bend(s.splines[s.Arcs[i].Curve], s.Arcs[i], mesh.Points[v], mesh.Points[walls[i].To])
				if int(mesh.Neighbors[t][edge]) < t {
					continue
				}
				if rise := riseAcross(s, int32(t), edge); rise != [3]pixel{} {
					o.jumps = append(o.jumps, jump{from, int32(len(o.points)), rise})
				}
			}
		}
		o.add(mesh.Points[corners[0]])
		first = end
		o.start, o.firstJump = append(o.start, int32(len(o.points))), append(o.firstJump, int32(len(o.jumps)))
	}
}

func (o *outlineBatch) add(p geom.Point) {
	o.points = append(o.points, geom.Pt(p.X*o.scale.X, p.Y*o.scale.Y))
}

// bend adds the points between a and b that follow the arc. Where a or b is a little off the
// curve, as at a crossing of chords, the difference is spread along the way.
func (o *outlineBatch) bend(spline geom.Spline, arc Arc, a, b geom.Point) {
	const mostSteps = 64
	// Both sides work in the curve's direction, to get the same bits.
	backwards := arc.From > arc.To
	if backwards {
		arc.From, arc.To, a, b = arc.To, arc.From, b, a
	}
	from, to := spline.At(arc.From), spline.At(arc.To)
	sagAt := func(share float64) geom.Point {
		return spline.At(arc.From + share*(arc.To-arc.From)).Sub(from.Lerp(to, share))
	}
	sag := max(sagAt(0.25).Len(), sagAt(0.75).Len()) * 4 / 3 * max(o.scale.X, o.scale.Y)
	steps := min(int(math.Ceil(math.Sqrt(sag/bendAccuracy))), mostSteps)
	for k := 1; k < steps; k++ {
		share := float64(k) / float64(steps)
		if backwards {
			share = float64(steps-k) / float64(steps)
		}
		o.add(a.Lerp(b, share).Add(sagAt(share)))
	}
}

func (o *outlines) of(triangle int32) []geom.Point {
	b, i := &o.batches[triangle/batchTriangles], triangle%batchTriangles
	return b.points[b.start[i]:b.start[i+1]]
}

// bounds returns the pixels that a triangle may reach.
func (o *outlines) bounds(triangle int32) image.Rectangle {
	x0, y0, x1, y1 := math.MaxInt32, math.MaxInt32, 0, 0
	for _, p := range o.of(triangle) {
		x, y := int(p.X), int(p.Y)
		x0, y0, x1, y1 = min(x0, x), min(y0, y), max(x1, x), max(y1, y)
	}
	return image.Rect(x0, y0, x1+1, y1+1)
}

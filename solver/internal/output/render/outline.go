package render

import (
	"image"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// outlines holds each triangle's outline at the size drawn, with its walls bent onto the curves.
// Neighbours share the points between them exactly, so the outlines' winding numbers add up to one
// everywhere and no sample is missed, however coarse the mesh.
type outlines struct {
	scale  geom.Point   // from the document's pixels to those drawn
	start  []int32      // by triangle, into points
	points []geom.Point // in the pixels drawn; each outline ends with its first point

	firstJump []int32 // by triangle, into jumps
	jumps     []jump  // each is listed with one of its two triangles
}

// bendAccuracy, in the pixels drawn, keeps what a pixel is covered by within one level of 255.
const bendAccuracy = 0.005

func newOutlines(s *Solution, w, h int) *outlines {
	mesh, walls := s.Space.Mesh, s.Space.Walls
	o := &outlines{
		scale:     geom.Pt(float64(w)/s.Width, float64(h)/s.Height),
		start:     make([]int32, 1, len(mesh.Triangles)+1),
		points:    make([]geom.Point, 0, 4*len(mesh.Triangles)+4*len(walls)),
		jumps:     make([]jump, 0, len(walls)/2),
		firstJump: make([]int32, 1, len(mesh.Triangles)+1),
	}
	first := 0 // walls are in the order of their triangles
	for t, corners := range mesh.Triangles {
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
	return o
}

func (o *outlines) add(p geom.Point) {
	o.points = append(o.points, geom.Pt(p.X*o.scale.X, p.Y*o.scale.Y))
}

// bend adds the points between a and b that follow the arc. Where a or b is a little off the
// curve, as at a crossing of chords, the difference is spread along the way.
func (o *outlines) bend(spline geom.Spline, arc Arc, a, b geom.Point) {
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
	return o.points[o.start[triangle]:o.start[triangle+1]]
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

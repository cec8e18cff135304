package render

import (
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
)

// These bound the mesh, and the part of it that is solved on, and with them the time and memory that
// any document can take.
const (
	maxPoints       = 600_000
	maxSolvedPoints = 300_000
)

// tolerance says how closely to follow a curve. Lengths are in the document's pixels.
type tolerance struct {
	sag     float64 // the farthest that a chord strays from its curve
	join    float64 // an open end this near to a curve is meant to be on it
	crowded float64 // points on a curve that are nearer than this are kept only if they matter
}

// detail says how finely to mesh. Lengths are in the document's pixels.
type detail struct {
	// shading grows with the canvas. crisp is for a boundary with one colour all along a side, which
	// may be that of a dot or a hairline however large the canvas is.
	shading, crisp tolerance

	finest   float64 // the edge length at a strong jump in colour along the walls
	tip      float64 // the edge length at the open end of a curve of one colour
	minEdge  float64 // elsewhere, slivers thinner than this are left as they are
	coarsest float64
	kink     float64 // the most that a change of slope along the walls may add up to along one edge, in colour
}

// details returns the detail at which to mesh doc, then coarser ones for when that is too large.
func details(doc *curvedoc.Document) (ladder []detail) {
	// A fitted photograph is solved to about the error of rounding to eight bits. A document with fewer
	// stops is plainer, so it shows more, and can afford a finer mesh.
	const usualStops = 2000
	stops := 0
	for i := range doc.Curves {
		stops += len(doc.Curves[i].Left) + len(doc.Curves[i].Right) + doc.Curves[i].Points.Segments()
	}
	grain, thrift := grainOf(doc), min(1, max(0.25, math.Sqrt(float64(stops)/usualStops)))
	// No picture is drawn with more pixels a side than this, so nothing smaller needs to be told apart.
	const mostPixels = 8192
	longest := max(doc.Width, doc.Height)
	pixel := min(grain, max(1, longest/mostPixels))
	for _, coarseness := range [...]float64{1, 4, 16} {
		within := func(unit float64) tolerance {
			return tolerance{sag: unit * min(0.15*coarseness*thrift, 1), join: 0.2 * unit, crowded: 2 * unit * coarseness}
		}
		size := coarseness * grain
		ladder = append(ladder, detail{
			shading: within(grain), crisp: within(pixel),
			finest: max(0.5, thrift) * size * thrift, tip: 4 * size * thrift, minEdge: size * max(0.5, thrift), coarsest: longest / 20, kink: 0.3 * thrift,
		})
	}
	return ladder
}

// grainOf returns the size of a pixel in the picture that doc seems to have been made for:
// 512 pixels across, or up to 4096 if its segments are short or its canvas is narrow.
func grainOf(doc *curvedoc.Document) float64 {
	const pixelsPerSegment, pixelsAcross = 6, 8
	longest := max(doc.Width, doc.Height)
	length, segments := pixelsPerSegment*longest/512, 1
	for i := range doc.Curves {
		spline := doc.Curves[i].Points
		for k := 1; k < len(spline); k++ {
			length += min(spline[k].Dist(spline[k-1]), longest)
		}
		segments += spline.Segments()
	}
	grain := min(longest/512, length/float64(segments)/pixelsPerSegment, min(doc.Width, doc.Height)/pixelsAcross)
	return max(grain, longest/4096)
}

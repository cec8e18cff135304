package render

import "github.com/diffcurve/diffcurve/solver/internal/curvedoc"

// maxPoints bounds the mesh, and with it the time and memory that any document can take.
const maxPoints = 300_000

// detail says how finely to mesh. Lengths are in the document's pixels.
type detail struct {
	sag      float64 // the farthest that a chord strays from its curve
	crowded  float64 // points on a curve that are nearer than this are kept only if they matter
	finest   float64 // the edge length at a jump from black to white
	tip      float64 // the edge length at the open end of a curve
	coarsest float64
	minAngle float64 // zero: no refinement
}

var Tune = [6]float64{0.12, 2, 0.5, 3, 24, 18}

// details returns the detail at which to mesh doc, then coarser ones for when that is too large.
func details(doc *curvedoc.Document) []detail {
	longest := max(doc.Width, doc.Height)
	at := func(grain float64) detail {
		return detail{sag: Tune[0] * grain, crowded: Tune[1] * grain, finest: Tune[2] * grain, tip: Tune[3] * grain, coarsest: longest / Tune[4], minAngle: Tune[5]}
	}
	grain := grainOf(doc)
	return []detail{at(grain), at(4 * grain), {sag: grain, crowded: 8 * grain}}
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

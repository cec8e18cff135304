package region

import "image"

// corners returns a walk's ends and the vertices at which it turns. A loop starts at a turn, its top left one.
func (w walk) corners() []image.Point {
	v := w.vertices
	corners := []image.Point{v[0]}
	for i := 1; i < len(v)-1; i++ {
		if v[i].Sub(v[i-1]) != v[i+1].Sub(v[i]) {
			corners = append(corners, v[i])
		}
	}
	return append(corners, v[len(v)-1])
}

// steps counts a walk's stairs, where it sidesteps by a pixel, and its bumps, where it turns back within two.
// A slanting or round edge without antialiasing is all stairs.
func (w walk) steps() (stairs, bumps int) {
	corners := w.corners()
	for i := 2; i < len(corners)-1; i++ {
		before, run, after := corners[i-1].Sub(corners[i-2]), corners[i].Sub(corners[i-1]), corners[i+1].Sub(corners[i])
		switch onward, length := before.X*after.X+before.Y*after.Y > 0, abs(run.X+run.Y)/2; {
		case onward && length <= 1:
			stairs++
		case !onward && length <= 2:
			bumps++
		}
	}
	return stairs, bumps
}

// isPixelArt reports whether the pixels of a picture without antialiasing are meant to be seen.
func (g *grid) isPixelArt(walks []walk) bool {
	stairs, bumps := 0, 0
	for _, w := range walks {
		s, b := w.steps()
		stairs += s
		bumps += b
	}
	return max(g.W, g.H) <= largestSprite || 2*bumps >= stairs
}

// isHard reports whether a walk runs between pure pixels only.
func (g *grid) isHard(w walk) bool {
	for _, v := range w.vertices {
		for heading := range headings {
			if s := quadrant(v, heading); g.label(s.X, s.Y) != Outside && g.Owner[s.Y/2*g.W+s.X/2] != g.label(s.X, s.Y) {
				return false
			}
		}
	}
	return true
}

// isSquare reports whether a walk is hard and has no stairs, as round a rectangle on the grid.
func (g *grid) isSquare(w walk) bool {
	for i, v := range w.vertices {
		// A walk through a saddle touches another, or itself, so it has to cut the corner.
		ahead, behind := g.sides(v, 0), g.sides(v, 2)
		if (w.loop || i > 0 && i < len(w.vertices)-1) && ahead[0] != ahead[1] && behind[0] != behind[1] && ahead[0] != behind[1] && ahead[1] != behind[0] {
			return false
		}
	}
	stairs, _ := w.steps()
	return stairs == 0 && g.isHard(w)
}

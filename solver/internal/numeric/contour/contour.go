// Package contour traces the level lines of a grid of samples, by marching squares.
package contour

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Trace returns the lines on which the w × h values, row by row, cross level. Sample (x, y) stands at
// (x + ½, y + ½). Higher values are on a line's right; a line is closed unless it leaves the grid.
func Trace(values []float32, w, h int, level float32) []geom.Polyline {
	// Grid edge 2i joins sample i to the one on its right, and 2i+1 to the one below.
	next, entered := map[int]int{}, map[int]bool{}
	var starts []int
	for y := range h - 1 {
		for i := y * w; i < (y+1)*w-1; i++ {
			corners := [4]float32{values[i], values[i+1], values[i+w+1], values[i+w]} // clockwise
			high := [4]bool{corners[0] > level, corners[1] > level, corners[2] > level, corners[3] > level}
			if high[0] == high[1] && high[1] == high[2] && high[2] == high[3] {
				continue
			}
			sides, turn := [4]int{2 * i, 2*(i+1) + 1, 2 * (i + w), 2*i + 1}, 3
			if corners[0]+corners[1]+corners[2]+corners[3] > 4*level {
				turn = 1 // at a saddle, the high corners are joined
			}
			for k := range 4 {
				if high[k] && !high[(k+1)%4] {
					out := (k + turn) % 4
					for high[out] || !high[(out+1)%4] {
						out = (out + turn) % 4
					}
					next[sides[k]], entered[sides[out]] = sides[out], true
					starts = append(starts, sides[k])
				}
			}
		}
	}
	point := func(edge int) geom.Point {
		i, down := edge/2, edge%2
		t := float64((level - values[i]) / (values[i+1+down*(w-1)] - values[i]))
		return geom.Pt(float64(i%w)+0.5+t*float64(1-down), float64(i/w)+0.5+t*float64(down))
	}
	var lines []geom.Polyline
	for _, loops := range [2]bool{false, true} {
		for _, edge := range starts {
			if _, fresh := next[edge]; !fresh || entered[edge] != loops {
				continue
			}
			line := geom.Polyline{point(edge)}
			for to, ok := next[edge]; ok; to, ok = next[edge] {
				delete(next, edge)
				edge, line = to, append(line, point(to))
			}
			if line = slices.Compact(line); len(line) > 1 {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

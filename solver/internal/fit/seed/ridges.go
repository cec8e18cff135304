package seed

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// fading is the share of its peak's gain at which a ridge ends.
	fading = 0.05
	// foresight is how far ahead a ridge is looked for, as a share of the gap that it lies in.
	foresight = 0.25
	// leastForesight is the least of that, and loopClearance how near a ridge may come to itself, both in cells.
	leastForesight, loopClearance = 2, 2
	// ridgeShare is the share of the gap on each side of a ridge in which no other is traced.
	ridgeShare = 0.15
	// headings is how many directions, in half a turn, are tried from a peak.
	headings = 12
	// A swerve is the tangent of a change in direction. It loses swerveCost·swerve² of its gain, which keeps
	// ridges straight, and one step takes at most mostSteering of it.
	swerveCost, mostSteering = 0.15, 0.6
	// A swerve over hookSwerve that keeps less than hookGain of the gain is the way round the ridge's end.
	hookSwerve, hookGain = 0.5, 0.9
)

// swerves are those tried at each step.
var swerves = [...]float64{0, -0.2, 0.2, -0.45, 0.45, -0.8, 0.8}

// ridges follows the crests of the gain from its highest peaks, until they are about as long as
// wanted. It returns lines in pixels.
func (c *GainMap) ridges(wanted, price float64) []geom.Polyline {
	var peaks []int
	height := func(i int) float32 { return c.estimate.Pix[i][gain] }
	for y := 1; y < c.h-1; y++ {
		for i := y*c.w + 1; i < (y+1)*c.w-1; i++ {
			g := height(i)
			if float64(g) > price && g > height(i-1) && g >= height(i+1) && g > height(i-c.w) && g >= height(i+c.w) {
				peaks = append(peaks, i)
			}
		}
	}
	slices.SortFunc(peaks, func(i, j int) int { return cmp.Or(cmp.Compare(height(j), height(i)), i-j) })
	var lines []geom.Polyline
	visited := make([]bool, len(c.taken))
	for _, peak := range peaks {
		if wanted < 0 {
			break
		}
		if !visited[peak] {
			line := c.ridge(peak, visited, price)
			c.claim(visited, line, ridgeShare)
			lines, wanted = append(lines, line), wanted-line.Length()
		}
	}
	return lines
}

// ridge follows the crest through a peak both ways.
func (c *GainMap) ridge(peak int, visited []bool, price float64) geom.Polyline {
	start := geom.Pt(float64(peak%c.w)+0.5, float64(peak/c.w)+0.5)
	var heading geom.Point
	best, ahead := -1.0, c.lookAhead(start)
	for k := range headings {
		sin, cos := math.Sincos(float64(k) * math.Pi / headings)
		d := geom.Pt(cos, sin)
		if sum := c.crest(start, start.Add(d.Mul(ahead))) + c.crest(start, start.Sub(d.Mul(ahead))); sum > best {
			best, heading = sum, d
		}
	}
	floor := max(price, fading*float64(c.estimate.Pix[peak][gain]))
	line := c.follow(geom.Polyline{start}, heading, floor, visited)
	slices.Reverse(line)
	line = c.follow(line, heading.Mul(-1), floor, visited)
	for i := range line {
		line[i] = c.fromGrid(line[i])
	}
	return line
}

func (c *GainMap) lookAhead(p geom.Point) float64 {
	return max(foresight*c.estimate.At(p).G/c.cell.X, leastForesight)
}

// crest returns the gain at to, or zero if the residual there has the other sign than at from.
func (c *GainMap) crest(from, to geom.Point) float64 {
	i, j := c.index(from), c.index(to)
	if j < 0 || c.component[i] != c.component[j] || fem.Dot(c.adjoint.At(from), c.adjoint.At(to)) <= 0 {
		return 0
	}
	return c.estimate.At(to).B
}

// follow extends a line of grid points along the crest, a cell at a time, while the gain is above floor.
func (c *GainMap) follow(line geom.Polyline, heading geom.Point, floor float64, visited []bool) geom.Polyline {
	for range 4 * (c.w + c.h) {
		at := line[len(line)-1]
		ahead, best, towards := c.lookAhead(at), 0.0, 0.0
		for _, swerve := range swerves {
			d := heading.Add(heading.Left().Mul(swerve)).Unit()
			if g := c.crest(at, at.Add(d.Mul(ahead))) * (1 - swerveCost*swerve*swerve); g > best {
				best, towards = g, swerve
			}
		}
		heading = heading.Add(heading.Left().Mul(towards * min(2/ahead, mostSteering))).Unit()
		next := at.Add(heading)
		// Where a ridge runs out, the best way on is round its end, which would make a hook.
		if best < floor/2 || (math.Abs(towards) > hookSwerve && best < hookGain*c.crest(at, at)) || c.crest(at, next) < floor || visited[c.index(next)] {
			break
		}
		if slices.ContainsFunc(line[:max(len(line)-2*loopClearance, 0)], func(p geom.Point) bool { d := p.Sub(next); return d.Dot(d) < loopClearance*loopClearance }) {
			break
		}
		line = append(line, next)
	}
	return line
}

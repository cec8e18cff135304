package region

import (
	"image"
	"math/bits"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Outside stands for the region beyond the canvas.
const Outside = -1

// Edge is the line between two regions, from junction to junction or round a loop.
type Edge struct {
	Line geom.Polyline
	// Corner marks the points of it that are known to be corners.
	Corner []bool
	// Sides holds the region on the left and that on the right. The frame has Outside on its left.
	Sides [2]int32
	// Exact says that the line is the very sides of pixels. Any other is within half a pixel of its edge.
	Exact bool
	// Jagged says that it is a slanting or round edge without antialiasing.
	Jagged bool
}

// Edges traces the regions' borders. They meet only at their ends. Each of 2 × 2 samples in a pixel goes to the
// strongest region, and the cracks, which are the sides between samples of different regions, are followed.
func (m *Map) Edges() []Edge {
	g := grid{Map: m, labels: make([]int32, len(m.Pix)), split: make([][][4]int32, m.H)}
	par.Ranges(len(m.blends), 1024, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			b := &m.blends[k]
			for i := 0; i < mostParts && b.parts[i].share > 0; i++ {
				// A region that has two parts claims once.
				if region := b.parts[i].region; i == 0 || region != b.parts[0].region && (i == 1 || region != b.parts[1].region) {
					b.parts[i].strength = g.strength(int(b.pixel), region)
				}
			}
		}
	})
	par.Ranges(m.H, rowsPerTask, g.labelRows)
	walks := g.walks()
	if m.unblended && g.isPixelArt(walks) {
		g.blocky = true
		walks = g.walks()
	}
	edges := make([]Edge, len(walks))
	par.For(len(walks), func(i int) { edges[i] = g.edge(walks[i]) })
	return edges
}

// grid labels 2 × 2 samples in each pixel. Its vertices are the corners between samples.
type grid struct {
	*Map
	// labels holds that of a pixel whose samples agree. For any other it is −1 − its place in its row of split.
	labels []int32
	split  [][][4]int32
	blocky bool // every pixel is a square
}

// labelRows gives each sample the region that is strongest there, bilinearly between the pixels.
func (g *grid) labelRows(top, bottom int) {
	copy(g.labels[top*g.W:bottom*g.W], g.Owner[top*g.W:])
	for i, end := top*g.W, bottom*g.W; !g.unblended; i++ {
		if i = g.nextOnEdge(i, end); i == end {
			break
		}
		x, y, label := i%g.W, i/g.W, g.Owner[i]
		samples := [4]int32{label, label, label, label}
		for k := range samples {
			across := min(max(x+2*(k%2)-1, 0), g.W-1) - x
			down := (min(max(y+2*(k/2)-1, 0), g.H-1) - y) * g.W
			if label < 0 || min(g.Owner[i+across], g.Owner[i+down], g.Owner[i+across+down]) < 0 {
				samples[k] = g.strongest(&[4]int{i, i + across, i + down, i + across + down})
			}
		}
		if label = samples[0]; samples != [4]int32{label, label, label, label} {
			label = int32(-1 - len(g.split[y]))
			g.split[y] = append(g.split[y], samples)
		}
		g.labels[i] = label
	}
}

// strongest returns the region with the greatest claim on a sample in the first of four pixels. The last is diagonal to that.
func (g *grid) strongest(pixels *[4]int) (best int32) {
	var regions [4 * mostParts]int32
	var sums [4 * mostParts]float32
	n := 0
	claim := func(k int, region int32, strength float32) {
		i := slices.Index(regions[:n], region)
		if i < 0 && k < 3 {
			regions[n], i, n = region, n, n+1
		}
		if i >= 0 {
			sums[i] += bilinear[k] * strength
		}
	}
	for k, pixel := range pixels {
		b := g.blendAt(pixel)
		if b == nil {
			claim(k, g.Owner[pixel], 1)
		}
		for i := 0; b != nil && i < mostParts && b.parts[i].share > 0; i++ {
			claim(k, b.parts[i].region, b.parts[i].strength)
		}
	}
	most := float32(-1)
	for i, sum := range sums[:n] {
		if g.Regions[regions[i]].core == 0 {
			sum *= inkFavour
		}
		if sum > most {
			best, most = regions[i], sum
		}
	}
	return best
}

// bilinear holds the weights of the four pixels round a sample, in sixteenths.
var bilinear = [4]float32{9, 3, 3, 1}

// strength is the square of a region's share of a pixel, sharpened by an unsharp mask, over the most that
// it has of any pixel nearby. So a hairline, which covers no pixel by half, is whole and about a pixel wide.
func (g *grid) strength(pixel int, region int32) float32 {
	share := g.share(pixel, region)
	if share == 0 || share == 1 {
		return share
	}
	peak, mean, weights := g.faintest(pixel, leastPeak), float32(0), float32(0)
	g.around(pixel, 1, func(other, dx, dy int) {
		s, weight := g.share(other, region), float32((2-dx*dx)*(2-dy*dy))
		peak = max(peak, s)
		mean += weight * s
		weights += weight
	})
	share = min(max(2*share-mean/weights, 0), peak)
	return share * share / (peak * peak)
}

func (g *grid) label(x, y int) int32 {
	if x < 0 || y < 0 || x >= 2*g.W || y >= 2*g.H {
		return Outside
	}
	label := g.labels[y/2*g.W+x/2]
	if label < 0 {
		return g.split[y/2][-1-label][y%2*2+x%2]
	}
	return label
}

// headings are east, south, west and north. Each turns right into the next.
var headings = [4]image.Point{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}

// quadrant returns the sample that is ahead and on the right from a vertex.
func quadrant(v image.Point, heading int) image.Point {
	return image.Pt(v.X-(heading+1)>>1&1, v.Y-heading>>1&1)
}

// sides returns the labels on the left and on the right of the crack that leaves a vertex.
func (g *grid) sides(v image.Point, heading int) [2]int32 {
	left, right := quadrant(v, heading+3), quadrant(v, heading)
	return [2]int32{g.label(left.X, left.Y), g.label(right.X, right.Y)}
}

func (g *grid) isCanvasCorner(v image.Point) bool {
	return (v.X == 0 || v.X == 2*g.W) && (v.Y == 0 || v.Y == 2*g.H)
}

// onward returns the heading in which an edge leaves a vertex, or −1 at a junction.
func (g *grid) onward(v image.Point, heading int) int {
	if g.isCanvasCorner(v) {
		return -1
	}
	ahead, behind := g.sides(v, heading), g.sides(v, heading+2)
	left, right := behind[1], behind[0]
	switch {
	case ahead == [2]int32{left, right}:
		return heading
	case ahead == [2]int32{left, left}:
		return (heading + 1) % 4
	case ahead == [2]int32{right, right}:
		return (heading + 3) % 4
	case ahead[0] == ahead[1] || ahead[0] == left || ahead[1] == right || g.isChequer(v):
		return -1
	}
	// At a saddle the rarer region holds together, being the line and not its ground.
	leftJoins, rightJoins := ahead[1] == left, ahead[0] == right
	if leftJoins && rightJoins {
		lead := g.count(v, left) - g.count(v, right)
		leftJoins = lead < 0 || lead == 0 && left < right
	}
	if leftJoins {
		return (heading + 1) % 4
	}
	if rightJoins {
		return (heading + 3) % 4
	}
	return -1
}

// count returns how many of the samples within four pixels of a vertex have a label.
func (g *grid) count(v image.Point, label int32) (n int) {
	const side = 16 // samples
	for k := range side * side {
		if g.label(v.X-side/2+k%side, v.Y-side/2+k/side) == label {
			n++
		}
	}
	return n
}

// isChequer reports whether four squares meet at a saddle, as in a QR code.
func (g *grid) isChequer(v image.Point) bool {
	const side = 4 // samples: two pixels
	for k := 0; k < 4*side*side && !g.blocky; k++ {
		dx, dy := k%(2*side)-side, k/(2*side)-side
		x, y := v.X+dx, v.Y+dy
		if label := g.label(x, y); label == Outside || g.Owner[y/2*g.W+x/2] != g.label(v.X+min(dx, 0)/max(-dx, 1), v.Y+min(dy, 0)/max(-dy, 1)) {
			return false
		}
	}
	return true
}

// walk is an edge as the vertices that it passes.
type walk struct {
	vertices []image.Point
	sides    [2]int32
	loop     bool // it meets no junction
}

// walks follows every crack between two labels once: first from the junctions, then round the loops.
func (g *grid) walks() (walks []walk) {
	stride := 2*g.W + 1
	done := make([]uint8, stride*(2*g.H+1)) // a bit for each heading from each vertex
	follow := func(v image.Point, heading int, loop bool) {
		w := walk{vertices: []image.Point{v}, sides: g.sides(v, heading), loop: loop}
		for heading >= 0 && done[v.Y*stride+v.X]&(1<<heading) == 0 {
			done[v.Y*stride+v.X] |= 1 << heading
			v = v.Add(headings[heading])
			done[v.Y*stride+v.X] |= 1 << ((heading + 2) % 4)
			w.vertices = append(w.vertices, v)
			heading = g.onward(v, heading)
		}
		walks = append(walks, w)
	}
	starts := g.starts()
	for _, loops := range [2]bool{false, true} {
		for _, s := range starts {
			if !loops && bits.OnesCount8(s.cracks) == 2 && !g.isCanvasCorner(s.Point) {
				continue
			}
			for heading := range headings {
				if v := s.Point; s.cracks&^done[v.Y*stride+v.X]&(1<<heading) != 0 && g.sides(v, heading)[1] != Outside && (loops || g.onward(v, (heading+2)%4) < 0) {
					follow(v, heading, loops)
				}
			}
		}
	}
	return walks
}

// start is a vertex, with a bit for each heading in which a crack leaves it.
type start struct {
	image.Point
	cracks uint8
}

// starts returns the vertices that cracks leave, in reading order.
func (g *grid) starts() []start {
	bands := make([][]start, g.H/rowsPerTask+1)
	par.Ranges(g.H+1, rowsPerTask, func(top, bottom int) {
		var found []start
		var columns []int
		for y := top; y < bottom; y++ {
			columns = append(columns[:0], 0)
			labels, above := g.labels[min(y, g.H-1)*g.W:][:g.W], g.labels[max(y-1, 0)*g.W:][:g.W]
			for x := 1; x < len(labels); x++ {
				if here := labels[x]; here < 0 || (here^labels[x-1])|(here^above[x])|(here^above[x-1]) != 0 || y == 0 || y == g.H {
					columns = append(columns, x)
				}
			}
			columns = append(columns, g.W)
			for row := 2 * y; row <= min(2*y+1, 2*g.H); row++ {
				for _, column := range columns {
					// Clockwise from the north-east, so that the crack in heading k lies between k and the next.
					round := [4]int32{g.label(2*column-1, row-1), g.label(2*column-1, row)}
					for x := 2 * column; x < 2*column+2; x++ {
						round = [4]int32{g.label(x, row-1), g.label(x, row), round[1], round[0]}
						s := start{Point: image.Pt(x, row)}
						for k := range round {
							if round[k] != round[(k+1)%4] {
								s.cracks |= 1 << k
							}
						}
						if s.cracks != 0 {
							found = append(found, s)
						}
					}
				}
			}
		}
		bands[top/rowsPerTask] = found
	})
	return slices.Concat(bands...)
}

// edge returns a walk's corners if it is meant to be square, or else the middles of its cracks.
func (g *grid) edge(w walk) Edge {
	point := func(v image.Point) geom.Point { return geom.Pt(float64(v.X)/2, float64(v.Y)/2) }
	e, last := Edge{Sides: w.sides, Exact: w.sides[0] == Outside || g.blocky || g.isSquare(w)}, len(w.vertices)-1
	add := func(at geom.Point, corner bool) {
		e.Line = append(e.Line, at)
		e.Corner = append(e.Corner, corner)
	}
	corners := w.corners()
	if e.Exact {
		for _, v := range corners {
			add(point(v), true)
		}
		return e
	}
	// Without antialiasing, two long runs meet in a true corner, and any others in a stair.
	square := map[image.Point]bool{}
	if e.Jagged = g.isHard(w); e.Jagged {
		long := func(a, b image.Point) bool { return abs(a.X-b.X+a.Y-b.Y) >= 2*leastSide }
		for k := 1; k < len(corners)-1; k++ {
			square[corners[k]] = long(corners[k-1], corners[k]) && long(corners[k], corners[k+1])
		}
		square[corners[0]] = w.loop && long(corners[len(corners)-2], corners[0]) && long(corners[0], corners[1])
	}
	e.Line, e.Corner = make(geom.Polyline, 0, last+2), make([]bool, 0, last+2)
	for i, v := range w.vertices[:last] {
		if square[v] || i == 0 && !w.loop {
			add(point(v), square[v])
		}
		add(point(v.Add(w.vertices[i+1])).Mul(0.5), false)
	}
	if w.loop {
		add(e.Line[0], e.Corner[0])
	} else {
		add(point(w.vertices[last]), false)
	}
	return e
}

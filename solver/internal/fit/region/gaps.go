package region

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// The edge between two gradient fills fades wherever their colours agree, and their cores run together there. Such a
// core is cut at its narrows, so that its jumps lie between pieces: a mutex watershed (Wolf and others, 2018).

// These count the sides of pixels.
const (
	// leastContact is the length of jump that keeps two basins apart. Banding in steep shading makes shorter ones.
	leastContact = 6
	// A cut is made if the jumps that it closes are longer than it by leastGain. Through shading
	// it counts shadedCut times, since it may leave a crease there.
	leastGain, shadedCut = 12, 2
)

// closeGaps marks the cuts as jumps, and reports whether there are any.
func (m *Map) closeGaps() (cut bool) {
	jumps := m.innerJumps()
	if len(jumps) == 0 {
		return false
	}
	w, passes := m.watershed(jumps)
	for _, p := range passes {
		if a, b := w.piecesAt(p); a != b && w.contact[a][b] < leastContact {
			w.join(a, b)
		}
	}
	for {
		passes = slices.DeleteFunc(passes, func(p pair) bool { a, b := w.piecesAt(p); return a == b })
		costs := map[pair]int{}
		for _, p := range passes {
			cost := shadedCut
			if float64(m.Apart(int(p[0]), int(p[1]))) < m.tolerance*m.tolerance/16 {
				cost = 1
			}
			costs[pairOf(w.piecesAt(p))] += cost
		}
		dear := slices.IndexFunc(passes, func(p pair) bool {
			a, b := w.piecesAt(p)
			return w.contact[a][b] < costs[pairOf(a, b)]+leastGain
		})
		if dear < 0 {
			break
		}
		w.join(w.piecesAt(passes[dear]))
	}
	for _, p := range passes {
		m.onEdge[p[0]], m.onEdge[p[1]] = 1, 1
	}
	return len(passes) > 0
}

// innerJumps returns the pairs of pixels that face each other across a plain jump, and yet are of one core.
func (m *Map) innerJumps() (jumps []pair) {
	const widest = 4 // pixels beside one jump
	counts := make([]int, len(m.Regions))
	for i := range m.edgePixels {
		for _, stride := range [2]int{1, m.W} {
			from, to := i-stride, i+stride
			if from < 0 || m.Owner[from] == unlabelled || m.Regions[m.Owner[from]].flat || !m.isInner(i) {
				continue
			}
			for to < i+widest*stride && m.isInner(to) && m.isOnEdge(to) {
				to += stride
			}
			if m.Owner[to] != m.Owner[from] || !m.isInner(to) {
				continue
			}
			// It is twice the tolerance, and half as much again as the slopes on its two sides make over that way.
			slope := fem.Norm(fem.Add(fem.Sub(m.Weighed(from), m.Weighed(from-stride)), fem.Sub(m.Weighed(to+stride), m.Weighed(to)))) / 2
			if distance(m.Weighed(to), m.Weighed(from)) > 2*m.tolerance+1.5*slope*float64((to-from)/stride) {
				jumps = append(jumps, pair{int32(from), int32(to)})
				counts[m.Owner[from]]++
			}
		}
	}
	return slices.DeleteFunc(jumps, func(j pair) bool { return counts[m.Owner[j[0]]] < leastGain })
}

// watershed parts some cores into basins, each round a pixel that is farther from any jump than its neighbours, and joins those into pieces.
type watershed struct {
	basinOf []int32 // by pixel; zero outside the cores
	pieces  disjoint.Sets
	contact []map[int32]int // the jumps between two pieces
}

// watershed finds the basins of the jumps' cores. It also returns the neighbours that are in different ones, the deepest first.
func (m *Map) watershed(jumps []pair) (w *watershed, passes []pair) {
	wanted := make([]bool, len(m.Regions))
	for _, j := range jumps {
		wanted[m.Owner[j[0]]] = true
	}
	var pixels []int
	for i, owner := range m.Owner {
		if owner != unlabelled && wanted[owner] {
			pixels = append(pixels, i)
		}
	}
	depth, descents := m.depths(pixels), disjoint.New(len(m.Pix))
	for _, pixel := range pixels {
		steepest := int32(0)
		m.around(pixel, 1, func(other, dx, dy int) {
			if dx == 0 && dy == 0 || m.Owner[other] != m.Owner[pixel] {
				return
			}
			// Dividing by one kind of step is multiplying by the other. A level floor drains down the picture.
			if slope := 2*(depth[other]-depth[pixel])*chamfer[3-dx*dx-dy*dy] + int32(max(dy, 0)); slope > steepest {
				steepest, descents[pixel] = slope, int32(other)
			}
		})
	}
	w = &watershed{basinOf: make([]int32, len(m.Pix)), contact: []map[int32]int{nil}}
	for _, pixel := range pixels {
		floor := descents.Root(int32(pixel))
		if w.basinOf[floor] == 0 {
			w.basinOf[floor], w.contact = int32(len(w.contact)), append(w.contact, map[int32]int{})
		}
		w.basinOf[pixel] = w.basinOf[floor]
		m.beside(pixel, func(other int) {
			if other < pixel && w.basinOf[other] > 0 && w.basinOf[other] != w.basinOf[pixel] {
				passes = append(passes, pair{int32(pixel), int32(other)})
			}
		})
	}
	slices.SortStableFunc(passes, func(a, b pair) int { return cmp.Compare(min(depth[b[0]], depth[b[1]]), min(depth[a[0]], depth[a[1]])) })
	w.pieces = disjoint.New(len(w.contact))
	for _, j := range jumps {
		if a, b := w.piecesAt(j); a != b {
			w.contact[a][b]++
			w.contact[b][a]++
		}
	}
	return w, passes
}

func (w *watershed) piecesAt(pixels pair) (a, b int32) {
	return w.pieces.Root(w.basinOf[pixels[0]]), w.pieces.Root(w.basinOf[pixels[1]])
}

func (w *watershed) join(a, b int32) {
	if len(w.contact[a]) < len(w.contact[b]) {
		a, b = b, a
	}
	w.pieces.Join(b, a)
	for other, count := range w.contact[b] {
		if delete(w.contact[other], b); other != a {
			w.contact[a][other] += count
			w.contact[other][a] += count
		}
	}
}

// chamfer is the length of a step, by its square, in fifths of a pixel (Borgefors, 1986).
var chamfer = [3]int32{0, 5, 7}

// depths returns how far each of some pixels, which are in order, is from any other and from the canvas edge.
func (m *Map) depths(pixels []int) []int32 {
	depth := make([]int32, len(m.Pix))
	for _, i := range pixels {
		if depth[i] = chamfer[1]; i%m.W > 0 && i%m.W < m.W-1 && i >= m.W && i < len(depth)-m.W {
			depth[i] = math.MaxInt32
		}
	}
	for _, way := range [2]int{-1, 1} {
		for _, i := range pixels {
			if row := i + way*m.W; depth[i] > chamfer[1] {
				depth[i] = min(depth[i], min(depth[i+way], depth[row])+chamfer[1], min(depth[row-1], depth[row+1])+chamfer[2])
			}
		}
		slices.Reverse(pixels)
	}
	return depth
}

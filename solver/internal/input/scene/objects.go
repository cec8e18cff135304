package scene

import (
	"container/heap"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// leastObject is the area, in pixels, below which a patch of one colour is taken for noise.
const leastObject = 9

// ObjectContours returns the lines between the colours of an object-ID image, scaled to w × h,
// with points about a pixel apart. They meet exactly at junctions and on the canvas edge.
func ObjectContours(ids *field.Raster, w, h int) ([]geom.Polyline, error) {
	pix, err := withoutBlends(ids)
	if err != nil {
		return nil, err
	}
	c := newCracks(ids.W, ids.H)
	for i, id := range pix {
		x, y := i%ids.W, i/ids.W
		if x > 0 && id != pix[i-1] {
			c.separateLeft(x, y)
		}
		if y > 0 && id != pix[i-ids.W] {
			c.separateAbove(x, y)
		}
	}
	return contours(c, c.chains(), nil, w, h)
}

// withoutBlends grows the objects over the pixels that belong to none, closest match first. Those
// are specks, and the pixels that antialiasing or lossy compression has blended.
func withoutBlends(ids *field.Raster) ([][4]float32, error) {
	settled := inObjects(ids)
	var loose []int
	for i, ok := range settled {
		if !ok {
			loose = append(loose, i)
		}
	}
	if len(loose) > max(len(settled)/4, leastObject) {
		return nil, fault.Invalidf("the image is no object-ID pass: %d%% of its pixels lie in no patch of one flat colour; "+
			"render each object in one colour and save that as PNG", 100*len(loose)/len(settled))
	}
	pix, offers := slices.Clone(ids.Pix), &offerQueue{}
	offerTo := func(i, from int) {
		if !settled[i] && settled[from] {
			heap.Push(offers, offer{float32(field.SquaredError(ids.Pix[i], pix[from])), int32(i), int32(from)})
		}
	}
	for _, i := range loose {
		neighbors(ids, i, func(k int) { offerTo(i, k) })
	}
	for offers.Len() > 0 {
		best := heap.Pop(offers).(offer)
		if i := int(best.to); !settled[i] {
			pix[i], settled[i] = pix[best.from], true
			neighbors(ids, i, func(k int) { offerTo(k, i) })
		}
	}
	return pix, nil
}

// offer proposes to give one pixel the ID of another.
type offer struct {
	miss     float32
	to, from int32
}

// offerQueue is a heap with the closest match on top.
type offerQueue []offer

func (q offerQueue) Len() int           { return len(q) }
func (q offerQueue) Less(i, j int) bool { return q[i].miss < q[j].miss }
func (q offerQueue) Swap(i, j int)      { q[i], q[j] = q[j], q[i] }
func (q *offerQueue) Push(o any)        { *q = append(*q, o.(offer)) }

func (q *offerQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// inObjects marks the patches of one colour that are large enough, and somewhere two pixels thick.
func inObjects(ids *field.Raster) []bool {
	marked, seen := make([]bool, len(ids.Pix)), make([]bool, len(ids.Pix))
	var patch []int32
	for start, id := range ids.Pix {
		if seen[start] {
			continue
		}
		thick := min(ids.W, ids.H) == 1
		patch, seen[start] = append(patch[:0], int32(start)), true
		for n := 0; n < len(patch); n++ {
			i := int(patch[n])
			neighbors(ids, i, func(k int) {
				if !seen[k] && ids.Pix[k] == id {
					patch, seen[k] = append(patch, int32(k)), true
				}
			})
			thick = thick || i%ids.W > 0 && i >= ids.W && ids.Pix[i-1] == id && ids.Pix[i-ids.W] == id && ids.Pix[i-ids.W-1] == id
		}
		for _, i := range patch {
			marked[i] = thick && len(patch) >= leastObject
		}
	}
	return marked
}

// neighbors visits the eight pixels around pixel i.
func neighbors(r *field.Raster, i int, visit func(int)) {
	x, y := i%r.W, i/r.W
	for ny := max(y-1, 0); ny <= min(y+1, r.H-1); ny++ {
		for nx := max(x-1, 0); nx <= min(x+1, r.W-1); nx++ {
			if nx != x || ny != y {
				visit(ny*r.W + nx)
			}
		}
	}
}

package cdt

import "github.com/diffcurve/diffcurve/solver/internal/numeric/geom"

const zBits = 10

// zGrid orders the points of a rectangle along a Z curve.
type zGrid struct{ scale float64 }

func newZGrid(w, h float64) zGrid { return zGrid{(1<<zBits - 1) / max(w, h)} }

// key returns p's place on the curve, in 2·zBits bits.
func (g zGrid) key(p geom.Point) uint64 {
	v := uint64(int64(p.X*g.scale)) | uint64(int64(p.Y*g.scale))<<32
	v = (v | v<<8) & 0x00ff00ff00ff00ff
	v = (v | v<<4) & 0x0f0f0f0f0f0f0f0f
	v = (v | v<<2) & 0x3333333333333333
	v = (v | v<<1) & 0x5555555555555555
	return (v | v>>31) & (1<<(2*zBits) - 1)
}

// sortByKey is a stable radix sort on bits 32 to 53.
func sortByKey(items []uint64) {
	const bits = 11
	from, to := items, make([]uint64, len(items))
	for _, shift := range [2]uint{32, 32 + bits} {
		var start [1 << bits]int32
		for _, v := range from {
			start[v>>shift%(1<<bits)]++
		}
		sum := int32(0)
		for i, count := range &start {
			start[i], sum = sum, sum+count
		}
		for _, v := range from {
			slot := &start[v>>shift%(1<<bits)]
			to[*slot] = v
			*slot++
		}
		from, to = to, from
	}
}

// insertionOrder returns the points' indices, in the low halves, in four rounds that grow sixfold,
// each along the curve (Amenta, Choi and Rote's biased order): chance keeps the cavities small and
// the curve keeps the walks short. Equal points share a round and so keep their order.
func insertionOrder(points []geom.Point, grid zGrid) []uint64 {
	order := make([]uint64, len(points))
	for i, p := range points {
		lot := (uint64(int64(p.X*grid.scale*4096))*0x9e3779b97f4a7c15 + uint64(int64(p.Y*grid.scale*4096))) * 0xbf58476d1ce4e5b9
		round := uint64(3)
		for share := uint64(1<<64-1) / 6; round > 0 && lot < share; share /= 6 {
			round--
		}
		order[i] = (round<<(2*zBits)|grid.key(p))<<32 | uint64(i)
	}
	sortByKey(order)
	return order
}

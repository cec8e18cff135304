package svgfile

import (
	"cmp"
	"slices"
)

// A viewer antialiases each path by itself. So where two cells share a pixel, the later one gets its
// due, and the earlier one loses up to a quarter of the pixel to what lies below. In a thumbnail that is
// every pixel. So a rough picture in flat colours lies under opaque shading, and takes that share.

// coat is one colour of an undercoat, with the cells that it lies under.
type coat struct {
	cells []int32
	tone  tone
	area  float64
}

func (d *drawing) coatOf(cells []int32) coat {
	c := coat{cells: cells}
	for _, i := range cells {
		c.tone, c.area = c.tone.plus(d.cells[i].area, d.cells[i].mean), c.area+d.cells[i].area
	}
	c.tone = c.tone.times(1 / c.area)
	return c
}

// undercoat lays coats under the inner cells of an object, and sorts its cells into the order of painting.
//
// A coat spreads a little over the ones before it. Cells are painted in the opposite order, so that
// what shows through between two has the colour of the earlier, which is the one that loses.
func (s *stacker) undercoat(o *object) {
	const fewest = 8 // inner cells; fewer are not that small
	inner := slices.DeleteFunc(slices.Clone(o.cells), func(i int32) bool { return s.cells[i].tier != opaque || !s.liesOnlyOn(i, s.ranks) })
	var coats []coat
	if len(inner) >= fewest {
		coats = s.tidied(s.split(s.coatOf(inner)))
	}
	for k, c := range coats {
		kind := laterCoat
		if k == 0 {
			kind = firstCoat
		}
		s.add(o, &path{cells: c.cells, kind: kind, paint: &paint{stops: []stop{{tone: c.tone}}}, notation: s.cellNotation()})
		for _, i := range c.cells {
			s.cells[i].coat = int32(k - len(coats))
		}
	}
	slices.SortStableFunc(o.cells, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.cells[b].coat, s.cells[a].coat), cmp.Compare(s.cells[b].area, s.cells[a].area))
	})
}

// These prices are far above a cell's, since only a fraction of a coat's error shows, and only in a small picture.
const (
	coatPrice = 5
	sidePrice = 1 // of a side of a cell along which a coat ends
)

// split halves a coat across the chief direction in which its cells' tones differ, for as long as that pays.
func (d *drawing) split(whole coat) []coat {
	off := func(i int32) tone { return d.cells[i].mean.sub(whole.tone) }
	// One step of the power method, from the farthest tone.
	farthest := off(slices.MaxFunc(whole.cells, func(a, b int32) int { return cmp.Compare(off(a).square(), off(b).square()) }))
	var axis tone
	for _, i := range whole.cells {
		axis = axis.plus(d.cells[i].area*off(i).dot(farthest), off(i))
	}
	var above, below []int32
	for _, i := range whole.cells {
		if off(i).dot(axis) > 0 {
			above = append(above, i)
		} else {
			below = append(below, i)
		}
	}
	a, b := d.coatOf(above), d.coatOf(below)
	if above == nil || below == nil || a.tone.sub(b.tone).square()*a.area*b.area/whole.area < coatPrice {
		return []coat{whole}
	}
	return append(d.split(a), d.split(b)...)
}

// tidied moves each cell to a neighbour's coat if that shortens the outlines by more than it is worse in
// colour. It returns the coats that are left, from the largest.
func (d *drawing) tidied(coats []coat) (tidy []coat) {
	label := map[int32]int{}
	for k, c := range coats {
		for _, i := range c.cells {
			label[i] = k
		}
	}
	members := make([][]int32, len(coats))
	for _, c := range coats {
		for _, i := range c.cells {
			own := &d.cells[i]
			cost := make([]float64, len(coats))
			for k := range coats {
				cost[k] = own.area * own.mean.sub(coats[k].tone).square()
			}
			for _, s := range own.sides {
				if k, coated := label[d.beyond(s)]; coated {
					cost[k] -= sidePrice
				}
			}
			label[i] = slices.Index(cost, slices.Min(cost))
			members[label[i]] = append(members[label[i]], i)
		}
	}
	for _, cells := range members {
		if cells != nil {
			tidy = append(tidy, d.coatOf(cells))
		}
	}
	slices.SortStableFunc(tidy, func(a, b coat) int { return cmp.Compare(b.area, a.area) })
	return tidy
}

package svgfile

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
)

// object is what an editor selects: one path, or a group that is all the shading of a component in one tier.
type object struct {
	cells  []int32
	paths  []*path
	sheets []sheet // the paths of a group, by how they are clipped

	filled float64 // its area, with its holes
	under  []int32 // the objects that it seems to lie on
	placed bool
}

// path is one element of the file.
type path struct {
	cells    []int32 // those that it shows, and some that it passes under
	paint    *paint
	notation notation
	rank     int32
	kind     pathKind
	data     []byte
}

type pathKind int8

const (
	shape      pathKind = iota // a whole component
	firstCoat                  // of an undercoat
	laterCoat                  // any other
	bareCell                   // of shading, with no coat under it
	coatedCell                 // with one
)

// stacker orders the objects.
type stacker struct {
	*drawing
	objects  []object
	objectOf []int32 // by cell; none if it is void
	order    []*object
	ranks    int32
	set      *cellSet
	ground   []int32 // the cells of a background that shows in pieces round the canvas
}

// stack returns the objects from the bottom up, and ranks the cells. Nothing can reach under
// translucent paint unseen, so that comes first. Then what is large lies under what is small, unless
// its outline says otherwise.
func (d *drawing) stack() []*object {
	s := &stacker{drawing: d, objectOf: make([]int32, len(d.cells)), set: d.newCellSet()}
	s.group()
	s.findGround()
	s.findOcclusions()
	bySize := make([]int32, len(s.objects))
	for i := range bySize {
		bySize[i] = int32(i)
	}
	slices.SortStableFunc(bySize, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.tierOf(a), s.tierOf(b)), cmp.Compare(s.objects[b].filled, s.objects[a].filled))
	})
	for _, i := range bySize {
		s.place(&s.objects[i])
	}
	return s.order
}

func (s *stacker) tierOf(object int32) tier { return s.cells[s.objects[object].cells[0]].tier }

const unranked = math.MaxInt32

func (s *stacker) group() {
	index := map[[2]int32]int32{}
	for i := range s.cells {
		c := &s.cells[i]
		if c.tier = c.findTier(); c.tier == void {
			c.rank, s.objectOf[i] = none, none
			continue
		}
		key := [2]int32{c.component, int32(c.tier)}
		if _, known := index[key]; !known {
			index[key] = int32(len(s.objects))
			s.objects = append(s.objects, object{})
		}
		c.rank, s.objectOf[i] = unranked, index[key]
		s.objects[index[key]].cells = append(s.objects[index[key]].cells, int32(i))
	}
}

// findGround looks for one colour in three corners of the canvas or all four. That is the background, however little of
// it a logo that was cropped close leaves, and so is every other piece of that colour on the canvas edge.
func (s *stacker) findGround() {
	var onEdge []int32
	corners := map[geom.Point]int32{}
	for i := range s.borders {
		if b := &s.borders[i]; b.left == none && s.cells[b.right].whole && s.cells[b.right].tier == opaque && len(s.cells[b.right].paint.stops) == 1 {
			onEdge = append(onEdge, b.right)
			for _, p := range b.line {
				const near = 1e-6 // pixels
				if min(p.X, s.size.X-p.X) < near && min(p.Y, s.size.Y-p.Y) < near {
					corners[p] = b.right
				}
			}
		}
	}
	slices.Sort(onEdge)
	onEdge = slices.Compact(onEdge)
	for _, first := range slices.Sorted(maps.Values(corners)) {
		differs := func(c int32) bool { return !s.cells[first].paint.alsoPaints(&s.cells[c]) }
		if len(slices.DeleteFunc(slices.Collect(maps.Values(corners)), differs)) >= 3 {
			s.ground = slices.DeleteFunc(onEdge, differs)
			s.objects[s.objectOf[s.ground[0]]].filled = math.Inf(1)
			return
		}
	}
}

// findOcclusions takes an object to lie on a neighbour if their common outline bulges into that one,
// as a disc's does where it hides part of a square.
func (s *stacker) findOcclusions() {
	const (
		leastBulge = 0.02 // of the square of the outline's length
		// An object this many times as large as its neighbour is its background, whatever the outline.
		muchLarger = 4
	)
	bulges := make([]map[int32]float64, len(s.objects))
	for i := range s.objects {
		o := &s.objects[i]
		bulges[i] = map[int32]float64{}
		s.set.reset(o.cells...)
		for _, loop := range s.set.loops() {
			area := s.polyline(loop...).Area()
			if area <= 0 {
				continue
			}
			o.filled += area
			for run := range region.Runs(loop, func(a, b side) bool { return s.objectBeyond(a) == s.objectBeyond(b) }) {
				line := s.polyline(run...)
				bulges[i][s.objectBeyond(run[0])] += append(line, line[0]).Area() - leastBulge*line.Length()*line.Length()
			}
		}
	}
	for i := range int32(len(s.objects)) {
		o := &s.objects[i]
		for _, other := range slices.Sorted(maps.Keys(bulges[i])) {
			if other != none && bulges[i][other] > 0 && s.tierOf(other) == s.tierOf(i) && o.filled < muchLarger*s.objects[other].filled {
				o.under = append(o.under, other)
			}
		}
	}
}

func (s *stacker) objectBeyond(border side) int32 {
	if cell := s.beyond(border); cell != none {
		return s.objectOf[cell]
	}
	return none
}

func (s *stacker) place(o *object) {
	if o.placed {
		return
	}
	o.placed = true
	for _, other := range o.under {
		s.place(&s.objects[other])
	}
	s.order = append(s.order, o)
	s.undercoat(o)
	for _, i := range o.cells {
		c := &s.cells[i]
		c.rank = s.ranks
		kind := bareCell
		if c.whole {
			kind = shape
		} else if c.coat != 0 {
			kind = coatedCell
		}
		s.add(o, &path{cells: s.continuation(i), kind: kind, paint: &c.paint, notation: s.notationOf(c)})
	}
}

func (s *stacker) add(o *object, p *path) {
	p.rank = s.ranks
	s.ranks++
	o.paths = append(o.paths, p)
}

// continuation returns a cell, with those that its paint goes on in beyond something that lies on it,
// and those somethings. So a background is one shape, and it is what shows in the holes of a letter.
func (s *stacker) continuation(first int32) []int32 {
	own := &s.cells[first]
	if !own.whole {
		return []int32{first}
	}
	s.set.reset(first)
	seen, shown := map[int32]bool{}, []int32{first}
	show := func(c int32) {
		s.cells[c].rank = own.rank
		s.objects[s.objectOf[c]].placed = true
		s.set.add(c)
		shown = append(shown, c)
	}
	if len(s.ground) > 0 && first == s.ground[0] {
		for _, c := range s.ground[1:] {
			show(c)
		}
	}
	for ; len(shown) > 0; shown = shown[1:] {
		for _, side := range s.cells[shown[0]].sides {
			over := s.beyond(side)
			if over == none || seen[over] || s.cells[over].rank != unranked || s.cells[over].tier != opaque {
				continue
			}
			seen[over] = true
			for _, c := range s.seenThrough(over, own) {
				if show(c); s.liesOnlyOn(over, own.rank) {
					s.set.add(over)
				}
			}
		}
	}
	return slices.Clone(s.set.list)
}

// liesOnlyOn reports whether a path of the given rank may pass under all of a cell.
func (s *stacker) liesOnlyOn(cell, rank int32) bool {
	return !slices.ContainsFunc(s.cells[cell].sides, func(side side) bool {
		other := s.beyond(side)
		return other != none && s.cells[other].rank != rank && !s.cells[other].hides(rank)
	})
}

// hides reports whether what has the given rank can reach under the cell unseen.
func (c *cell) hides(rank int32) bool { return c.tier == opaque && c.rank > rank }

// seenThrough returns the neighbours of a cell that are best drawn as gaps in it, through which
// the background shows.
func (s *stacker) seenThrough(over int32, background *cell) (gaps []int32) {
	// A letter has a few holes, and a net has large ones. Many small ones are lettering on a label.
	const few = 3
	if !s.cells[over].whole || !s.liesOnlyOn(over, background.rank) {
		return nil
	}
	area := 0.0
	seen := map[int32]bool{none: true}
	for _, side := range s.cells[over].sides {
		other := s.beyond(side)
		if seen[other] {
			continue
		}
		seen[other] = true
		c := &s.cells[other]
		if c.whole && c.tier == background.tier && !s.objects[s.objectOf[other]].placed && !s.set.has(other) && background.paint.alsoPaints(c) {
			gaps = append(gaps, other)
			area += c.area
		}
	}
	if len(gaps) > few && area < s.cells[over].area/2 {
		return nil
	}
	return gaps
}

// alsoPaints reports whether p will do for a cell in place of its own paint.
func (p *paint) alsoPaints(c *cell) bool {
	if len(p.stops) == 1 {
		return len(c.paint.stops) == 1 && p.stops[0].tone.contrast(c.paint.stops[0].tone) < level/2
	}
	return p.isFaithful(c.samples)
}

package region

import (
	"cmp"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// Paint is what stacking needs to know of a region's colours.
type Paint struct {
	Opaque bool
	// Flat says that the region is Color throughout.
	Flat  bool
	Color fem.Value
}

// Stack says how to paint the regions as a person would: a background is one shape under what lies on
// it, and a letter is one shape with its holes. Nothing is put under a region that is not opaque.
type Stack struct {
	// Groups are in the order of painting, and so are the regions in each. A group's regions lie side
	// by side on the region that surrounds them all, or on the bare canvas.
	Groups [][]int32
	// Shapes holds the edges of what each region paints. It is nil for one that needs no paint, since
	// it is clear or its colour already lies under it.
	Shapes [][]Edge
}

// Stack stacks the regions, given the paint of each.
func (m *Map) Stack(paints []Paint) Stack {
	groups, under := m.nest(paints)
	shows := func(r, below int32) bool {
		return below != None && paints[r].Flat && paints[r].Opaque && paints[r] == paints[below]
	}
	hole, unpainted := make([]bool, len(paints)), make([]bool, len(paints))
	for _, group := range groups {
		for _, r := range group {
			hole[r] = len(group) == 1 && under[r] != None && !unpainted[under[r]] && shows(r, under[under[r]])
			unpainted[r] = hole[r] || shows(r, under[r]) || paints[r].Flat && paints[r].Color.A == 0
		}
		slices.SortFunc(group, func(a, b int32) int {
			switch {
			case paints[a].Opaque && !paints[b].Opaque:
				return 1
			case paints[b].Opaque && !paints[a].Opaque:
				return -1
			}
			return cmp.Or(cmp.Compare(m.Regions[b].Area, m.Regions[a].Area), cmp.Compare(a, b))
		})
	}
	s := Stack{Groups: groups, Shapes: make([][]Edge, len(paints))}
	add := func(r int32, e Edge) {
		if !unpainted[r] {
			s.Shapes[r] = append(s.Shapes[r], e)
		}
	}
	for r := range int32(len(paints)) {
		for _, e := range m.Regions[r].Border {
			if e.Beyond == None || under[e.Beyond] != r || hole[e.Beyond] {
				add(r, e)
			}
			// What lies under a region reaches the canvas edge wherever that region does.
			for above := r; e.Beyond == None && under[above] != None; above = under[above] {
				if !hole[above] {
					add(under[above], e)
				}
			}
		}
	}
	return s
}

// nest returns the groups, outermost first, and the region under each region. They are the blocks and
// the cut vertices of the graph of neighbours (Hopcroft and Tarjan, 1973), in which the bare canvas is
// one more vertex, and the root. It touches the regions that are not opaque, or else the background.
func (m *Map) nest(paints []Paint) (groups [][]int32, under []int32) {
	first := int32(slices.IndexFunc(paints, func(p Paint) bool { return !p.Opaque }))
	if first == None {
		first = m.background()
	}
	under = make([]int32, len(paints))
	order, visited := make([]int, len(paints)), 0 // the root's is zero
	var open []int32
	closeGroup := func(from int, below int32) {
		for _, r := range open[from:] {
			under[r] = below
		}
		groups, open = append(groups, slices.Clone(open[from:])), open[:from]
	}
	// visit returns the earliest vertex that r's subtree touches.
	var visit func(r int32) int
	visit = func(r int32) int {
		visited++
		order[r], open = visited, append(open, r)
		earliest := visited
		if !paints[r].Opaque {
			earliest = 0
		}
		for _, e := range m.Regions[r].Border {
			if e.Beyond == None {
				continue
			}
			reach, from := order[e.Beyond], len(open)
			if reach == 0 {
				if reach = visit(e.Beyond); reach >= order[r] {
					closeGroup(from, r)
				}
			}
			earliest = min(earliest, reach)
		}
		return earliest
	}
	visit(first) // the canvas is connected, so this reaches every region
	closeGroup(0, None)
	slices.Reverse(groups)
	return groups, under
}

// background returns the region that has the most of the canvas edge.
func (m *Map) background() (best int32) {
	points, most := m.solution.Space.Mesh.Points, 0.0
	for r := range m.Regions {
		length := 0.0
		for _, e := range m.Regions[r].Border {
			if e.Beyond == None {
				length += points[e.From].Dist(points[e.To])
			}
		}
		if length > most {
			best, most = int32(r), length
		}
	}
	return best
}

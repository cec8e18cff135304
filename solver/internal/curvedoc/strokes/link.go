package strokes

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// link ties a parameter of an edited spline to one of its original. In a list both ascend, and are
// linear in between. On a closed original the parameter may run on into a second lap.
type link struct{ edited, original float64 }

// runsBackwards reports whether the edited spline, where it lies on the original, heads the other way.
func (m *matcher) runsBackwards(original, edited geom.Spline) bool {
	votes := 0.0
	for i := range edited.Segments() {
		c := edited.Segment(i)
		if t, ok := m.locate(original, c.At(0.5)); ok {
			k := min(int(t), original.Segments()-1)
			votes += original.Segment(k).Velocity(t - float64(k)).Unit().Dot(c.Velocity(0.5))
		}
	}
	return votes < 0
}

// links ties each node of an edited spline to the original, which is in its place and runs the same
// way. A whole spline reaches to the original's ends, unless its own ends say otherwise.
func (m *matcher) links(original, edited geom.Spline, whole bool) []link {
	pins := withEnds(m.pins(original, edited), original, edited, whole)
	if isClosed(original) {
		original = slices.Concat(original, original[1:])
	}
	before, after := newArcTable(original), newArcTable(edited)
	links := pins[:1:1]
	for i, to := range pins[1:] {
		from := pins[i]
		for node := from.edited + 1; node <= to.edited; node++ {
			next := link{node, from.original + node - from.edited}
			if node == to.edited {
				next = to
			} else if to.original-from.original != to.edited-from.edited { // nodes were added or removed
				next.original = before.at(after.share(node, from.edited, to.edited), from.original, to.original)
			}
			// A segment that stands for several has another pace than they had.
			last := links[len(links)-1]
			for t := math.Floor(last.original) + 1; t < next.original; t++ {
				links = append(links, link{after.at(before.share(t, last.original, next.original), last.edited, node), t})
			}
			links = append(links, next)
		}
	}
	return links
}

// pins returns links for the nodes that are still on the original: on one of its nodes, or beside a
// segment that follows it too.
func (m *matcher) pins(original, edited geom.Spline) (pins []link) {
	period, end := float64(original.Segments()), float64(edited.Segments())
	follows := func(middle float64) bool {
		_, ok := m.locate(original, edited.At(min(max(middle, 0.5), end-0.5)))
		return ok
	}
	for node := 0.0; node <= end; node++ {
		t, ok := m.locate(original, edited.At(node))
		if !ok || t != math.Floor(t) && !follows(node-0.5) && !follows(node+0.5) {
			continue
		}
		if isClosed(original) {
			if t = math.Mod(t, period); len(pins) > 0 && t <= pins[0].original && edited.At(node).Dist(edited.At(node-1)) > m.near || node == end && t == 0 {
				t += period
			}
		}
		if len(pins) == 0 || t >= pins[len(pins)-1].original {
			pins = append(pins, link{node, t})
		}
	}
	return pins
}

// withEnds adds links for the ends of the edited spline, where they are not pinned.
func withEnds(pins []link, original, edited geom.Spline, whole bool) []link {
	period, end := float64(original.Segments()), float64(edited.Segments())
	if len(pins) == 0 {
		return []link{{0, 0}, {end, period}}
	}
	if first := pins[0]; first.edited > 0 && whole {
		pins = slices.Insert(pins, 0, link{0, 0})
	} else if first.edited > 0 {
		pins = slices.Insert(pins, 0, link{0, max(math.Ceil(first.original)-first.edited, 0)})
	}
	last := pins[len(pins)-1]
	if last.edited == end {
		return pins
	}
	farthest := period
	if isClosed(original) {
		farthest += pins[0].original
	}
	if !whole {
		farthest = min(farthest, math.Floor(last.original)+end-last.edited)
	}
	return append(pins, link{end, max(farthest, last.original)})
}

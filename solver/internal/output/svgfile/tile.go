package svgfile

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Translucent cells cannot overlap, and antialiased ones that abut leave a seam. So they are drawn
// without antialiasing, which gives each pixel to exactly one of them. Where a sharp outline shows,
// they run a little past it, and a clip path draws it smoothly.

// sheet is some of the paths of a group, and the data of their clip path if they need one.
type sheet struct {
	paths []*path
	clip  []byte
}

func (d *drawing) isTiled(o *object) bool {
	return len(o.paths) > 1 && d.cells[o.cells[0]].tier == translucent
}

// tile outlines a translucent group. One clip path cannot draw both sides of a jump, so the group is
// parted into sheets that hold none.
func (o *outliner) tile(group *object) (sheets []sheet) {
	own := &o.cells[group.cells[0]]
	shows := o.showsJaggies
	hides := func(cell int32) bool { return cell != none && o.cells[cell].tier == opaque }
	left := make(map[int32]*path, len(group.paths))
	for _, p := range group.paths {
		left[p.cells[0]] = p
	}
	for _, seed := range group.cells {
		if left[seed] == nil {
			continue
		}
		var s sheet
		clipped := false
		for _, c := range o.growSheet(seed, left) {
			o.union.reset(c)
			// Under opaque cells there is room to spare, which closes the seam in a small picture too.
			reach := o.reachOf(left[c])
			if slices.ContainsFunc(o.cells[c].sides, shows) {
				clipped, reach = true, o.overshoot()
			}
			// beyond reports whether the cell may spread over another.
			beyond := func(b *border) bool {
				return b.left != none && (hides(b.left) || b.left == c) && (hides(b.right) || b.right == c)
			}
			left[c].data = o.trace(underlap{
				notation: o.notationOf(own),
				reach:    reach,
				hidden:   func(s side) bool { return shows(s) || hides(o.beyond(s)) },
				bars: func(b *border) bool {
					return !beyond(b) && (b.curve == none || b.left != c && b.right != c) && (b.curve != none || !o.isOutside(b))
				},
			})
			s.paths = append(s.paths, left[c])
			delete(left, c)
		}
		if clipped {
			o.union.reset(o.flood.list...)
			s.clip = o.trace(underlap{
				notation: o.notationOf(own),
				reach:    o.reachOf(s.paths[0]),
				hidden:   func(s side) bool { return o.beyond(s) != none && !shows(s) },
				bars:     func(*border) bool { return false },
			})
		}
		sheets = append(sheets, s)
	}
	return sheets
}

// showsJaggies reports whether a side of a translucent cell needs antialiasing: it is a jump that
// is strong enough for its steps to be seen, and nothing opaque lies on it.
func (d *drawing) showsJaggies(s side) bool {
	const visible = 8 * level
	b := d.border(s)
	return b.curve != none && d.cells[d.beyond(s)].tier != opaque && slices.ContainsFunc(b.line, func(p geom.Point) bool {
		return d.cells[b.left].paint.at(p).contrast(d.cells[b.right].paint.at(p)) > visible
	})
}

// isOutside reports whether a border is neither the sheet's nor the canvas edge.
func (o *outliner) isOutside(b *border) bool {
	return b.left != none && !o.flood.has(b.left) && !o.flood.has(b.right)
}

// growSheet leaves in o.flood, and returns, the cells that are left and can be reached from a seed
// without having a sharp border with each other.
func (o *outliner) growSheet(seed int32, left map[int32]*path) []int32 {
	fits := func(c int32) bool {
		for _, s := range o.cells[c].sides {
			if o.flood.has(o.beyond(s)) && o.showsJaggies(s) {
				return false
			}
		}
		return true
	}
	o.flood.reset(seed)
	for i := 0; i < len(o.flood.list); i++ {
		for _, s := range o.cells[o.flood.list[i]].sides {
			if other := o.beyond(s); left[other] != nil && fits(other) {
				o.flood.add(other)
			}
		}
	}
	return o.flood.list
}

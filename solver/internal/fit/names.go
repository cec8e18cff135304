package fit

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
)

// nameCurves gives every curve an id. A curve inherits that of the earlier curve, if any, along
// which most of it runs; so ids survive moves, splits and joins, and outlines that were traced anew.
// New ids carry the frame's number, so that a sequence never reuses one.
func nameCurves(doc, earlier *curvedoc.Document, frame int) {
	used := map[string]bool{}
	if earlier != nil {
		inherit(doc, earlier)
		for _, c := range earlier.Curves {
			used[c.ID] = true
		}
	}
	prefix, number := "c", 0
	if frame > 0 {
		prefix = fmt.Sprintf("f%dc", frame)
	}
	for i := range doc.Curves {
		for c := &doc.Curves[i]; c.ID == ""; number++ {
			if id := fmt.Sprint(prefix, number); !used[id] {
				c.ID = id
			}
		}
	}
}

func inherit(doc, earlier *curvedoc.Document) {
	// Both are compared on one canvas of a fixed size.
	const side, reach, step = 512, 8, 4
	old := &network.Network{Width: side, Height: side}
	sample := func(c *curvedoc.Curve, in *curvedoc.Document) *network.Curve {
		curve := sampleSpline(stretched(c.Points, side/in.Width, side/in.Height), func(float64) network.Node { return network.Node{} }, step)
		for i := range curve.Nodes {
			curve.Nodes[i].Point = old.Clamp(curve.Nodes[i].Point)
		}
		curve.Kind = c.Kind
		return curve
	}
	ids := map[*network.Curve]string{}
	for _, c := range earlier.Curves {
		if c.ID != "" {
			curve := sample(&c, earlier)
			old.Curves, ids[curve] = append(old.Curves, curve), c.ID
		}
	}
	type match struct {
		curve int
		id    string
		votes int
	}
	var matches []match
	index := old.Index()
	for i, c := range doc.Curves {
		votes, curve := map[string]int{}, sample(&c, doc)
		for _, node := range curve.Nodes {
			alike := func(s *network.Segment) bool { return (s.Curve.Kind == curvedoc.Frame) == (c.Kind == curvedoc.Frame) }
			if s := index.Nearest(node.Point, reach, alike); s != nil {
				votes[ids[s.Curve]]++
			}
		}
		for id, n := range votes {
			if 4*n > len(curve.Nodes) {
				matches = append(matches, match{i, id, n})
			}
		}
	}
	slices.SortFunc(matches, func(a, b match) int { return cmp.Or(b.votes-a.votes, a.curve-b.curve, cmp.Compare(a.id, b.id)) })
	taken := map[string]bool{}
	for _, m := range matches {
		if doc.Curves[m.curve].ID == "" && !taken[m.id] {
			doc.Curves[m.curve].ID, taken[m.id] = m.id, true
		}
	}
}

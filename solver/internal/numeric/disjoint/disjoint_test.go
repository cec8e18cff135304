package disjoint

import (
	"slices"
	"testing"
)

func TestLabelsDoNotDependOnWhichRootStays(t *testing.T) {
	up, down := New(5), New(5)
	for _, p := range [][2]int32{{0, 4}, {1, 3}, {4, 2}} {
		up.Join(p[0], p[1])
		down.Join(p[1], p[0])
	}
	for root, s := range map[int32]Sets{2: up, 0: down} {
		if label, count := s.Labels(); count != 2 || !slices.Equal(label, []int32{0, 1, 0, 1, 0}) || s.Root(4) != root {
			t.Errorf("%d sets, labelled %v, and 4 has the root %d", count, label, s.Root(4))
		}
	}
}

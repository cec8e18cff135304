// Package disjoint is a union-find forest over small integers.
package disjoint

import "slices"

// Sets holds each member's parent. A root is its own.
type Sets []int32

// New returns n sets of one member each.
func New(n int) Sets {
	s := make(Sets, n)
	for i := range s {
		s[i] = int32(i)
	}
	return s
}

// Root returns the member that stands for i's set.
func (s Sets) Root(i int32) int32 {
	for s[i] != i {
		s[i] = s[s[i]]
		i = s[i]
	}
	return i
}

// Join puts i's set into j's, whose root stays.
func (s Sets) Join(i, j int32) { s[s.Root(i)] = s.Root(j) }

// Labels numbers the sets in the order of their least members, whatever the order of joining.
func (s Sets) Labels() (label []int32, count int) {
	label = slices.Repeat([]int32{-1}, len(s))
	for i := range int32(len(s)) {
		root := s.Root(i)
		if label[root] < 0 {
			label[root] = int32(count)
			count++
		}
		label[i] = label[root]
	}
	return label, count
}

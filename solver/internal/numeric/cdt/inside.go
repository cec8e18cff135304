package cdt

// KeepInside drops the triangles outside a region, which lies to the right of each of its walls.
// wall returns the points of a segment that is one.
func (m *Mesh) KeepInside(wall func(segment int32) (ends [2]int32, ok bool)) {
	number := make([]int32, len(m.Triangles)) // plus one
	var stack []int32
	keep := func(t int32) {
		if t >= 0 && number[t] == 0 {
			number[t] = 1
			stack = append(stack, t)
		}
	}
	isWall := func(t int32, k int) (ends [2]int32, ok bool) {
		if m.Segment[t][k] < 0 {
			return ends, false
		}
		return wall(m.Segment[t][k])
	}
	for t, corners := range m.Triangles {
		for k := range 3 {
			if ends, ok := isWall(int32(t), k); ok && ends == [2]int32{corners[(k+1)%3], corners[(k+2)%3]} {
				keep(int32(t))
			}
		}
	}
	for len(stack) > 0 {
		t := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for k, neighbor := range m.Neighbors[t] {
			if _, ok := isWall(t, k); !ok {
				keep(neighbor)
			}
		}
	}
	count := int32(0)
	for t := range number {
		if number[t] > 0 {
			m.Triangles[count], m.Neighbors[count], m.Segment[count] = m.Triangles[t], m.Neighbors[t], m.Segment[t]
			count++
			number[t] = count
		}
	}
	m.Triangles, m.Neighbors, m.Segment = m.Triangles[:count], m.Neighbors[:count], m.Segment[:count]
	for t := range m.Neighbors {
		for k, neighbor := range m.Neighbors[t] {
			if neighbor >= 0 {
				m.Neighbors[t][k] = number[neighbor] - 1
			}
		}
	}
}

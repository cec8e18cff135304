package sparse

// orderTriangles orders a second-order mesh by its corners, which are a quarter of its nodes.
//
// Every triangle that holds an edge's middle also holds both ends of that edge. So the middle can be
// eliminated with whichever end goes first, and makes no fill outside that end's front.
func orderTriangles(size int, triangles [][6]int32) *assemblyTree {
	leaders, cliques, count := findLeaders(size, triangles)
	e := minimumDegree(cliqueGraph(count, cliques))
	frontOf := make([]int32, size)
	for v, l := range leaders {
		frontOf[v] = min(e.stepOf[l[0]-1], e.stepOf[l[1]-1])
	}
	for f := range e.border {
		e.border[f] *= 2 // a border of corners holds about as many middles
	}
	return newAssemblyTree(e, frontOf)
}

// findLeaders numbers the leaders from 1: the corners, and the middles of edges with no end in the
// matrix. It returns the two that each node may go with, and those of each triangle (0: none).
func findLeaders(size int, triangles [][6]int32) (leaders [][2]int32, cliques [][3]int32, count int32) {
	leaders, cliques = make([][2]int32, size), make([][3]int32, len(triangles))
	lead := func(v int32) int32 {
		if int(v) >= size {
			return 0
		}
		if leaders[v][0] == 0 {
			count++
			leaders[v] = [2]int32{count, count}
		}
		return leaders[v][0]
	}
	for t := range triangles {
		nodes, clique := &triangles[t], &cliques[t]
		corners := [5]int32{lead(nodes[0]), lead(nodes[1]), lead(nodes[2])}
		corners[3], corners[4] = corners[0], corners[1]
		*clique = [3]int32(corners[:3])
		for k, middle := range nodes[3:] {
			a, b := corners[k+1], corners[k+2]
			switch {
			case a == 0 && b == 0:
				clique[(k+1)%3] = lead(middle) // in the place of one of its absent ends
			case int(middle) >= size:
			case a == 0 || b == 0:
				leaders[middle] = [2]int32{a + b, a + b}
			default:
				leaders[middle] = [2]int32{a, b}
			}
		}
	}
	for v := range int32(size) {
		lead(v) // in no triangle
	}
	return leaders, cliques, count
}

// cliqueGraph joins the members of each clique. They are numbered from 1, and the graph's nodes from 0.
func cliqueGraph(count int32, cliques [][3]int32) Pattern {
	ends := make([]int32, count+2)
	for _, c := range cliques {
		ends[c[0]+1] += 2
		ends[c[1]+1] += 2
		ends[c[2]+1] += 2
	}
	for v := range count + 1 {
		ends[v+1] += ends[v]
	}
	index := make([]int32, 6*len(cliques))
	join := func(v, a, b int32) {
		at := ends[v]
		index[at], index[at+1], ends[v] = a, b, at+2
	}
	for _, c := range cliques {
		join(c[0], c[1], c[2])
		join(c[1], c[2], c[0])
		join(c[2], c[0], c[1])
	}

	start, seen, kept := make([]int32, count+1), make([]int32, count+1), 0
	for v := int32(1); v <= count; v++ {
		seen[0] = v
		for _, u := range index[ends[v-1]:ends[v]] {
			index[kept] = u - 1
			kept += oneIf(seen[u] != v)
			seen[u] = v
		}
		start[v] = int32(kept)
	}
	return Pattern{Start: start, Index: index[:kept]}
}

// oneIf compiles to no branch, which matters where the condition is a coin toss.
func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}

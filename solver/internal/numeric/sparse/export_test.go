package sparse

// StoredValues is the size of the factor, explicit zeros included.
func (c *Cholesky) StoredValues() int {
	n := len(c.trunk.values)
	for _, b := range c.branches {
		n += len(b.values)
	}
	return n
}

// Analyze is AnalyzeTriangles for any pattern, which it orders by minimum degree.
func Analyze(p Pattern) *Cholesky {
	graph := Pattern{Start: make([]int32, p.size()+1), Index: make([]int32, 0, 2*len(p.Index))}
	for v := range int32(p.size()) {
		for _, u := range p.row(v) {
			if u != v {
				graph.Index = append(graph.Index, u)
			}
		}
		graph.Start[v+1] = int32(len(graph.Index))
	}
	e := minimumDegree(graph)
	return newCholesky(p, newAssemblyTree(e, e.stepOf))
}

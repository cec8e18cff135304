package sparse

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
)

// matrix is a test matrix in compressed rows.
type matrix struct {
	Pattern
	values    []float64
	triangles [][6]int32 // nil if it is not from a mesh
}

func (m matrix) analyze() *Cholesky {
	if m.triangles != nil {
		return AnalyzeTriangles(m.size(), m.triangles, func() Pattern { return m.Pattern })
	}
	return Analyze(m.Pattern)
}

// fromCliques returns a random positive definite matrix that is dense on each clique, with its rows
// shuffled. Nodes from n on are left out.
func fromCliques(rng *rand.Rand, n int, cliques [][]int32) matrix {
	rows := make([]map[int32]float64, n)
	for i := range rows {
		rows[i] = map[int32]float64{int32(i): 0.01}
	}
	for _, clique := range cliques {
		for k, a := range clique {
			for _, b := range clique[:k] {
				if int(max(a, b)) < n && a != b {
					w, sign := rng.Float64(), float64(1-2*min(1, rng.IntN(4)))
					rows[a][a], rows[b][b] = rows[a][a]+w, rows[b][b]+w
					rows[a][b], rows[b][a] = rows[a][b]+sign*w, rows[b][a]+sign*w
				}
			}
		}
	}
	m := matrix{Pattern: Pattern{Start: []int32{0}}}
	for _, row := range rows {
		columns := slices.Sorted(maps.Keys(row))
		rng.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
		for _, j := range columns {
			m.Index, m.values = append(m.Index, j), append(m.values, row[j])
		}
		m.Start = append(m.Start, int32(len(m.Index)))
	}
	return m
}

// randomMatrix has the given number of cliques, of up to `largest` nodes each.
func randomMatrix(rng *rand.Rand, n, count, largest int) matrix {
	cliques := make([][]int32, count)
	for i := range cliques {
		for range 1 + rng.IntN(largest) {
			cliques[i] = append(cliques[i], rng.Int32N(int32(n)))
		}
	}
	return fromCliques(rng, n, cliques)
}

// gridMatrix has the pattern of second-order triangles on a square grid, cut by straight slits.
func gridMatrix(rng *rand.Rand, cells, slits int) matrix {
	side := 2*cells + 1
	number := make([]int32, side*side)
	for range slits {
		x, y, direction := 2*rng.IntN(cells), 2*rng.IntN(cells), [3][2]int{{1, 0}, {0, 1}, {1, 1}}[rng.IntN(3)]
		for left := 2*rng.IntN(16) + 1; left > 0 && x < side && y < side; left-- {
			number[y*side+x] = math.MaxInt32
			x, y = x+direction[0], y+direction[1]
		}
	}
	n := 0
	for i := range number {
		if number[i] == 0 {
			number[i] = int32(n)
			n++
		}
	}
	var cliques [][]int32
	for y := 0; y < side-1; y += 2 {
		for x := 0; x < side-1; x += 2 {
			at := func(dx, dy int) int32 { return number[(y+dy)*side+x+dx] }
			cliques = append(cliques,
				[]int32{at(0, 0), at(2, 0), at(2, 2), at(2, 1), at(1, 1), at(1, 0)},
				[]int32{at(0, 0), at(2, 2), at(0, 2), at(1, 2), at(0, 1), at(1, 1)})
		}
	}
	m := fromCliques(rng, n, cliques)
	for _, nodes := range cliques {
		m.triangles = append(m.triangles, [6]int32(nodes))
	}
	return m
}

func randomVectors(rng *rand.Rand, n int) [][4]float64 {
	x := make([][4]float64, n)
	for i := range x {
		x[i] = [4]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
	}
	return x
}

func (m matrix) times(x [][4]float64) [][4]float64 {
	y := make([][4]float64, len(x))
	for i := range y {
		for at := m.Start[i]; at < m.Start[i+1]; at++ {
			for c := range 4 {
				y[i][c] += m.values[at] * x[m.Index[at]][c]
			}
		}
	}
	return y
}

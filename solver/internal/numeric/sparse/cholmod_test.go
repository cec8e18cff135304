package sparse_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/sparse"
)

// curvedSpace meshes a 512 px square around random curves of the given complexity.
func curvedSpace(t testing.TB, complexity, edge float64) *fem.Space {
	const side = 512
	rng := rand.New(rand.NewPCG(1, 1))
	in := cdt.Input{Width: side, Height: side, MinAngle: 20, MinEdge: edge / 4, Size: func(geom.Point) float64 { return 2 * edge }}
	for float64(len(in.Segments))*edge < complexity*side {
		p, heading, turn := geom.Pt(side*rng.Float64(), side*rng.Float64()), 7*rng.Float64(), 0.01*edge*rng.NormFloat64()
		in.Points = append(in.Points, p)
		for range int(120 * rng.Float64() / edge) {
			heading += turn
			if p = p.Add(geom.Pt(math.Cos(heading), math.Sin(heading)).Mul(edge)); min(p.X, p.Y) < 0 || max(p.X, p.Y) > side {
				break
			}
			last := int32(len(in.Points))
			in.Points, in.Segments = append(in.Points, p), append(in.Segments, [2]int32{last - 1, last})
		}
	}
	mesh, err := cdt.Triangulate(in)
	if err != nil {
		t.Fatal(err)
	}
	return fem.NewSpace(mesh, nil)
}

// stiffness assembles the matrix of fem.Laplace among the free nodes.
func stiffness(s *fem.Space) (p sparse.Pattern, values []float64) {
	columns, weights := make([][]int32, s.Free), make([][]float64, s.Free)
	add := func(i, j int32, w float64) {
		if int(max(i, j)) >= s.Free {
			return
		}
		if at := slices.Index(columns[i], j); at >= 0 {
			weights[i][at] += w
		} else {
			columns[i], weights[i] = append(columns[i], j), append(weights[i], w)
		}
	}
	couple := func(i, j int32, w float64) { add(i, i, -w); add(j, j, -w); add(i, j, w); add(j, i, w) }
	for t, e := range s.Elements {
		corner := func(k int) geom.Point { return s.Mesh.Points[s.Mesh.Triangles[t][k]] }
		for k := range 3 {
			i, j := (k+1)%3, (k+2)%3
			u, v := corner(i).Sub(corner(k)), corner(j).Sub(corner(k))
			w := u.Dot(v) / u.Cross(v) / 6
			couple(e[i], e[j], w)
			couple(e[i], e[3+k], -4*w)
			couple(e[j], e[3+k], -4*w)
			couple(e[3+i], e[3+j], -8*w)
		}
	}
	p.Start = []int32{0}
	for i := range columns {
		p.Index, values = append(p.Index, columns[i]...), append(values, weights[i]...)
		p.Start = append(p.Start, int32(len(p.Index)))
	}
	return p, values
}

// A constant is harmonic, so the row sums as a right-hand side must give it back.
func TestSolvesAStiffnessMatrix(t *testing.T) {
	s := curvedSpace(t, 20, 6)
	p, values := stiffness(s)
	c := sparse.AnalyzeTriangles(s.Free, s.Elements, func() sparse.Pattern { return p })
	if err := c.Factor(values); err != nil {
		t.Fatal(err)
	}
	x := make([][4]float64, s.Free)
	for i := range x {
		for _, v := range values[p.Start[i]:p.Start[i+1]] {
			x[i][2] += v
		}
	}
	c.Solve(x)
	for i, v := range x {
		if !(math.Abs(v[2]-1) < 1e-9) {
			t.Fatalf("node %d is %v", i, v[2])
		}
	}
}

// rounds is how often each phase is timed.
func rounds(p sparse.Pattern) int { return max(2, 200_000/len(p.Start)) }

// timings are the least seconds of analysis, factorization and solve.
type timings [3]float64

func leastSeconds(rounds int, run func()) float64 {
	least := math.Inf(1)
	for range rounds {
		start := time.Now()
		run()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}

// timeCHOLMOD returns, for each phase, the best of CHOLMOD's methods and thread counts.
func timeCHOLMOD(b *testing.B, driver string, p sparse.Pattern, values []float64) (best timings, entries float64) {
	var matrix bytes.Buffer
	for _, data := range []any{int32(len(p.Start) - 1), p.Start, p.Index, values} {
		if err := binary.Write(&matrix, binary.NativeEndian, data); err != nil {
			b.Fatal(err)
		}
	}
	best = timings{math.Inf(1), math.Inf(1), math.Inf(1)}
	for _, run := range [][2]string{{"simplicial", "1"}, {"supernodal", "1"}, {"supernodal", "2"}} {
		cmd := exec.Command(driver, run[0], strconv.Itoa(rounds(p)))
		cmd.Env = append(os.Environ(), "OMP_THREAD_LIMIT="+run[1], "OPENBLAS_NUM_THREADS="+run[1])
		cmd.Stdin, cmd.Stderr = bytes.NewReader(matrix.Bytes()), b.Output()
		out, err := cmd.Output()
		if err != nil {
			b.Fatal(err)
		}
		var t timings
		if _, err := fmt.Sscan(string(out), &t[0], &t[1], &t[2], &entries); err != nil {
			b.Fatal(err)
		}
		best = timings{min(best[0], t[0]), min(best[1], t[1]), min(best[2], t[2])}
	}
	return best, entries
}

// BenchmarkBesideCHOLMOD needs a C compiler and Debian's libsuitesparse-dev. Run it with -benchtime 1x.
func BenchmarkBesideCHOLMOD(b *testing.B) {
	driver := filepath.Join(b.TempDir(), "cholmod")
	compile := exec.Command(testenv.Tool(b, "cc"), "-O2", "-o", driver, "testdata/cholmod.c", "-lcholmod", "-lm")
	if out, err := compile.CombinedOutput(); err != nil {
		b.Fatalf("compiling against CHOLMOD: %v\n%s", err, out)
	}
	for _, mesh := range []struct{ complexity, edge float64 }{{20, 8}, {20, 4.2}, {2, 7}, {20, 1.45}} {
		s := curvedSpace(b, mesh.complexity, mesh.edge)
		p, values := stiffness(s)
		b.Run(fmt.Sprintf("complexity=%g/nodes=%d", mesh.complexity, s.Free), func(b *testing.B) {
			var c *sparse.Cholesky
			var ours timings
			x := make([][4]float64, s.Free)
			for b.Loop() {
				ours[0] = leastSeconds(rounds(p), func() { c = sparse.AnalyzeTriangles(s.Free, s.Elements, func() sparse.Pattern { return p }) })
				ours[1] = leastSeconds(rounds(p), func() {
					if err := c.Factor(values); err != nil {
						b.Fatal(err)
					}
				})
				x[0] = [4]float64{1, 1, 1, 1}
				ours[2] = leastSeconds(rounds(p), func() { c.Solve(x) })
			}
			theirs, entries := timeCHOLMOD(b, driver, p, values)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(c.StoredValues())/entries, "entries/CHOLMOD")
			for i, phase := range []string{"analyze", "factor", "solve"} {
				b.ReportMetric(1000*ours[i], phase+"-ms")
				b.ReportMetric(ours[i]/theirs[i], phase+"/CHOLMOD")
			}
		})
	}
}

package sparse

// kernels are the inner loops. Dense matrices are stored by columns, `side` values apart.
// Entries above a front's diagonal are scratch: a kernel may read and change them.
type kernels struct {
	// extendAdd adds update[i, j] to front[places[i], places[j]] for i >= j.
	// Up to the next whole block, places is followed by zeros and the update by zero columns.
	extendAdd func(front []float64, side int, update []float64, updateSide int, places []int32)
	// subtractProducts subtracts the sum over d < depth of a[i, d] a[j, d] from c[i, j], for
	// j < columns and j <= i < rows. Both are positive multiples of the block, and depth is positive.
	subtractProducts func(c, a []float64, side, rows, columns, depth int)
	// scalePanel replaces the four columns A by A gᵀ, and writes the rows of -A gᵀ g to out, `width`
	// apart, each over the excess of the last. rows is a positive multiple of the block.
	scalePanel func(a []float64, side, rows int, g *triangle, out []float64, width int)
	// forward applies x_R += V_R x_J for each panel V, first to last;
	// backward applies x_J = Vᵀ x, last to first.
	forward, backward func(panels []panel, rows []int32, values []float64, x [][4]float64)
}

var portable = &kernels{extendAdd, subtractProducts, scalePanel, forward, backward}

// fastest is the best set that this processor runs.
var fastest = portable

func extendAdd(front []float64, side int, update []float64, updateSide int, places []int32) {
	for j, column := range places {
		to, from := front[int(column)*side:], update[j*updateSide:][:len(places)]
		for i := j; i < len(places); i++ {
			to[places[i]] += from[i]
		}
	}
}

func subtractProducts(c, a []float64, side, rows, columns, depth int) {
	for j := 0; j < columns; j += 2 {
		for i := j &^ (block - 1); i < rows; i += block {
			var s0, s1, s2, s3, t0, t1, t2, t3 float64
			for at := 0; at < depth*side; at += side {
				v, w := (*[block]float64)(a[at+i:]), (*[2]float64)(a[at+j:])
				s0, s1, s2, s3 = s0+v[0]*w[0], s1+v[1]*w[0], s2+v[2]*w[0], s3+v[3]*w[0]
				t0, t1, t2, t3 = t0+v[0]*w[1], t1+v[1]*w[1], t2+v[2]*w[1], t3+v[3]*w[1]
			}
			s, t := c[j*side+i:][:block], c[(j+1)*side+i:][:block]
			setRow(s, s[0]-s0, s[1]-s1, s[2]-s2, s[3]-s3)
			setRow(t, t[0]-t0, t[1]-t1, t[2]-t2, t[3]-t3)
		}
	}
}

func scalePanel(a []float64, side, rows int, g *triangle, out []float64, width int) {
	a0, a1, a2, a3 := a[:rows], a[side:][:rows], a[2*side:][:rows], a[3*side:][:rows]
	for i := range rows {
		l0 := a0[i] * g[0]
		l1 := a0[i]*g[1] + a1[i]*g[2]
		l2 := a0[i]*g[3] + a1[i]*g[4] + a2[i]*g[5]
		l3 := a0[i]*g[6] + a1[i]*g[7] + a2[i]*g[8] + a3[i]*g[9]
		a0[i], a1[i], a2[i], a3[i] = l0, l1, l2, l3
		setRow(out[i*width:], -(l0*g[0] + l1*g[1] + l2*g[3] + l3*g[6]), -(l1*g[2] + l2*g[4] + l3*g[7]), -(l2*g[5] + l3*g[8]), -l3*g[9])
	}
}

func forward(panels []panel, rows []int32, values []float64, x [][4]float64) {
	for _, p := range panels {
		width := int(p.width)
		below := rows[p.rows:][width:p.height]
		for j := range width {
			from := &x[int(rows[p.rows])+j]
			x0, x1, x2, x3 := from[0], from[1], from[2], from[3]
			column := values[int(p.values)+width*width+j:]
			for i, row := range below {
				v, to := column[i*width], &x[row]
				to[0], to[1], to[2], to[3] = to[0]+v*x0, to[1]+v*x1, to[2]+v*x2, to[3]+v*x3
			}
		}
	}
}

func backward(panels []panel, rows []int32, values []float64, x [][4]float64) {
	for at := len(panels) - 1; at >= 0; at-- {
		p := panels[at]
		width := int(p.width)
		var solved [block][4]float64
		for j := range width {
			var x0, x1, x2, x3 float64
			column := values[int(p.values)+j:]
			for i, row := range rows[p.rows:][:p.height] {
				v, from := column[i*width], &x[row]
				x0, x1, x2, x3 = x0+v*from[0], x1+v*from[1], x2+v*from[2], x3+v*from[3]
			}
			solved[j] = [4]float64{x0, x1, x2, x3}
		}
		copy(x[rows[p.rows]:], solved[:width])
	}
}

package sparse

import "math"

// factor assembles and eliminates each front of the part, children first.
func (p *part) factor(values []float64, k *kernels) {
	p.failed = true
	entries, panels := int32(0), p.panels
	for i := range p.fronts {
		f := &p.fronts[i]
		side, pivotRows := f.side(), padded(f.pivots)
		dense := p.stack[f.offset:][:side*side]
		clear(dense)
		for _, e := range p.entries[entries:f.entriesEnd] {
			dense[e.to] = values[e.from]
		}
		entries = f.entriesEnd
		for child := f.firstChild; child != nil; child = child.nextSibling {
			childSide := child.side()
			update := child.owner.stack[child.offset+padded(child.pivots)*(childSide+1):]
			k.extendAdd(dense, side, update, childSide, child.owner.places[child.places:][:child.border])
		}

		for j := 0; j < pivotRows; j += block {
			corner := dense[j*(side+1):]
			if j > 0 {
				k.subtractProducts(corner, dense[j:], side, side-j, block, j)
			}
			width, out := int(panels[0].width), p.values[panels[0].values:]
			panels = panels[1:]
			if !invertPivots(&p.inverse, corner, side, width, out) {
				return
			}
			if below := pivotRows - j - block; below > 0 {
				k.scalePanel(corner[block:], side, below, &p.inverse, out[width*width:], width)
			}
			if f.border > 0 {
				k.scalePanel(corner[pivotRows-j:], side, side-pivotRows, &p.inverse, out[(int(f.pivots)-j)*width:], width)
			}
		}
		if border := side - pivotRows; border > 0 {
			k.subtractProducts(dense[pivotRows*(side+1):], dense[pivotRows:], side, border, border, int(f.pivots))
		}
	}
	p.failed = false
}

// triangle is a lower triangular block, row after row.
type triangle [block * (block + 1) / 2]float64

// invertPivots takes the diagonal block A = L Lᵀ of a panel, sets g to inv(L) and writes the leading
// width x width of inv(A) to out. It reports whether A is positive definite and finite.
func invertPivots(g *triangle, a []float64, side, width int, out []float64) bool {
	c0, c1, c2, c3 := (*[block]float64)(a), (*[block]float64)(a[side:]), (*[block]float64)(a[2*side:]), (*[block]float64)(a[3*side:])
	padding := &identityPadding[width]

	// A = U D Uᵀ with a unit triangle U, which keeps the square roots off the critical path.
	d0 := c0[0]
	r0 := 1 / d0
	u10, u20, u30 := c0[1]*r0, c0[2]*r0, c0[3]*r0
	d1 := c1[1] + padding[1] - u10*c0[1]
	r1 := 1 / d1
	a21, a31 := c1[2]-u20*c0[1], c1[3]-u30*c0[1]
	u21, u31 := a21*r1, a31*r1
	d2 := c2[2] + padding[2] - u20*c0[2] - u21*a21
	r2 := 1 / d2
	a32 := c2[3] - u30*c0[2] - u31*a21
	u32 := a32 * r2
	d3 := c3[3] + padding[3] - u30*c0[3] - u31*a31 - u32*a32
	r3 := 1 / d3
	if !(r0 > 0 && r1 > 0 && r2 > 0 && r3 > 0 && r0+r1+r2+r3 <= math.MaxFloat64) {
		return false
	}

	// V = inv(U), so inv(L) = sqrt(inv(D)) V and inv(A) = Vᵀ inv(D) V.
	v10, v21, v32 := -u10, -u21, -u32
	v20, v31 := u21*u10-u20, u32*u21-u31
	v30 := -u30 - u31*v10 - u32*v20
	s0, s1, s2, s3 := math.Sqrt(r0), math.Sqrt(r1), math.Sqrt(r2), math.Sqrt(r3)
	g[0], g[1], g[2], g[3], g[4] = s0, s1*v10, s1, s2*v20, s2*v21
	g[5], g[6], g[7], g[8], g[9] = s2, s3*v30, s3*v31, s3*v32, s3
	i30, i31, i32 := r3*v30, r3*v31, r3*v32
	i20, i21, i22 := r2*v20+i30*v32, r2*v21+i31*v32, r2+i32*v32
	i10, i11 := r1*v10+r2*v20*v21+i30*v31, r1+r2*v21*v21+i31*v31
	i00 := r0 + r1*v10*v10 + r2*v20*v20 + i30*v30
	// Each row overwrites what the last one wrote past the width.
	setRow(out, i00, i10, i20, i30)
	setRow(out[width:], i10, i11, i21, i31)
	setRow(out[2*width:], i20, i21, i22, i32)
	setRow(out[3*width:], i30, i31, i32, r3)
	return true
}

// identityPadding[width] is the diagonal that makes a narrow panel's block invertible.
var identityPadding = [block + 1][block]float64{1: {0, 1, 1, 1}, 2: {0, 0, 1, 1}, 3: {0, 0, 0, 1}}

func setRow(to []float64, a, b, c, d float64) {
	row := (*[block]float64)(to)
	row[0], row[1], row[2], row[3] = a, b, c, d
}

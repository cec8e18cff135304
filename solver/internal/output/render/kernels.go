package render

// These are the inner loops of drawing, in portable Go. On amd64 each has a twin that handles a
// pixel's four channels in one instruction.

type pixel = [4]float32

// tap is one term of a filter.
type tap struct {
	offset int32 // in pixels
	weight float32
}

// weighPortable sets out[i] to the sum of weight·src[i·stride + offset] over the taps, of which there is at least one.
func weighPortable(out, src []pixel, stride int, taps []tap) {
	for i := range out {
		var r, g, b, a float32
		for _, t := range taps {
			p := &src[i*stride+int(t.offset)]
			r, g, b, a = r+t.weight*p[0], g+t.weight*p[1], b+t.weight*p[2], a+t.weight*p[3]
		}
		out[i] = pixel{r, g, b, a}
	}
}

// averagePortable sets each pixel to the mean of two samples from each row, clamped to [0, 1].
func averagePortable(out, upper, lower []pixel) {
	for i := range out {
		a, b := (*[2]pixel)(upper[2*i:]), (*[2]pixel)(lower[2*i:])
		for k := range out[i] {
			out[i][k] = unit((a[0][k] + a[1][k] + b[0][k] + b[1][k]) / 4)
		}
	}
}

// climbPortable moves each pixel towards the blurred one, as far as the first channel of its
// height is above floor, and clamps it to [0, 1].
func climbPortable(out, blurred, heights []pixel, floor float32) {
	for i := range out {
		share := unit(heights[i][0] - floor)
		for k, v := range out[i] {
			out[i][k] = unit(v + share*(blurred[i][k]-v))
		}
	}
}

// quadratic is c + s·(cs + s·css + t·cst) + t·(ct + t·ctt).
type quadratic struct{ c, cs, ct, css, cst, ctt pixel }

// tabulatePortable fills out with q from (s, t) on in steps of (ds, dt), by forward differences.
func tabulatePortable(out []pixel, q *quadratic, s, t, ds, dt float32) {
	for k := range q.c {
		byS, byT := q.cs[k]+s*q.css[k]+t*q.cst[k], q.ct[k]+t*q.ctt[k]
		half := ds*(ds*q.css[k]+dt*q.cst[k]) + dt*dt*q.ctt[k]
		value := q.c[k] + s*byS + t*byT
		step := ds*(byS+s*q.css[k]) + dt*(byT+t*q.ctt[k]+s*q.cst[k]) + half
		for i := range out {
			out[i][k] = value
			value, step = value+step, step+2*half
		}
	}
}

// unit clamps v to [0, 1]. The built-in min and max are slower, for the sake of NaN.
func unit(v float32) float32 {
	if v < 0 {
		return 0
	}
	if v > 1 {
		return 1
	}
	return v
}

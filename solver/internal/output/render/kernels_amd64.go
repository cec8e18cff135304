//go:build !purego

package render

// The assembly uses only SSE, which every amd64 processor has. It checks no bounds, so these do.

// weigh needs its taps in ascending order.
func weigh(out, src []pixel, stride int, taps []tap) {
	weighSSE(out, src[:(len(out)-1)*stride+int(taps[len(taps)-1].offset)+1], stride, taps)
}

func average(out, upper, lower []pixel) { averageSSE(out, upper[:2*len(out)], lower[:2*len(out)]) }

func climb(out, blurred, heights []pixel, floor float32) {
	climbSSE(out, blurred[:len(out)], heights[:len(out)], floor)
}

//go:noescape
func weighSSE(out, src []pixel, stride int, taps []tap)

//go:noescape
func averageSSE(out, upper, lower []pixel)

//go:noescape
func climbSSE(out, blurred, heights []pixel, floor float32)

//go:noescape
func tabulate(out []pixel, q *quadratic, s, t, ds, dt float32)

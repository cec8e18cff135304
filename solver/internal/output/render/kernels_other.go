//go:build !amd64 || purego

package render

func weigh(out, src []pixel, stride int, taps []tap) { weighPortable(out, src, stride, taps) }

func average(out, upper, lower []pixel) { averagePortable(out, upper, lower) }

func climb(out, blurred, heights []pixel, floor float32) { climbPortable(out, blurred, heights, floor) }

func tabulate(out []pixel, q *quadratic, s, t, ds, dt float32) {
	tabulatePortable(out, q, s, t, ds, dt)
}

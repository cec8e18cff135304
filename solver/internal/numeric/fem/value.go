package fem

import "math"

// Dot returns a·b.
func Dot(a, b Value) float64 { return a[0]*b[0] + a[1]*b[1] + a[2]*b[2] + a[3]*b[3] }

// Norm returns |a|.
func Norm(a Value) float64 { return math.Sqrt(Dot(a, a)) }

// Sub returns a − b.
func Sub(a, b Value) Value { return Value{a[0] - b[0], a[1] - b[1], a[2] - b[2], a[3] - b[3]} }

// Scale returns k·a.
func Scale(k float64, a Value) Value { return Value{k * a[0], k * a[1], k * a[2], k * a[3]} }

// Mix returns a at t = 0 and b at t = 1.
func Mix(a, b Value, t float64) Value {
	return Value{a[0] + t*(b[0]-a[0]), a[1] + t*(b[1]-a[1]), a[2] + t*(b[2]-a[2]), a[3] + t*(b[3]-a[3])}
}

// AddScaled adds k·a to sum.
func AddScaled(sum *Value, k float64, a Value) {
	sum[0] += k * a[0]
	sum[1] += k * a[1]
	sum[2] += k * a[2]
	sum[3] += k * a[3]
}

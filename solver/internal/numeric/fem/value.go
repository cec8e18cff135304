package fem

import (
	"math"
	"unsafe"
)

// Value is the four channels that are solved for together. It is a struct, since the compiler keeps those
// in registers: the same sums on an array take five times as long.
type Value struct{ R, G, B, A float64 }

// Channels returns the value as an array, for a loop that is not hot.
func (v *Value) Channels() *[4]float64 { return (*[4]float64)(unsafe.Pointer(v)) }

// Array returns a copy of the channels.
func (v Value) Array() [4]float64 { return [4]float64{v.R, v.G, v.B, v.A} }

// arrays views values as the sparse solver takes them.
func arrays(values []Value) [][4]float64 {
	return unsafe.Slice((*[4]float64)(unsafe.Pointer(unsafe.SliceData(values))), len(values))
}

// Dot returns a·b.
func Dot(a, b Value) float64 { return a.R*b.R + a.G*b.G + a.B*b.B + a.A*b.A }

// Norm returns |a|.
func Norm(a Value) float64 { return math.Sqrt(Dot(a, a)) }

// Add returns a + b.
func Add(a, b Value) Value { return Value{a.R + b.R, a.G + b.G, a.B + b.B, a.A + b.A} }

// Sub returns a − b.
func Sub(a, b Value) Value { return Value{a.R - b.R, a.G - b.G, a.B - b.B, a.A - b.A} }

// Scale returns k·a.
func Scale(k float64, a Value) Value { return Value{k * a.R, k * a.G, k * a.B, k * a.A} }

// Mix returns a at t = 0 and b at t = 1.
func Mix(a, b Value, t float64) Value {
	return Value{a.R + t*(b.R-a.R), a.G + t*(b.G-a.G), a.B + t*(b.B-a.B), a.A + t*(b.A-a.A)}
}

// AddScaled adds k·a to sum.
func AddScaled(sum *Value, k float64, a Value) {
	sum.R += k * a.R
	sum.G += k * a.G
	sum.B += k * a.B
	sum.A += k * a.A
}

// Of is the inverse of Array.
func Of(a [4]float64) Value { return Value{a[0], a[1], a[2], a[3]} }

package gltf

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"
)

// Component types.
const (
	signedByte    = 5120
	unsignedByte  = 5121
	signedShort   = 5122
	unsignedShort = 5123
	unsignedInt   = 5125
	float         = 5126
)

var (
	componentBytes = map[int]int{signedByte: 1, unsignedByte: 1, signedShort: 2, unsignedShort: 2, unsignedInt: 4, float: 4}
	components     = map[string]int{"SCALAR": 1, "VEC3": 3, "VEC4": 4, "MAT4": 16}
	largest        = map[int]float64{signedByte: math.MaxInt8, unsignedByte: math.MaxUint8, signedShort: math.MaxInt16, unsignedShort: math.MaxUint16}
)

type bufferView struct{ Buffer, ByteOffset, ByteLength, ByteStride int }

// place says where numbers lie, and how they are stored.
type place struct {
	BufferView                *int
	ByteOffset, ComponentType int
}

type accessor struct {
	place
	Count      int
	Type       string
	Normalized bool
	Sparse     *struct {
		Count           int
		Indices, Values place
	}
	opened *array
}

// array is an accessor whose bounds have been checked.
type array struct {
	data                      []byte // nil if all are zero
	count, stride, kind, size int
	unit                      float64 // what 1 is stored as, if the numbers are normalized
	// The elements at the ascending indices in replaced take their values from replacements.
	replaced, replacements *array
}

// array opens an accessor, which must have the given type. It returns nil if there is no index.
func (d *document) array(index *int, kind string) (*array, error) {
	if index == nil {
		return nil, nil
	}
	a, err := item(d.Accessors, *index, "accessor")
	switch {
	case err != nil:
		return nil, err
	case a.Type != kind:
		return nil, invalidf("accessor %d is of type %.20q, not %s", *index, a.Type, kind)
	case a.opened != nil:
		return a.opened, nil
	}
	out, err := d.open(a.place, a.Count, components[kind])
	if err != nil {
		return nil, err
	}
	if s := a.Sparse; s != nil {
		s.Values.ComponentType = a.ComponentType
		if out.replaced, err = d.open(s.Indices, s.Count, 1); err != nil {
			return nil, err
		}
		if out.replacements, err = d.open(s.Values, s.Count, components[kind]); err != nil {
			return nil, err
		}
	}
	if a.Normalized {
		out.unit = largest[a.ComponentType]
	}
	a.opened = out
	return out, nil
}

func (d *document) open(p place, count, width int) (*array, error) {
	a := &array{count: count, kind: p.ComponentType, size: componentBytes[p.ComponentType]}
	if a.size == 0 || count < 0 {
		return nil, invalidf("an accessor has %d elements of component type %d", count, p.ComponentType)
	}
	if count > 3*MaxTriangles {
		return nil, errTooManyTriangles
	}
	if p.BufferView == nil || count == 0 {
		return a, nil
	}
	view, err := item(d.BufferViews, *p.BufferView, "buffer view")
	if err != nil {
		return nil, err
	}
	b, err := item(d.Buffers, view.Buffer, "buffer")
	if err != nil {
		return nil, err
	}
	data, err := b.load()
	if err != nil {
		return nil, err
	}
	const widestStride = 252
	a.stride = max(view.ByteStride, width*a.size)
	if min(view.ByteOffset, view.ByteLength, p.ByteOffset) < 0 || view.ByteLength > len(data)-view.ByteOffset ||
		a.stride > widestStride || (count-1)*a.stride+width*a.size > view.ByteLength-p.ByteOffset {
		return nil, invalidf("an accessor reaches outside buffer view %d, or that outside its buffer", *p.BufferView)
	}
	a.data = data[view.ByteOffset+p.ByteOffset:]
	return a, nil
}

// at returns component k of element i.
func (a *array) at(i, k int) float64 {
	from := a
	if r := a.replaced; r != nil {
		if j := sort.Search(r.count, func(j int) bool { return r.stored(j, 0) >= float64(i) }); j < r.count && r.stored(j, 0) == float64(i) {
			from, i = a.replacements, j
		}
	}
	if a.unit != 0 {
		return max(from.stored(i, k)/a.unit, -1)
	}
	return from.stored(i, k)
}

func (a *array) stored(i, k int) float64 {
	if a.data == nil {
		return 0
	}
	switch b := a.data[i*a.stride+k*a.size:]; a.kind {
	case signedByte:
		return float64(int8(b[0]))
	case unsignedByte:
		return float64(b[0])
	case signedShort:
		return float64(int16(le.Uint16(b)))
	case unsignedShort:
		return float64(le.Uint16(b))
	case unsignedInt:
		return float64(le.Uint32(b))
	default:
		return float64(math.Float32frombits(le.Uint32(b)))
	}
}

// vector returns zero if there is no array.
func (a *array) vector(i int) r3.Vec {
	if a == nil {
		return r3.Vec{}
	}
	return r3.Vec{X: a.at(i, 0), Y: a.at(i, 1), Z: a.at(i, 2)}
}

// element returns the first n components of element i, or nil if there is no array.
func (a *array) element(i, n int) (values []float64) {
	for k := 0; a != nil && k < n; k++ {
		values = append(values, a.at(i, k))
	}
	return values
}

// opener opens the arrays that run in step, and keeps the first error.
type opener struct {
	*document
	count int // of the first array; the others must be as long
	err   error
}

func (o *opener) next(index *int, kind string) *array {
	a, err := o.array(index, kind)
	if a != nil && o.count == 0 {
		o.count = a.count
	}
	if a != nil && (a.count < o.count || a.count == 0) {
		err = invalidf("accessor %d is too short", *index)
	}
	if o.err == nil {
		o.err = err
	}
	return a
}

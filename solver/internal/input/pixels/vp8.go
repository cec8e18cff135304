package pixels

import "math"

// vp8Step returns about the step of a key frame's coefficients, from the quantizer in its header
// (RFC 6386, section 19.2). Where segments have their own, it is their mean. The decoder reports a damaged header.
func vp8Step(frame []byte) float64 {
	const uncoded = 10 // bytes before the first partition
	h := newBoolDecoder(frame[min(uncoded, len(frame)):])
	h.literal(2) // colour space and clamping
	segments, absolute := 0.0, false
	if h.flag() {
		hasMap, hasData := h.flag(), h.flag()
		if hasData {
			absolute, segments = h.flag(), float64(h.sum(4, 7))/4
			h.sum(4, 6) // loop filters
		}
		for i := 0; hasMap && i < 3; i++ {
			if h.flag() {
				h.literal(8)
			}
		}
	}
	h.literal(10) // the loop filter
	if adjusts := h.flag(); adjusts && h.flag() {
		h.sum(8, 6)
	}
	h.literal(2) // partitions
	index := segments
	if !absolute {
		index += float64(h.literal(7))
	}
	// This follows the table of section 14.1. VP8's coefficients are twice the orthonormal ones.
	const linearUpTo, growth = 51, 1.022
	index = min(max(index, 0), 127)
	return (min(index, linearUpTo) + 4) * math.Pow(growth, max(index-linearUpTo, 0)) / 2
}

// boolDecoder is VP8's arithmetic decoder (section 7), for the header's bits, which all have even odds.
type boolDecoder struct {
	data        []byte
	read        int // bits
	value, span uint32
}

func newBoolDecoder(data []byte) *boolDecoder {
	d := &boolDecoder{data: data, span: 255}
	for range 8 {
		d.shift()
	}
	return d
}

func (d *boolDecoder) shift() {
	if d.value <<= 1; d.read/8 < len(d.data) {
		d.value |= uint32(d.data[d.read/8]>>(7-d.read%8)) & 1
	}
	d.read++
}

func (d *boolDecoder) flag() (set bool) {
	split := (d.span + 1) / 2
	if set = d.value >= split; set {
		d.value, d.span = d.value-split, d.span-split
	} else {
		d.span = split
	}
	for ; d.span < 128; d.span *= 2 {
		d.shift()
	}
	return set
}

func (d *boolDecoder) literal(bits int) (v int) {
	for range bits {
		if v *= 2; d.flag() {
			v++
		}
	}
	return v
}

// sum adds up some fields, each of which is absent or has a size of so many bits and a sign.
func (d *boolDecoder) sum(fields, bits int) (sum int) {
	for range fields {
		if d.flag() {
			size := d.literal(bits)
			sum += size * (1 - 2*d.literal(1))
		}
	}
	return sum
}

package pixels

import (
	"bytes"
	"image"
	"image/jpeg"
	"math"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/field"
)

// usualHuffmanTables returns a segment with the tables of ITU-T T.81, annex K, which the standard
// encoder writes. Motion JPEG, and so many webcams, leave them out. A file's own tables replace them.
var usualHuffmanTables = sync.OnceValue(func() []byte {
	var file bytes.Buffer
	_ = jpeg.Encode(&file, image.NewRGBA(image.Rect(0, 0, 1, 1)), nil)
	segment := file.Bytes()[bytes.Index(file.Bytes(), []byte{0xff, markerHuffman}):]
	return segment[:2+be.Uint16(segment[2:])]
})

// quantizationTables holds a JPEG's tables by their number, each row by row.
type quantizationTables [4][64]uint16

// read takes the tables of one segment (ITU-T T.81, B.2.4.1). The decoder reports a malformed one.
func (q *quantizationTables) read(body []byte) {
	for len(body) > 0 {
		size := 1 + int(body[0]>>4&1)
		steps, ok := span(body, 1, 64*size)
		if !ok {
			return
		}
		table := &q[body[0]&3]
		// The steps are stored in zigzag order: along each diagonal u + v, in alternate directions.
		for diagonal := range 15 {
			for i := max(0, diagonal-7); i <= min(7, diagonal); i++ {
				u, v := i, diagonal-i
				if diagonal%2 == 1 {
					u, v = v, u
				}
				table[8*v+u] = uint16(bigEndian(steps[:size]))
				steps = steps[size:]
			}
		}
		body = body[1+64*size:]
	}
}

// loss takes the components of the frame header.
func (q *quantizationTables) loss(components []byte) field.Loss {
	loss := field.Loss{Step: usualStep, JPEG: q.describe(components)}
	if j := loss.JPEG; j != nil {
		mean := 0.0
		for _, step := range j.Luma {
			mean += float64(step) / float64(len(j.Luma))
		}
		// Coarse steps exceed most coefficients, so the error grows only about as their root.
		loss.Step, loss.Subsampled = math.Sqrt(usualStep*mean), j.SubsampleX > 1 && j.SubsampleY > 1
	}
	return loss
}

// describe takes the components of the frame header, each an id, two sampling factors and a table's
// number. It returns nil unless they are luma alone, or with two chroma planes that are coded alike.
func (q *quantizationTables) describe(components []byte) *field.Quantization {
	if len(components) == 3 {
		return &field.Quantization{Luma: q[components[2]&3], SubsampleX: 1, SubsampleY: 1, Grey: true}
	}
	if len(components) != 9 {
		return nil
	}
	luma, blue, red := components[1:3], components[4:6], components[7:9]
	if blue[0]>>4 == 0 || blue[0]&15 == 0 || blue[0] != red[0] || q[blue[1]&3] != q[red[1]&3] {
		return nil
	}
	return &field.Quantization{
		Luma:       q[luma[1]&3],
		Chroma:     q[blue[1]&3],
		SubsampleX: int(luma[0]>>4) / int(blue[0]>>4),
		SubsampleY: int(luma[0]&15) / int(blue[0]&15),
	}
}

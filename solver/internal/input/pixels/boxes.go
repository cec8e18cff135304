package pixels

import (
	"errors"
	"fmt"
	"slices"
)

// box is one box of an ISO base media file, such as AVIF.
type box struct {
	name string
	body []byte
}

type boxes []box

func readBoxes(data []byte) (list boxes, err error) {
	const mostBoxes = 1 << 16
	for len(data) >= 8 {
		size, header := uint64(be.Uint32(data)), uint64(8)
		if size == 1 && len(data) >= 16 {
			size, header = be.Uint64(data[8:]), 16
		} else if size == 0 {
			size = uint64(len(data))
		}
		body, ok := span(data, header, size-header)
		if !ok {
			return nil, errTruncated
		}
		if list = append(list, box{string(data[4:8]), body}); len(list) > mostBoxes {
			return nil, errors.New("it has too many boxes")
		}
		data = data[size:]
	}
	return list, nil
}

// find returns the body of the first box of that name, or nil.
func (list boxes) find(name string) []byte {
	for _, b := range list {
		if b.name == name {
			return b.body
		}
	}
	return nil
}

// open returns the boxes inside the named one, which follow a header of the given size.
func (list boxes) open(name string, header int) (boxes, error) {
	body := list.find(name)
	if len(body) <= header {
		return nil, fmt.Errorf("it has no %s box", name)
	}
	return readBoxes(body[header:])
}

func (list boxes) without(name string) boxes {
	return slices.DeleteFunc(slices.Clone(list), func(b box) bool { return b.name == name })
}

// indexed picks boxes by indices that count from 1 and carry a flag in their top bit.
func (list boxes) indexed(indices []byte, size int) (picked boxes) {
	for index := range slices.Chunk(indices, size) {
		if i := int(bigEndian(index) &^ (1 << (8*size - 1))); i >= 1 && i <= len(list) {
			picked = append(picked, list[i-1])
		}
	}
	return picked
}

func bigEndian(b []byte) (n uint64) {
	for _, v := range b {
		n = n<<8 | uint64(v)
	}
	return n
}

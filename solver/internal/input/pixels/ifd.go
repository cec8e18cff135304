package pixels

import (
	"bytes"
	"encoding/binary"
	"errors"
)

// directory is one image file directory: the table of tags in a TIFF file or in EXIF data.
type directory struct {
	order   binary.ByteOrder
	data    []byte // the whole file
	entries []byte
	next    uint32 // the offset of the next directory, or 0
}

const entrySize = 12

func firstDirectory(data []byte) (directory, error) {
	if len(data) < 8 {
		return directory{}, errTruncated
	}
	d := directory{order: le, data: data}
	if data[0] == 'M' {
		d.order = be
	}
	if d.order.Uint16(data[2:]) != 42 {
		return d, errors.New("it has no TIFF header")
	}
	return d.at(d.order.Uint32(data[4:]))
}

func (d directory) at(offset uint32) (directory, error) {
	count, ok := span(d.data, offset, 2)
	if !ok {
		return d, errTruncated
	}
	if d.entries, ok = span(d.data[offset:], 2, entrySize*int(d.order.Uint16(count))); !ok {
		return d, errTruncated
	}
	d.next = 0
	if next, ok := span(d.data[offset:], 2+len(d.entries), 4); ok {
		d.next = d.order.Uint32(next)
	}
	return d, nil
}

// tagValues is the array that a tag holds.
type tagValues struct {
	order binary.ByteOrder
	bytes []byte
	size  int // of one value
}

// values returns what an entry holds, and false if that lies past the end of the file.
func (d directory) values(entry []byte) (tagValues, bool) {
	v := tagValues{order: d.order, size: 1}
	switch d.order.Uint16(entry[2:]) {
	case 3, 8:
		v.size = 2
	case 4, 9, 11, 13:
		v.size = 4
	case 5, 10, 12:
		v.size = 8
	}
	length, ok := uint64(v.size)*uint64(d.order.Uint32(entry[4:])), true
	if length <= 4 {
		v.bytes = entry[8 : 8+length]
	} else {
		v.bytes, ok = span(d.data, uint64(d.order.Uint32(entry[8:])), length)
	}
	return v, ok
}

// tag returns the values of a tag, which are none if it is absent.
func (d directory) tag(id uint16) tagValues {
	for e := d.entries; len(e) > 0; e = e[entrySize:] {
		if d.order.Uint16(e) == id {
			v, _ := d.values(e)
			return v
		}
	}
	return tagValues{size: 1}
}

func (v tagValues) len() int { return len(v.bytes) / v.size }

// at returns the whole number at index i, or 0 if there is none.
func (v tagValues) at(i int) int {
	switch {
	case i >= v.len():
		return 0
	case v.size == 1:
		return int(v.bytes[i])
	case v.size == 2:
		return int(v.order.Uint16(v.bytes[2*i:]))
	}
	return int(v.order.Uint32(v.bytes[v.size*i:]))
}

const exifPrefix = "Exif\x00\x00"

// exifOrientation takes damaged or absent EXIF data as upright, as viewers do.
func exifOrientation(exif []byte) orientation {
	d, err := firstDirectory(bytes.TrimPrefix(exif, []byte(exifPrefix)))
	if err != nil {
		return 0
	}
	return fromEXIF(d.tag(tagOrientation).at(0))
}

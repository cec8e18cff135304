package pixels

import (
	"errors"
	"io"
)

// faxReader decodes the codings of ITU-T T.4 and T.6. The Go library lacks T.4's two-dimensional
// coding, its fill bits, and TIFF's plain run lengths.
//
// A row is held as its changes: the columns at which the colour flips, starting from white.
type faxReader struct {
	packed io.ByteReader
	width  int
	bits   uint64 // the lowest count of them are unread
	count  int
	ended  error // why there are no more bytes
	err    error
}

var errFaxCode = errors.New("its fax coding is invalid")

// unpackFax fills rows of one bit a pixel, which is set in the runs that the coding calls black.
func unpackFax(block []byte, packed io.ByteReader, width, compression int, mixed bool) error {
	r := faxReader{packed: packed, width: width}
	var above, changes []int
	for rowBytes := (width + 7) / 8; len(block) > 0 && r.err == nil; block = block[rowBytes:] {
		relative := compression == compressedGroup4
		switch compression {
		case compressedRuns:
			r.skip(r.count % 8)
		case compressedGroup3:
			r.skipEndOfLine()
			if mixed {
				relative = r.peek(1) == 0
				r.skip(1)
			}
		}
		if relative {
			changes = r.relativeRow(changes[:0], above)
		} else {
			changes = r.plainRow(changes[:0])
		}
		paintRuns(block[:rowBytes], append(changes, width))
		above, changes = changes, above
	}
	return r.err
}

func paintRuns(row []byte, changes []int) {
	for i := 1; i < len(changes); i += 2 {
		for x := changes[i-1]; x < changes[i]; x++ {
			row[x/8] |= 0x80 >> (x % 8)
		}
	}
}

// peek returns the next n bits, with zeros beyond the end.
func (r *faxReader) peek(n int) int {
	for r.count < n && r.ended == nil {
		var next byte
		if next, r.ended = r.packed.ReadByte(); r.ended == nil {
			r.bits = r.bits<<8 | uint64(next)
			r.count += 8
		}
	}
	return int(r.bits << n >> r.count & (1<<n - 1))
}

func (r *faxReader) skip(n int) {
	if n > r.count {
		r.fail(r.ended)
		return
	}
	r.count -= n
}

func (r *faxReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

// skipEndOfLine passes eleven zeros and a one, and any zeros that were filled in before them.
func (r *faxReader) skipEndOfLine() {
	if r.peek(11) != 0 {
		return
	}
	for r.peek(1) == 0 && r.err == nil {
		r.skip(1)
	}
	r.skip(1)
}

func (r *faxReader) code(table *codeTable) int {
	code := table[r.peek(longestCode)]
	if code.length == 0 {
		r.fail(errFaxCode)
	}
	r.skip(int(code.length))
	return int(code.index)
}

// change appends the column at which the current run ends.
func (r *faxReader) change(changes []int, from, at int) []int {
	// A row has runs of no length only at its ends, so it cannot change much more often than it has pixels.
	if at < from || at > r.width || len(changes) > 2*r.width+2 {
		r.fail(errFaxCode)
		at = r.width
	}
	return append(changes, at)
}

// run reads the length of a run that starts at a column, and appends its end.
func (r *faxReader) run(changes []int, from int) []int {
	const terminating = 64 // the codes from this on are followed by another
	table, at := runTables()[len(changes)%2], from
	for r.err == nil && at <= r.width {
		index := r.code(table)
		if index < terminating {
			at += index
			break
		}
		at += (index - terminating + 1) * terminating
	}
	return r.change(changes, from, at)
}

func (r *faxReader) plainRow(changes []int) []int {
	for at := 0; at < r.width && r.err == nil; at = changes[len(changes)-1] {
		changes = r.run(changes, at)
	}
	return changes
}

// relativeRow reads a row that is coded by the one above. The names are those of T.4, section 4.2.1.3.
func (r *faxReader) relativeRow(changes, above []int) []int {
	changeAbove := func(i int) int {
		if i < len(above) {
			return above[i]
		}
		return r.width
	}
	for a0, passed := -1, 0; a0 < r.width && r.err == nil; {
		for changeAbove(passed) <= a0 {
			passed++
		}
		b1 := passed + (passed+len(changes))%2 // the first change beyond a0 to the other colour
		switch mode := r.code(modeTable()); mode {
		case modePass:
			a0 = changeAbove(b1 + 1)
			continue
		case modeHorizontal:
			changes = r.run(changes, max(a0, 0))
			changes = r.run(changes, changes[len(changes)-1])
		default:
			changes = r.change(changes, max(a0, 0), changeAbove(b1)+mode-modeStraightDown)
		}
		a0 = changes[len(changes)-1]
	}
	return changes
}

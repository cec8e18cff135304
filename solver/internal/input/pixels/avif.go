package pixels

import (
	"bytes"
	"errors"
	"image"
	"io"
	"math"
	"slices"

	"github.com/gen2brain/avif"
)

// inspectAVIF reads what the decoder ignores: cropping, rotation, mirroring and colour.
func inspectAVIF(f *file, data []byte) error {
	top, err := readBoxes(data)
	if err != nil {
		return err
	}
	meta, err := top.open("meta", 4)
	if err != nil {
		return err
	}
	if top.find("mdat") == nil && meta.find("idat") == nil {
		return errTruncated
	}
	properties, err := primaryProperties(meta)
	if err != nil {
		return err
	}
	f.bytesPerPixel = 16
	f.loss.Step = usualStep
	for _, p := range properties {
		f.applyProperty(p)
		if err := f.checkLimits(); err != nil {
			return err
		}
	}
	f.stream, f.decode = bytes.NewReader(data), library(decodeStillAVIF, fullRange)
	if top.find("moov") != nil {
		f.warnings, f.decode = append(f.warnings, animationWarning), library(decodeMovingAVIF, fullRange)
	}
	return nil
}

// decodeStillAVIF tells failure by the frame's duration, which is set to one second only when
// the pixels were decoded: the library returns no error for a damaged bitstream.
func decodeStillAVIF(r io.Reader) (image.Image, error) {
	all, err := avif.DecodeAll(mended(r))
	if err != nil {
		return nil, err
	}
	if len(all.Image) == 0 || all.Delay[0] != 1 {
		return nil, errors.New("its pixel data does not decode")
	}
	return all.Image[0], nil
}

func decodeMovingAVIF(r io.Reader) (image.Image, error) { return avif.Decode(mended(r)) }

// mended joins the tables of properties, in place. Early encoders wrote one for each item, which
// the decoder refuses.
func mended(r io.Reader) io.Reader {
	// The file was inspected, so an error can only be the end of the context, which load reports.
	data, _ := io.ReadAll(r)
	top, _ := readBoxes(data)
	meta, _ := top.open("meta", 4)
	group, _ := meta.open("iprp", 0)
	const header = 8 // of a box; and of a table: version, flags and number of rows
	if len(group) < 3 || slices.ContainsFunc(group[1:], func(b box) bool {
		return b.name != "ipma" || len(b.body) < header || !bytes.HasPrefix(group[1].body, b.body[:4])
	}) {
		return bytes.NewReader(data)
	}
	joined, rows := slices.Clone(group[1].body[:header]), uint32(0)
	for _, table := range group[1:] {
		joined, rows = append(joined, table.body[header:]...), rows+be.Uint32(table.body[4:])
	}
	be.PutUint32(joined[4:], rows)
	// The first table takes the room of all, so that no offset in the file changes.
	last := group[len(group)-1].body
	start, end := cap(data)-cap(group[1].body), cap(data)-cap(last)+len(last)
	be.PutUint32(data[start-header:], uint32(header+end-start))
	copy(data[start:], joined)
	return bytes.NewReader(data)
}

func (f *file) applyProperty(p box) {
	switch b := p.body; {
	case p.name == "ispe" && len(b) >= 12:
		f.canvas = image.Rect(0, 0, int(be.Uint32(b[4:])), int(be.Uint32(b[8:])))
	case p.name == "pixi" && len(b) >= 6 && b[5] > 8:
		f.bytesPerPixel = 40
	case p.name == "clap" && len(b) >= 32:
		ratio := func(i int) float64 {
			return float64(int32(be.Uint32(b[8*i:]))) / float64(max(1, be.Uint32(b[8*i+4:])))
		}
		corner := image.Pt(int(math.Round(ratio(2)+(float64(f.canvas.Dx())-ratio(0))/2)), int(math.Round(ratio(3)+(float64(f.canvas.Dy())-ratio(1))/2)))
		f.canvas = f.canvas.Intersect(image.Rect(0, 0, int(ratio(0)), int(ratio(1))).Add(corner))
	case p.name == "irot" && len(b) >= 1: // quarter turns anticlockwise
		f.orientation = fromEXIF([]int{1, 8, 3, 6}[b[0]&3])
	case p.name == "imir" && len(b) >= 1: // always after the rotation
		f.orientation ^= []orientation{flipY, flipX}[b[0]&1]
	case p.name == "colr" && matches(b, "nclx????"):
		f.setCodePoints(int(be.Uint16(b[4:])), int(be.Uint16(b[6:])))
		if matches(b, "nclx????\x00\x00") { // the planes are green, blue and red, which only lossless files use
			f.loss.Step = 0
		}
	case p.name == "av1C" && len(b) >= 3:
		const subsampledBothWays = 0x0c
		f.loss.Subsampled = b[2]&subsampledBothWays == subsampledBothWays
	case p.name == "colr" && (matches(b, "prof") || matches(b, "rICC")):
		f.profile = b[4:]
	}
}

// primaryProperties returns the properties of the main image, its size first.
func primaryProperties(meta boxes) (boxes, error) {
	group, err := meta.open("iprp", 0)
	if err != nil {
		return nil, err
	}
	all, err := group.open("ipco", 0)
	if err != nil {
		return nil, err
	}
	// Both boxes open with a version, which says whether an item's id has two bytes or four.
	idSize := func(body []byte) int { return 2 + 2*min(1, int(body[0])) }
	primary := meta.find("pitm")
	if len(primary) < 6 || len(primary) < 4+idSize(primary) {
		return nil, errors.New("it names no main image")
	}
	var own boxes
	for _, table := range group {
		if table.name != "ipma" || len(table.body) < 8 {
			continue
		}
		id, indexSize := idSize(table.body), 1+int(table.body[3]&1)
		for rows := table.body[8:]; len(rows) > id; {
			indices, ok := span(rows, id+1, int(rows[id])*indexSize)
			if !ok {
				return nil, errTruncated
			}
			if own == nil && bigEndian(rows[:id]) == bigEndian(primary[4:][:idSize(primary)]) {
				own = all.indexed(indices, indexSize)
			}
			rows = rows[id+1+len(indices):]
		}
	}
	return append(boxes{{"ispe", own.find("ispe")}}, own.without("ispe")...), nil
}

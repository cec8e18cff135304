package pixels

import (
	"bytes"
	"image"
	"slices"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// avifWith returns the boxes, with no pixels, of a 40 × 30 image with these properties: name, body, and so on.
func avifWith(properties ...string) []byte {
	box := func(name string, parts ...[]byte) []byte {
		body := slices.Concat(parts...)
		return slices.Concat(be.AppendUint32(nil, uint32(8+len(body))), []byte(name), body)
	}
	list := box("ispe", []byte("\x00\x00\x00\x00\x00\x00\x00\x28\x00\x00\x00\x1e"))
	table := []byte{0, 0, 0, 0, 0, 0, 0, 1, 0, 7, byte(1 + len(properties)/2), 1}
	for i := 0; i < len(properties); i += 2 {
		list, table = append(list, box(properties[i], []byte(properties[i+1]))...), append(table, 0x80|byte(2+i/2))
	}
	meta := box("meta", make([]byte, 4), box("pitm", []byte{0, 0, 0, 0, 0, 7}), box("iprp", box("ipco", list), box("ipma", table)))
	return slices.Concat(box("ftyp", []byte("avif\x00\x00\x00\x00mif1")), meta, box("mdat", []byte{0}))
}

func TestAVIFTransformsMatchTheirEXIFEquivalents(t *testing.T) {
	for exif, properties := range map[int][]string{
		1: nil, 2: {"imir", "\x01"}, 3: {"irot", "\x02"}, 4: {"imir", "\x00"},
		5: {"irot", "\x01", "imir", "\x00"}, 6: {"irot", "\x03"}, 7: {"irot", "\x03", "imir", "\x00"}, 8: {"irot", "\x01"},
	} {
		if f, err := inspect(avifWith(properties...)); err != nil || f.orientation != fromEXIF(exif) {
			t.Errorf("%q is not EXIF orientation %d: %+v, %v", properties, exif, f, err)
		}
	}
}

func TestAVIFCropIsAboutTheCentre(t *testing.T) {
	var crop []byte
	for _, v := range []int32{20, 1, 10, 1, -10, 1, 2, 2} {
		crop = be.AppendUint32(crop, uint32(v))
	}
	if f, err := inspect(avifWith("clap", string(crop))); err != nil || f.canvas != image.Rect(0, 11, 20, 21) {
		t.Errorf("got %+v, %v", f, err)
	}
}

func TestDamagedAVIFIsNotReadAsBlank(t *testing.T) {
	data := testenv.Read(t, testenv.Data(t, "formats", "avif-10bit-alpha.avif"))
	clear(data[bytes.Index(data, []byte("mdat"))+20:])
	_, err := Image(t.Context(), data, 64)
	wantFault(t, err, fault.Invalid, "damaged")
}

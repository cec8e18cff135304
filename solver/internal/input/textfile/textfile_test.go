package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"strings"
	"testing"
	"unicode/utf16"
)

func zipped(t *testing.T, text string) []byte {
	t.Helper()
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func TestEverySavedFormReadsTheSame(t *testing.T) {
	const text = "<a>é 😀</a>"
	wide := func(order binary.ByteOrder, s string) []byte {
		data, _ := binary.Append(nil, order, utf16.Encode([]rune(s)))
		return data
	}
	const cyrillic = `<?xml version="1.0" encoding="windows-1251"?>`
	for _, c := range []struct {
		data []byte
		want string
	}{
		{[]byte("\ufeff" + text), text},
		{wide(binary.LittleEndian, "\ufeff"+text), text},
		{wide(binary.BigEndian, "\ufeff"+text), text},
		{wide(binary.LittleEndian, text), text},
		{wide(binary.BigEndian, text), text},
		{zipped(t, "\ufeff"+text), text},
		{[]byte("\r\n <a>\xe9\x80</a>"), "\r\n <a>é€</a>"},
		{[]byte(cyrillic + "\xe9"), cyrillic + "й"},
	} {
		if got, err := UTF8(c.data, 1<<20); string(got) != c.want || err != nil || !IsMarkup(c.data) {
			t.Errorf("%q gave %q, %v", c.data, got, err)
		}
	}
}

func TestCompressedFilesAreBoundedAndWhole(t *testing.T) {
	data := zipped(t, strings.Repeat(" ", 1<<20+1))
	if _, err := UTF8(data, 1<<20); err == nil || !strings.Contains(err.Error(), "limit of 1 MB") {
		t.Errorf("past the limit: %v", err)
	}
	if _, err := UTF8(data[:len(data)-4], 2<<20); err == nil || !strings.Contains(err.Error(), "truncated") {
		t.Errorf("truncated: %v", err)
	}
}

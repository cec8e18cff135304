// Package textfile undoes the ways in which text gets saved: compression, byte-order marks and
// legacy encodings.
package textfile

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"
	"regexp"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// UTF8 returns a file, which may be gzipped, as UTF-8 with no byte-order mark. It refuses one of
// more than limit bytes. Bytes that are neither UTF-8 nor UTF-16 are read in the one-byte encoding
// that an XML declaration names, or else as Windows-1252.
func UTF8(data []byte, limit int) ([]byte, error) {
	if bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		var err error
		if data, err = gunzip(data, limit+1); err != nil {
			return nil, fault.Invalidf("the gzip file is damaged or truncated: %v", err)
		}
	}
	if len(data) > limit {
		return nil, fault.TooLargef("the file holds more than the limit of %d MB of text", limit>>20)
	}
	if order := utf16Order(data); order != nil {
		data = fromUTF16(data, order)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))
	if utf8.Valid(data) {
		return data, nil
	}
	return declaredCharmap(data).NewDecoder().Bytes(data)
}

// IsMarkup reports whether the file is gzipped, or is text that opens like XML or a JSON object.
func IsMarkup(data []byte) bool {
	if bytes.HasPrefix(data, []byte{0x1f, 0x8b}) {
		return true
	}
	for _, b := range data {
		if strings.IndexByte("\x00\xef\xbb\xbf\xfe\xff \t\r\n", b) < 0 {
			return b == '<' || b == '{'
		}
	}
	return false
}

func gunzip(data []byte, limit int) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	return io.ReadAll(io.LimitReader(r, int64(limit)))
}

// utf16Order tells UTF-16 by its mark, or by the zero byte of an opening ASCII character.
func utf16Order(data []byte) binary.ByteOrder {
	switch {
	case len(data) < 2:
		return nil
	case data[0] == 0xff && data[1] == 0xfe, data[0] != 0 && data[1] == 0:
		return binary.LittleEndian
	case data[0] == 0xfe && data[1] == 0xff, data[0] == 0 && data[1] != 0:
		return binary.BigEndian
	}
	return nil
}

func fromUTF16(data []byte, order binary.ByteOrder) []byte {
	text := make([]byte, 0, len(data)/2)
	for ; len(data) >= 2; data = data[2:] {
		r := rune(order.Uint16(data))
		if utf16.IsSurrogate(r) && len(data) >= 4 {
			if pair := utf16.DecodeRune(r, rune(order.Uint16(data[2:]))); pair != utf8.RuneError {
				r, data = pair, data[2:]
			}
		}
		text = utf8.AppendRune(text, r)
	}
	return text
}

func declaredCharmap(data []byte) *charmap.Charmap {
	declared := regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([\w-]+)`).FindSubmatch(data[:min(len(data), 200)])
	if declared == nil {
		return charmap.Windows1252
	}
	plain := strings.NewReplacer("-", "", "_", "", " ", "")
	for _, encoding := range charmap.All {
		if c, ok := encoding.(*charmap.Charmap); ok && strings.EqualFold(plain.Replace(c.String()), plain.Replace(string(declared[1]))) {
			return c
		}
	}
	return charmap.Windows1252
}

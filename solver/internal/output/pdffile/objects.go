package pdffile

import (
	"bytes"
	"compress/zlib"
	"crypto/sha256"
	"fmt"
	"sync"
)

// file is a PDF being written: numbered objects, and at the end the table of where they are (7.5).
type file struct {
	data    []byte
	offsets []int
}

// stream is a compressed stream object, with the entries of its dictionary that say what it is.
type stream struct {
	entries string
	data    []byte
}

// compressors are kept, since each holds a megabyte and a file may have thousands of small streams.
var compressors = sync.Pool{New: func() any { return zlib.NewWriter(nil) }}

func newStream(entries string, data []byte) stream {
	var packed bytes.Buffer
	w := compressors.Get().(*zlib.Writer)
	defer compressors.Put(w)
	w.Reset(&packed)
	// Writing to memory cannot fail.
	_, _ = w.Write(data)
	_ = w.Close()
	return stream{entries, packed.Bytes()}
}

func newFile() *file { return &file{data: []byte("%PDF-1.4\n%\xe2\xe3\xcf\xd3\n")} }

// add writes an object and returns its number.
func (f *file) add(format string, args ...any) int {
	f.offsets = append(f.offsets, len(f.data))
	f.data = fmt.Appendf(f.data, "%d 0 obj\n", len(f.offsets))
	f.data = append(fmt.Appendf(f.data, format, args...), "\nendobj\n"...)
	return len(f.offsets)
}

func (f *file) addStream(s stream) int {
	return f.add("<<%s/Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream", s.entries, len(s.data), s.data)
}

// finish adds a page with the given entries, and all that has to follow it.
func (f *file) finish(pageEntries string) []byte {
	page := f.add("<</Type/Page/Parent %d 0 R%s>>", len(f.offsets)+2, pageEntries)
	pages := f.add("<</Type/Pages/Kids[%d 0 R]/Count 1>>", page)
	catalog := f.add("<</Type/Catalog/Pages %d 0 R>>", pages)
	info := f.add("<</Producer(diffcurve)>>")
	table, id := len(f.data), sha256.Sum256(f.data)
	f.data = fmt.Appendf(f.data, "xref\n0 %d\n0000000000 65535 f \n", len(f.offsets)+1)
	for _, offset := range f.offsets {
		f.data = fmt.Appendf(f.data, "%010d 00000 n \n", offset)
	}
	return fmt.Appendf(f.data, "trailer\n<</Size %d/Root %d 0 R/Info %d 0 R/ID[<%x><%[4]x>]>>\nstartxref\n%d\n%%%%EOF\n",
		len(f.offsets)+1, catalog, info, id[:16], table)
}

package pixels

import (
	"context"
	"fmt"
	"io"
)

// recovering runs a library on the user's bytes. A panic there means a damaged file.
func recovering(run func() error) (err error) {
	defer func() {
		if v := recover(); v != nil {
			err = fmt.Errorf("%v", v)
		}
	}()
	return run()
}

// interruptible returns the file's stream, which fails once ctx ends. That is the only way to
// stop a decoder.
func (f *file) interruptible(ctx context.Context) io.Reader {
	if at, ok := f.stream.(io.ReaderAt); ok {
		return contextReaderAt{contextReader{ctx, f.stream}, at}
	}
	return contextReader{ctx, f.stream}
}

type contextReader struct {
	ctx    context.Context
	stream io.Reader
}

func (r contextReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.stream.Read(p)
}

// contextReaderAt saves the TIFF decoder from copying the file.
type contextReaderAt struct {
	contextReader
	at io.ReaderAt
}

func (r contextReaderAt) ReadAt(p []byte, offset int64) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, err
	}
	return r.at.ReadAt(p, offset)
}

// span returns n bytes from offset, or false if data does not hold them all.
func span[N int | uint32 | uint64](data []byte, offset, n N) ([]byte, bool) {
	size := uint64(len(data))
	if uint64(offset) > size || uint64(n) > size-uint64(offset) {
		return nil, false
	}
	return data[offset:][:n], true
}

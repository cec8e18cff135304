package pixels

import (
	"context"
	"image"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// bandRows is the number of output rows in one piece of parallel work.
const bandRows = 16

// average returns the mean of the source over each of w × h pixels. It holds only a row of the
// source at a time in floats.
func average(ctx context.Context, read rowReader, source image.Point, w, h int) *field.Raster {
	out := field.NewRaster(w, h)
	par.Ranges(h, bandRows, func(lo, hi int) {
		if source == image.Pt(w, h) {
			for y := lo; y < hi; y++ {
				read(out.Pix[y*w:][:w], 0, y)
			}
			return
		}
		row, sums := make([]pixel, source.X), make([]pixel, source.X)
		for y := lo; y < hi && ctx.Err() == nil; y++ {
			clear(sums)
			for sy := y * source.Y / h; sy*h < (y+1)*source.Y; sy++ {
				read(row, 0, sy)
				weight := coverage(y, h, sy, source.Y)
				for x := range row {
					addWeighted(&sums[x], &row[x], weight)
				}
			}
			for x := range w {
				mean := &out.Pix[y*w+x]
				for sx := x * source.X / w; sx*w < (x+1)*source.X; sx++ {
					addWeighted(mean, &sums[sx], coverage(x, w, sx, source.X))
				}
			}
			clampAll(out.Pix[y*w:][:w])
		}
	})
	return out
}

// clampAll removes rounding errors, and what a floating-point file has above white.
func clampAll(row []pixel) {
	for i := range row {
		p := &row[i]
		p[0], p[1], p[2], p[3] = unit(p[0]), unit(p[1]), unit(p[2]), unit(p[3])
	}
}

// coverage returns the share of cell i of n that cell j of m covers, where both span one length.
func coverage(i, n, j, m int) float32 {
	return float32(min((i+1)*m, (j+1)*n)-max(i*m, j*n)) / float32(m)
}

func addWeighted(sum, p *pixel, weight float32) {
	sum[0] += weight * p[0]
	sum[1] += weight * p[1]
	sum[2] += weight * p[2]
	sum[3] += weight * p[3]
}

// pick returns the source's pixel at the centre of each of w × h pixels.
func pick(read rowReader, source image.Point, w, h int) *field.Raster {
	out, row := field.NewRaster(w, h), make([]pixel, source.X)
	for y := range h {
		read(row, 0, (2*y+1)*source.Y/(2*h))
		for x := range w {
			out.Pix[y*w+x] = row[(2*x+1)*source.X/(2*w)]
		}
	}
	return out
}

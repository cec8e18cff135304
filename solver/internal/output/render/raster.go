package render

import (
	"context"
	"image"
	"math"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// tileSide, in pixels, keeps a tile's samples in the cache.
	tileSide  = 96
	maxPixels = 1 << 28
	// Shading is sampled this often each way in one of the document's pixels, but at least once and
	// at most mostDensity times in a pixel that is drawn.
	shadingSamples = 2
	mostDensity    = 8
)

// Raster draws the picture w by h pixels, blurred. Each pixel is the picture's mean over its area:
// jumps in colour are integrated exactly, and the shading between them by the midpoint rule.
// Beyond the result it needs a few megabytes a core, and with blur a third of the result again.
func (s *Solution) Raster(ctx context.Context, w, h int) (*field.Raster, error) {
	if w < 1 || h < 1 {
		return nil, fault.Invalidf("a picture cannot be %d by %d pixels", w, h)
	}
	if w > maxPixels/h {
		return nil, fault.TooLargef("a picture of %d by %d is past the limit of %d pixels", w, h, maxPixels)
	}
	out := field.NewRaster(w, h)
	c := newCanvas(s, &plane{image.Rect(0, 0, w, h), out.Pix})
	density := min(int(math.Ceil(shadingSamples/max(c.outlines.scale.X, c.outlines.scale.Y))), mostDensity)
	if s.flat {
		density = 1
	}
	err := c.eachTile(ctx, func(t *tile) {
		t.sampleColor(t.area, density)
		c.out.average(&t.samples, t.area, density)
	})
	if err == nil && s.Sigma != nil {
		err = c.blur(ctx)
	}
	if err != nil {
		return nil, err
	}
	return out, nil
}

// canvas is a picture being drawn, cut into tiles.
type canvas struct {
	*Solution
	out       *plane
	outlines  *outlines
	columns   int
	triangles [][]int32 // by tile: those that reach it or the halo that blur needs
	spare     sync.Pool // of *tile
}

// tile is one piece of the canvas and the memory to work on it.
type tile struct {
	*canvas
	area      image.Rectangle
	triangles []int32
	scanner   scanner
	samples   plane
	scratch   blurScratch
}

func newCanvas(s *Solution, out *plane) *canvas {
	w, h := out.bounds.Dx(), out.bounds.Dy()
	c := &canvas{Solution: s, out: out, outlines: newOutlines(s, w, h), columns: (w + tileSide - 1) / tileSide}
	c.triangles = make([][]int32, c.columns*((h+tileSide-1)/tileSide))
	reach := 0
	if s.Sigma != nil {
		reach = halo
	}
	for t := range int32(len(s.Space.Elements)) {
		r := c.outlines.bounds(t).Inset(-reach).Intersect(out.bounds)
		for y := r.Min.Y / tileSide; y*tileSide < r.Max.Y; y++ {
			for x := r.Min.X / tileSide; x*tileSide < r.Max.X; x++ {
				c.triangles[y*c.columns+x] = append(c.triangles[y*c.columns+x], t)
			}
		}
	}
	c.spare.New = func() any { return &tile{canvas: c, scanner: scanner{space: s.Space, outlines: c.outlines}} }
	return c
}

func (c *canvas) eachTile(ctx context.Context, work func(*tile)) error {
	par.For(len(c.triangles), func(i int) {
		if ctx.Err() != nil {
			return
		}
		t := c.spare.Get().(*tile)
		defer c.spare.Put(t)
		x, y := i%c.columns*tileSide, i/c.columns*tileSide
		t.area, t.triangles = image.Rect(x, y, x+tileSide, y+tileSide).Intersect(c.out.bounds), c.triangles[i]
		work(t)
	})
	return ctx.Err()
}

// sampleColor fills t.samples with the mean colours of density by density cells in each pixel of area.
func (t *tile) sampleColor(area image.Rectangle, density int) {
	t.samples.reset(scaled(area, density))
	t.scanner.fill(&t.samples, float64(density), t.Color, t.triangles)
	t.outlines.antialias(&t.samples, float64(density), t.triangles)
}

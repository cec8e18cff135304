package render

import (
	"context"
	"image"
	"math"
	"sync"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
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
// Beyond the result it needs a few megabytes a core, and with wide blur a third of the result again.
func (s *Solution) Raster(ctx context.Context, w, h int) (*field.Raster, error) {
	c, err := s.Canvas(ctx, w, h)
	if err != nil {
		return nil, err
	}
	out := field.NewRaster(w, h)
	whole := &plane{c.bounds, out.Pix}
	if err := c.eachTile(ctx, func(t *tile) { t.draw(whole) }); err != nil {
		return nil, err
	}
	return out, nil
}

// Canvas is a picture that is ready to be drawn, in bands of rows. It is safe for concurrent use.
type Canvas struct {
	*Solution
	bounds   image.Rectangle
	density  int
	outlines *outlines
	columns  int
	places   []place
	spare    sync.Pool // of *tile

	sigma  []fem.Value // by node, in the pixels drawn and in the first channel
	ladder ladder
}

// place is where a tile lies, and what reaches it or the halo that blur needs.
type place struct {
	area      image.Rectangle
	triangles []int32
	widest    float64 // of the sigmas, in the pixels drawn
	spreads   bool    // a wide Gaussian, here or elsewhere, takes colour from here
}

// tile is one piece of the canvas and the memory to work on it.
type tile struct {
	*Canvas
	*place
	scanner scanner
	samples plane
	scratch blurScratch
}

// Canvas prepares the picture that Raster draws, for a caller that does not need all of it at once.
func (s *Solution) Canvas(ctx context.Context, w, h int) (*Canvas, error) {
	if w < 1 || h < 1 {
		return nil, fault.Invalidf("a picture cannot be %d by %d pixels", w, h)
	}
	if w > maxPixels/h {
		return nil, fault.TooLargef("a picture of %d by %d is past the limit of %d pixels", w, h, maxPixels)
	}
	c := &Canvas{Solution: s, bounds: image.Rect(0, 0, w, h), density: 1, outlines: newOutlines(s, w, h)}
	if !s.flat {
		c.density = min(int(math.Ceil(shadingSamples/max(c.outlines.scale.X, c.outlines.scale.Y))), mostDensity)
	}
	c.spare.New = func() any { return &tile{Canvas: c, scanner: scanner{space: s.Space, outlines: c.outlines}} }
	c.findPlaces()
	if s.Sigma == nil {
		return c, ctx.Err()
	}
	return c, c.prepareBlur(ctx)
}

// BandRows is the height of a band, but for the last.
const BandRows = tileSide

// Band fills pix with the band of rows from top on, which is a multiple of BandRows.
func (c *Canvas) Band(pix [][4]float32, top int) {
	row := c.places[top/BandRows*c.columns:][:c.columns]
	dst := &plane{row[0].area.Union(row[len(row)-1].area), pix}
	for i := range row {
		c.inTile(&row[i], func(t *tile) { t.draw(dst) })
	}
}

func (c *Canvas) findPlaces() {
	c.columns = (c.bounds.Dx() + tileSide - 1) / tileSide
	c.places = make([]place, c.columns*((c.bounds.Dy()+tileSide-1)/tileSide))
	for i := range c.places {
		x, y := i%c.columns*tileSide, i/c.columns*tileSide
		c.places[i].area = image.Rect(x, y, x+tileSide, y+tileSide).Intersect(c.bounds)
	}
	reach := 0
	if c.Sigma != nil {
		reach = halo
	}
	for t, nodes := range c.Space.Elements {
		widest := 0.0
		for k := 0; k < len(nodes) && c.Sigma != nil; k++ {
			widest = max(widest, c.Sigma[nodes[k]]*c.outlines.scale.X)
		}
		c.eachPlaceIn(c.outlines.bounds(int32(t)).Inset(-reach), func(p *place) {
			p.triangles = append(p.triangles, int32(t))
			p.widest = max(p.widest, widest)
		})
	}
}

func (c *Canvas) eachPlaceIn(r image.Rectangle, visit func(*place)) {
	r = r.Intersect(c.bounds)
	for y := r.Min.Y / tileSide; y*tileSide < r.Max.Y; y++ {
		for x := r.Min.X / tileSide; x*tileSide < r.Max.X; x++ {
			visit(&c.places[y*c.columns+x])
		}
	}
}

func (c *Canvas) inTile(p *place, work func(*tile)) {
	t := c.spare.Get().(*tile)
	defer c.spare.Put(t)
	t.place = p
	work(t)
}

func (c *Canvas) eachTile(ctx context.Context, work func(*tile)) error {
	par.For(len(c.places), func(i int) {
		if ctx.Err() == nil {
			c.inTile(&c.places[i], work)
		}
	})
	return ctx.Err()
}

func (t *tile) draw(dst *plane) {
	if t.widest > 0 {
		t.drawBlurred(dst)
	} else {
		t.drawSharp(dst)
	}
}

func (t *tile) drawSharp(dst *plane) {
	t.sampleColor(t.area, t.density)
	dst.average(&t.samples, t.area, t.density)
}

// sampleColor fills t.samples with the mean colours of density by density cells in each pixel of area.
func (t *tile) sampleColor(area image.Rectangle, density int) {
	t.samples.reset(scaled(area, density))
	t.scanner.fill(&t.samples, float64(density), t.Color, t.triangles)
	t.outlines.antialias(&t.samples, float64(density), t.triangles)
}

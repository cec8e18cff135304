package enlarged

import (
	"image"
	"image/draw"
	"slices"
)

// Picture is premultiplied colour and alpha from 0 to 1, row by row.
type Picture struct {
	W, H int
	Pix  [][4]float32
}

// FromImage converts an image, at eight bits a channel.
func FromImage(img image.Image) Picture {
	size := img.Bounds().Size()
	rgba := image.NewRGBA(image.Rectangle{Max: size})
	draw.Draw(rgba, rgba.Rect, img, img.Bounds().Min, draw.Src)
	p := Picture{size.X, size.Y, make([][4]float32, size.X*size.Y)}
	for i, level := range rgba.Pix {
		p.Pix[i/4][i%4] = float32(level) / 255
	}
	return p
}

// Reduced returns the means of squares of factor × factor pixels. The factor divides both sides.
func (p Picture) Reduced(factor int) Picture {
	if factor == 1 {
		return p
	}
	out := Picture{p.W / factor, p.H / factor, make([][4]float32, len(p.Pix)/factor/factor)}
	for i, pixel := range p.Pix {
		mean := &out.Pix[i/p.W/factor*out.W+i%p.W/factor]
		for k, v := range pixel {
			mean[k] += v / float32(factor*factor)
		}
	}
	return out
}

// Opaque reports whether nothing shows through.
func (p Picture) Opaque() bool {
	return !slices.ContainsFunc(p.Pix, func(pixel [4]float32) bool { return pixel[3] < 1 })
}

// LayOnWhite makes the picture opaque, as saving it as a JPEG does.
func (p Picture) LayOnWhite() {
	for i, pixel := range p.Pix {
		for k := range pixel {
			p.Pix[i][k] += 1 - pixel[3]
		}
	}
}

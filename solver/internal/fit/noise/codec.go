package noise

import (
	"image"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

func isLossy(loss field.Loss) bool { return loss.JPEG != nil || loss.Step >= leastStep }

// restored returns a picture without its codec's errors, and the deviation that is left of them.
func restored(decoded planes, loss field.Loss) (_ planes, left float64) {
	if loss.JPEG != nil {
		j, coarseness := newJPEG(loss.JPEG), float64(loss.JPEG.Luma[0])/usualStep
		decoded.channels = decoded.channels[:len(j)]
		return j.restore(decoded, float32(coarseness)), jpegLeft * math.Sqrt(coarseness)
	}
	return likeJPEG(decoded, loss).restore(decoded, float32(loss.Step/usualMeanStep)), leftPerStep * loss.Step
}

// likeJPEG stands in for a file whose own coefficients are not known, since its codec predicts and filters
// them or the picture has been changed. It is a JPEG of the decoded pixels with the same mean step.
func likeJPEG(decoded planes, loss field.Loss) jpeg {
	if loss.WebP != nil {
		decoded = webpPlanes(loss.WebP, decoded)
	}
	j := make(jpeg, len(decoded.channels))
	par.For(len(j), func(k int) {
		span := image.Pt(1, 1)
		if loss.Subsampled && (k == 1 || k == 2) {
			span = image.Pt(2, 2)
		}
		c := emptyChannel(image.Pt(decoded.w, decoded.h), span)
		for i := 0; i < len(c.steps) && (k < 3 || loss.WebP == nil); i++ { // a WebP's alpha is exact
			frequency := float64(i%8+i/8) / 7 // 1 on average
			c.steps[i] = float32(loss.Step * (lowestStep + (1-lowestStep)*frequency))
		}
		for i := range c.blocks {
			c.blocks[i] = c.transformed(decoded.channels[k], decoded.w, decoded.h, i)
		}
		j[k] = c
	})
	return j
}

// webpPlanes returns a WebP's own samples, premultiplied by the alpha of its decoded picture.
func webpPlanes(m *image.YCbCr, decoded planes) planes {
	p := newPlanes(decoded.w, decoded.h, 3)
	p.channels = append(p.channels, decoded.channels[3:]...)
	for i := range p.channels[0] {
		scale, x, y := float32(255), i%p.w, i/p.w
		if len(p.channels) > 3 {
			scale = p.channels[3][i]
		}
		p.channels[0][i] = (float32(m.Y[m.YOffset(x, y)]) - 16) * scale / 219
		p.channels[1][i] = 128 + (float32(m.Cb[m.COffset(x, y)])-128)*scale/224
		p.channels[2][i] = 128 + (float32(m.Cr[m.COffset(x, y)])-128)*scale/224
	}
	return p
}

package pixels

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/kovidgoyal/imaging/prism/meta/icc"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const maxProfileBytes = 16 << 20

// transform turns the file's three colour values, or its four inks, into sRGB, in place.
// Both slices have four values; the second is scratch space.
type transform func(values, scratch []float64)

// toSRGB converts a raster that was already shrunk, which costs a fraction of converting the
// file's pixels and differs only at sharp edges. It reports whether there was anything to convert.
func (f *file) toSRGB(ctx context.Context, r *field.Raster, inks bool) bool {
	convert := f.transform(inks)
	if convert == nil || !inks && changesNothing(convert) {
		return false
	}
	var failed atomic.Bool
	par.Ranges(len(r.Pix), 1<<14, func(lo, hi int) {
		if ctx.Err() == nil && recovering(func() error { convert.apply(r.Pix[lo:hi], inks); return nil }) != nil {
			failed.Store(true)
		}
	})
	if failed.Load() {
		f.warnings = append(f.warnings, "the colour profile is damaged: some colours were not converted to sRGB")
	}
	return true
}

func (convert transform) apply(pixels []pixel, inks bool) {
	values, scratch := make([]float64, 4), make([]float64, 4)
	for i, p := range pixels {
		alpha := p[3]
		if inks {
			alpha = 1
		} else if alpha == 0 {
			continue
		}
		for k := range values {
			values[k] = float64(unit(p[k] / alpha))
		}
		convert(values, scratch)
		pixels[i] = premultiply(pixel{unit(float32(values[0])), unit(float32(values[1])), unit(float32(values[2]))}, alpha)
	}
}

// transform returns nil for a file that is in sRGB already.
func (f *file) transform(inks bool) (convert transform) {
	if f.profile != nil {
		err := recovering(func() (err error) {
			convert, err = profileTransform(f.profile, inks)
			return err
		})
		if err == nil {
			return convert
		}
		f.warnings = append(f.warnings, fmt.Sprintf("the colour profile was ignored: %.100v", err))
	}
	if inks {
		return plainInks
	}
	if f.space != nil {
		return f.space.transform()
	}
	return nil
}

// plainInks is the usual reading of CMYK that comes with no profile.
func plainInks(v, _ []float64) {
	for k := range 3 {
		v[k] = (1 - v[k]) * (1 - v[3])
	}
}

func profileTransform(data []byte, inks bool) (transform, error) {
	if !sizesAreSound(data) {
		return nil, errors.New("it is damaged")
	}
	profile, err := icc.DecodeProfile(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	channels := map[icc.ColorSpace]int{icc.ColorSpaceGray: 1, icc.ColorSpaceRGB: 3, icc.ColorSpaceCMYK: 4}[profile.Header.DataColorSpace]
	if channels == 0 || inks != (channels == 4) {
		return nil, errors.New("it is for another kind of image")
	}
	// The darkest ink becomes black, and colours outside sRGB are clipped, as in viewers.
	const blackPointCompensation, clamp, mapGamut, optimize = true, true, false, true
	pipeline, err := profile.CreateTransformerToSRGB(icc.PerceptualRenderingIntent, blackPointCompensation, channels, clamp, mapGamut, optimize)
	if err != nil {
		return nil, err
	}
	convert := transform(func(v, scratch []float64) { pipeline.TransformGeneral(scratch, v) })
	// A profile that fails on any colour should fail here, where it can still be ignored.
	convert.apply([]pixel{{0, 0, 0, 1}, {1, 1, 1, 1}, {0.2, 0.5, 0.7, 1}}, inks)
	return convert, nil
}

// sizesAreSound guards the profile reader, which allocates whatever the tag table, a curve or a
// lookup table claims before it looks at how much data there is.
func sizesAreSound(profile []byte) bool {
	const headerSize = 128
	if len(profile) < headerSize+4 {
		return false
	}
	table, ok := span(profile, headerSize+4, 12*uint64(be.Uint32(profile[headerSize:])))
	for ; ok && len(table) > 0; table = table[12:] {
		var tag []byte
		tag, ok = span(profile, be.Uint32(table[4:]), be.Uint32(table[8:]))
		if len(tag) >= 32 && (matches(tag, "mAB ") || matches(tag, "mBA ")) && be.Uint32(tag[24:]) != 0 {
			grid, whole := span(tag, be.Uint32(tag[24:]), 20)
			ok = whole && grid[16] != 0 // the bytes in each of its values
		}
	}
	// Curves also lie inside other tags, always at a multiple of four bytes.
	for at := headerSize; ok && at+12 <= len(profile); at += 4 {
		if matches(profile[at:], "curv\x00\x00\x00\x00") {
			_, ok = span(profile[at:], 12, 2*uint64(be.Uint32(profile[at+8:])))
		}
	}
	return ok
}

// changesNothing tells the many descriptions of sRGB itself, whose conversion would only add noise.
func changesNothing(convert transform) (same bool) {
	probes := [...]float64{0, 0.05, 0.2, 0.5, 0.8, 1}
	err := recovering(func() error {
		for i := range len(probes) * len(probes) * len(probes) {
			in := [3]float64{probes[i%len(probes)], probes[i/len(probes)%len(probes)], probes[i/len(probes)/len(probes)]}
			out := []float64{in[0], in[1], in[2], 1}
			convert(out, make([]float64, 4))
			for k := range in {
				// Rounding in a profile's matrix shows in a dark channel beside a bright one.
				if !(math.Abs(out[k]-in[k]) < 0.6/255 || math.Abs(srgbToLinear(out[k])-srgbToLinear(in[k])) < 0.001*max(in[0], in[1], in[2])) {
					return nil
				}
			}
		}
		same = true
		return nil
	})
	return same && err == nil
}

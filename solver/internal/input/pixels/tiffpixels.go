package pixels

import "math"

// reader turns the samples into pixels.
func (t *tiffSamples) reader() rowReader {
	used, top := t.colors, float32(uint64(1)<<t.bits-1)
	if t.alpha {
		used++
	}
	across, perPlane, rowBytes, palette := t.across(), t.across()*t.down(), t.rowBytes(), t.tag(tagColorMap)
	return func(row []pixel, x, y int) {
		firstBlock, offset := y/t.block.Y*across, y%t.block.Y*rowBytes
		for i := range row {
			block, column := firstBlock+(x+i)/t.block.X, (x+i)%t.block.X
			var v [5]float32
			for k := range used {
				var raw uint32
				if t.planes > 1 {
					raw = t.sample(t.blocks[k*perPlane+block][offset:], column)
				} else {
					raw = t.sample(t.blocks[block][offset:], column*t.samples+k)
				}
				if v[k] = float32(raw) / top; t.float {
					v[k] = finite(math.Float32frombits(raw))
				}
			}
			row[i] = t.pixel(v, palette)
		}
	}
}

// sample returns the sample at an index into a row.
func (t *tiffSamples) sample(row []byte, index int) uint32 {
	switch t.bits {
	case 8:
		return uint32(row[index])
	case 16:
		return uint32(t.order.Uint16(row[2*index:]))
	case 32:
		return t.order.Uint32(row[4*index:])
	}
	end := (index + 1) * t.bits
	return uint32(bigEndian(row[index*t.bits/8:(end+7)/8])) >> (-end & 7) & (1<<t.bits - 1)
}

func (t *tiffSamples) pixel(v [5]float32, palette tagValues) pixel {
	p := pixel{v[0], v[1], v[2], 1}
	switch t.photometric {
	case whiteIsZero:
		p = pixel{1 - v[0], 1 - v[0], 1 - v[0], 1}
	case blackIsZero:
		p = pixel{v[0], v[0], v[0], 1}
	case photometricPalette:
		n := palette.len() / 3
		for k := range 3 {
			p[k] = float32(palette.at(k*n+int(unit(v[0])*float32(max(n-1, 0))+0.5))) / 0xffff
		}
	case photometricYCbCr:
		p = fromYCbCr(v[0], v[1]-128.0/255, v[2]-128.0/255)
	case photometricCMYK:
		if !t.alpha {
			return pixel(v[:4])
		}
		p = pixel{(1 - v[0]) * (1 - v[3]), (1 - v[1]) * (1 - v[3]), (1 - v[2]) * (1 - v[3]), 1}
	}
	if t.premultiplied && t.colors < 4 {
		p[3] = unit(v[t.colors])
	} else if t.alpha {
		p = premultiply(p, unit(v[t.colors]))
	}
	return p
}

// finite takes the infinities and NaNs that stand for the background of a depth pass as very far.
func finite(v float32) float32 {
	const far = 1e10
	if v > -far && v < far {
		return v
	}
	return far
}

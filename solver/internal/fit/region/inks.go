package region

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// ink is a colour that a thin feature may have, and the tiles in which it is known.
type ink struct {
	color fem.Value
	tiles map[int]bool
}

// findInks makes a region of each feature that no blend explains. The pixel that misses by most goes
// first, since it is the one that its feature covers most fully.
func (m *Map) findInks() {
	var seeds []*blend
	for k := range m.blends {
		if b := &m.blends[k]; m.excess(b, fringeError) > 0 && m.mayBeDrawn(b) {
			seeds = append(seeds, b)
		}
	}
	if len(seeds) == 0 {
		return
	}
	slices.SortStableFunc(seeds, func(a, b *blend) int { return cmp.Compare(b.miss, a.miss) })
	inks := m.coreInks()
	// A pixel with nothing near it says nothing of its ink until the regions have been followed to it.
	first := max(slices.IndexFunc(seeds, func(b *blend) bool { return b.parts[0].region != unlabelled }), 0)
	for _, b := range slices.Concat(seeds[first:], seeds[:first]) {
		if m.excess(b, fringeError) <= 0 {
			continue
		}
		narrow, pixels, weight, peak := m.measureFeature(b)
		if weight < speckSigmas*m.tolerance || float64(b.miss) < ringing*m.relief(int(b.pixel)) || pixels <= longestTail && m.explainAsTail(b) {
			continue
		}
		inks = inks[max(len(inks)-2*mostKnownInks, 0):]
		color := m.inkOf(b, peak, inks, narrow && !b.ownInk)
		k := slices.IndexFunc(inks, func(k ink) bool { return distance(k.color, color) <= m.tolerance })
		if k < 0 {
			k = len(inks)
			inks = append(inks, ink{color, map[int]bool{}})
		}
		inks[k].tiles[m.tile(int(b.pixel))] = true
		m.seed(b, color)
	}
}

// explainAsTail explains a pixel by a colour that fades out beside it, as at the point of a needle, if it can.
func (m *Map) explainAsTail(b *blend) bool {
	fading := make([]source, 0, mostParts)
	m.around(int(b.pixel), 1, func(other, dx, dy int) {
		if o := m.blendAt(other); o != nil && m.isExplained(o) && o.parts[1].share > 0 && len(fading) < mostParts {
			fading = append(fading, source{region: o.parts[1].region, color: field.Widen(o.parts[1].color), distance: float64(dx*dx + dy*dy)})
		}
	})
	tail := m.explain(int(b.pixel), true, fading)
	if !m.isExplained(&tail) || tail.parts[0].share < 1-leastPeak {
		return false
	}
	*b = tail
	return true
}

// relief returns how far the pixels within blendRadius of one are from it, at most.
func (m *Map) relief(pixel int) (most float64) {
	m.around(pixel, blendRadius, func(other, _, _ int) { most = max(most, distance(m.Weighed(other), m.Weighed(pixel))) })
	return most
}

func (m *Map) addRegion(r Region) int32 {
	m.Regions = append(m.Regions, r)
	return int32(len(m.Regions) - 1)
}

// seed starts a region of one colour at a pixel, and follows it from there.
func (m *Map) seed(b *blend, color fem.Value) {
	region := m.addRegion(Region{Color: color, flat: true})
	ownInk := b.ownInk
	*b = m.explain(int(b.pixel), true, []source{{region: region, color: color, thin: true}})
	b.ownInk = ownInk
	for i := range b.parts {
		b.parts[i].thin = b.parts[i].share >= leastShare
	}
	m.follow(m.appendBlendsAround(nil, int(b.pixel)))
}

// mostKnownInks bounds the search for a known ink.
const mostKnownInks = 256

// coreInks returns the colours of the flat cores, each once.
func (m *Map) coreInks() (inks []ink) {
	inkOf := slices.Repeat([]int{-1}, len(m.Regions))
	for i, r := range m.Regions {
		if !r.flat {
			continue
		}
		inkOf[i] = slices.IndexFunc(inks, func(k ink) bool { return distance(k.color, r.Color) <= m.tolerance })
		if inkOf[i] < 0 && len(inks) < mostKnownInks {
			inkOf[i] = len(inks)
			inks = append(inks, ink{r.Color, map[int]bool{}})
		}
	}
	for i := range m.edgePixels {
		if owner := m.Owner[i]; owner >= 0 && inkOf[owner] >= 0 {
			inks[inkOf[owner]].tiles[m.tile(i)] = true
		}
	}
	return inks
}

// measureFeature looks at the unexplained pixels that are connected to a seed. It returns whether
// they are at most two across, about how many they are, the root of their summed squared misses, and the colour of
// the fullest. In noise that is a mean, since the seed itself is partly the greatest accident.
func (m *Map) measureFeature(seed *blend) (narrow bool, count int, weight float64, peak fem.Value) {
	const enough = 32 // pixels, to tell a dot or a bar from a letter
	pixels := append(make([]int, 0, enough+8), int(seed.pixel))
	var bounds image.Rectangle
	fullest := 0.0
	for next := 0; next < len(pixels) && next < enough; next++ {
		x, y, b := pixels[next]%m.W, pixels[next]/m.W, m.blendAt(pixels[next])
		if b.miss > seed.miss/2 {
			bounds = bounds.Union(image.Rect(x, y, x+1, y+1))
		}
		if float64(seed.miss-b.miss) <= peakSigmas*m.noise && (b == seed || b.miss > seed.miss/2 && b.miss < seed.miss) {
			fullest++
			peak = fem.Mix(peak, m.Weighed(pixels[next]), 1/fullest)
		}
		weight += float64(b.miss * b.miss)
		m.around(pixels[next], 1, func(other, _, _ int) {
			if o := m.blendAt(other); o != nil && m.excess(o, fringeError) > 0 && !slices.Contains(pixels, other) {
				pixels = append(pixels, other)
			}
		})
	}
	return min(bounds.Dx(), bounds.Dy()) <= 2, len(pixels), math.Sqrt(weight), peak
}

// inkOf returns the colour that a seed's feature most nearly shows in full over what lies round it: a known ink,
// that of a region nearby, or else its own.
func (m *Map) inkOf(seed *blend, color fem.Value, inks []ink, narrow bool) (best fem.Value) {
	fullest := float64(faintShare)
	best = color
	consider := func(ink fem.Value, near func(tiles int) bool) {
		for _, ground := range seed.parts {
			ray, offset := fem.Sub(ink, field.Widen(ground.color)), fem.Sub(color, field.Widen(ground.color))
			share := fem.Dot(offset, ray) / fem.Dot(ray, ray)
			if distance(ink, color) <= m.tolerance {
				share, ray = 1, offset
			} else if ground.share == 0 || ground.region == unlabelled {
				continue
			}
			onRay := distance(offset, fem.Scale(share, ray)) <= roundingTolerance+m.noise+float64(seed.slack)+blendError/2*fem.Norm(offset)
			if share > fullest && share <= 1 && onRay && (share == 1 || share >= solidShare && near(solidReach) || narrow && near(inkReach)) {
				best, fullest = ink, share
			}
		}
	}
	for _, k := range inks {
		consider(k.color, func(tiles int) (near bool) {
			m.tileGrid().around(m.tile(int(seed.pixel)), tiles, func(tile, _, _ int) { near = near || k.tiles[tile] })
			return near
		})
	}
	var last [4]float32
	m.around(int(seed.pixel), groundReach, func(other, _, _ int) {
		if m.Owner[other] >= 0 && m.Pix[other] != last {
			last = m.Pix[other]
			consider(m.Weighed(other), func(int) bool { return true })
		}
	})
	return best
}

package region

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// ink is a colour that a thin feature may have, and the pixels at which it is known.
type ink struct {
	color  fem.Value
	places []image.Point
}

// findInks makes a region of each feature that no blend explains. The pixel that misses by most goes
// first, since it is the one that its feature covers most fully.
func (m *Map) findInks() {
	var seeds []*blend
	for k := range m.blends {
		if b := &m.blends[k]; m.excess(b, fringeError) > 0 {
			seeds = append(seeds, b)
		}
	}
	slices.SortStableFunc(seeds, func(a, b *blend) int { return cmp.Compare(b.miss, a.miss) })
	inks := m.coreInks()
	fresh := make([]int, m.tiles()) // colours, by tile
	// A pixel with nothing near it says nothing of its ink until the regions have been followed to it.
	first := max(slices.IndexFunc(seeds, func(b *blend) bool { return b.parts[0].region != unlabelled }), 0)
	for _, b := range slices.Concat(seeds[first:], seeds[:first]) {
		if m.excess(b, fringeError) <= 0 {
			continue
		}
		at, tile := image.Pt(int(b.pixel)%m.W, int(b.pixel)/m.W), m.tile(int(b.pixel))
		if fresh[tile] > mostInks {
			*b = blend{pixel: b.pixel, parts: [mostParts]part{{region: m.textureAt(int(b.pixel)), share: 1}}}
			continue
		}
		narrow, weight := m.measureFeature(b)
		if weight < speckSigmas*m.tolerance || float64(b.miss) < ringing*m.relief(int(b.pixel)) {
			continue
		}
		k := m.knownInk(inks, b, at, narrow)
		if k < 0 {
			k = len(inks)
			inks = append(inks, ink{color: m.Weighed(int(b.pixel))})
			fresh[tile]++
		}
		inks[k].places = append(inks[k].places, at)
		m.seed(b, inks[k].color)
	}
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
	*b = m.explain(int(b.pixel), true, []source{{region: region, color: color, thin: true}})
	for i := range b.parts {
		b.parts[i].thin = b.parts[i].share >= leastShare
	}
	m.follow(m.appendBlendsAround(nil, int(b.pixel)))
}

// mostKnownInks bounds the search for a known ink.
const mostKnownInks = 256

// coreInks returns the colours of the cores, each once.
func (m *Map) coreInks() (inks []ink) {
	inkOf := make([]int, len(m.Regions))
	for i, r := range m.Regions {
		inkOf[i] = slices.IndexFunc(inks, func(k ink) bool { return distance(k.color, r.Color) <= m.tolerance })
		if inkOf[i] < 0 && len(inks) < mostKnownInks {
			inkOf[i] = len(inks)
			inks = append(inks, ink{color: r.Color})
		}
	}
	for i, owner := range m.Owner {
		if owner >= 0 && inkOf[owner] >= 0 {
			inks[inkOf[owner]].places = append(inks[inkOf[owner]].places, image.Pt(i%m.W, i/m.W))
			inkOf[owner] = -1
		}
	}
	return inks
}

// measureFeature looks at the unexplained pixels that are connected to a seed. It returns whether
// they are at most two across, and the root of their summed squared misses.
func (m *Map) measureFeature(seed *blend) (narrow bool, weight float64) {
	const enough = 32 // pixels, to tell a dot or a bar from a letter
	pixels := append(make([]int, 0, enough+8), int(seed.pixel))
	var bounds image.Rectangle
	for next := 0; next < len(pixels) && next < enough; next++ {
		x, y, b := pixels[next]%m.W, pixels[next]/m.W, m.blendAt(pixels[next])
		if b.miss > seed.miss/2 {
			bounds = bounds.Union(image.Rect(x, y, x+1, y+1))
		}
		weight += float64(b.miss * b.miss)
		m.around(pixels[next], 1, func(other, _, _ int) {
			if o := m.blendAt(other); o != nil && m.excess(o, fringeError) > 0 && !slices.Contains(pixels, other) {
				pixels = append(pixels, other)
			}
		})
	}
	return min(bounds.Dx(), bounds.Dy()) <= 2, math.Sqrt(weight)
}

// knownInk returns the ink that a seed most nearly shows in full over what lies round it, or −1.
func (m *Map) knownInk(inks []ink, seed *blend, at image.Point, narrow bool) int {
	color, best, fullest := m.Weighed(int(seed.pixel)), -1, 0.0
	for k := max(len(inks)-2*mostKnownInks, 0); k < len(inks); k++ {
		if distance(inks[k].color, color) <= m.tolerance {
			return k
		}
		for _, ground := range seed.parts {
			ray, offset := fem.Sub(inks[k].color, field.Widen(ground.color)), fem.Sub(color, field.Widen(ground.color))
			share := fem.Dot(offset, ray) / fem.Dot(ray, ray)
			if ground.share == 0 || ground.region == unlabelled || !(share > max(fullest, faintShare) && share <= 1) ||
				distance(offset, fem.Scale(share, ray)) > m.tolerance+float64(seed.slack)+blendError/2*fem.Norm(offset) {
				continue
			}
			near := func(p image.Point) bool { return max(abs(p.X-at.X), abs(p.Y-at.Y)) <= inkReach }
			if share >= solidShare || narrow && slices.ContainsFunc(inks[k].places, near) {
				best, fullest = k, share
			}
		}
	}
	return best
}

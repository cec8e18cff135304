package region

import (
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// dropFaintTrails takes back the long stretches along which a colour was followed as a line well under a
// pixel wide. Such a line is far more likely a wider one of a lighter colour, like a table's grey rules
// in their black frame.
func (m *Map) dropFaintTrails(followed []*blend) {
	if len(followed) < longestTrail {
		return
	}
	faint := map[int32]bool{}
	for _, b := range followed {
		faint[b.pixel] = m.isFaint(b)
	}
	var trail []*blend
	for _, start := range followed {
		if !faint[start.pixel] {
			continue
		}
		faint[start.pixel] = false
		trail = append(trail[:0], start)
		for next := 0; next < len(trail); next++ {
			m.around(int(trail[next].pixel), 1, func(other, _, _ int) {
				if faint[int32(other)] {
					faint[int32(other)] = false
					trail = append(trail, m.blendAt(other))
				}
			})
		}
		for i := 0; i < len(trail) && len(trail) >= longestTrail; i++ {
			*trail[i] = m.explain(int(trail[i].pixel), false, nil)
			trail[i].ownInk = true
		}
	}
}

// isFaint reports whether a pixel has a thin part that nowhere near it shows a pixel's width.
func (m *Map) isFaint(b *blend) bool {
	const strayShare = 1.0 / 8 // of the middle pixel's, which a filter wider than a pixel puts in a third
	if !m.isInner(int(b.pixel)) {
		return false
	}
	for _, p := range b.parts {
		if !p.thin || p.share >= trailShare {
			continue
		}
		faint, color := true, field.Widen(p.color)
		m.around(int(b.pixel), 1, func(other, _, _ int) {
			faint = faint && m.shareLike(other, color) < trailShare
		})
		m.around(int(b.pixel), 1, func(other, _, _ int) {
			if !faint {
				return
			}
			share := m.shareLike(other, color)
			for _, stride := range [2]int{1, m.W} {
				// A line may straddle two pixels, but one that reaches into three fills the middle one.
				before, after := m.shareLike(other-stride, color), m.shareLike(other+stride, color)
				straddles := share+max(before, after) >= solidShare && min(before, after) < strayShare*share
				faint = faint && !straddles
			}
		})
		if faint {
			return true
		}
	}
	return false
}

// shareLike returns how much of a pixel has about a colour, in whichever regions.
func (m *Map) shareLike(pixel int, color fem.Value) (share float32) {
	b := m.blendAt(pixel)
	if b == nil {
		b = &blend{parts: [mostParts]part{{share: 1, color: field.Narrow(m.Weighed(pixel))}}}
	}
	for _, p := range b.parts {
		if distance(field.Widen(p.color), color) <= speckJump {
			share += p.share
		}
	}
	return share
}

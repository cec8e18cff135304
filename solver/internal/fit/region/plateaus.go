package region

import (
	"cmp"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

// A thin line is first followed in the ink of whatever it touches, since a narrower line of a stronger ink gives
// much the same pixels. Its true ink shows where its profile has a flat top, a plateau: there it fills pixels.

// plateau is an ink that fills some pixels of thin lines on a ground.
type plateau struct {
	ink, ground source
	pixels      []int
}

func (p *plateau) contrast() float64 { return distance(p.ink.color, p.ground.color) }

// inkOf returns the part of a blend that differs most from the ground.
func (p *plateau) inkOf(b *blend) *part {
	apart := func(q *part) float64 { return distance(field.Widen(q.color), p.ground.color) }
	best := &b.parts[0]
	for k := 1; k < mostParts && b.parts[k].share > 0; k++ {
		if apart(&b.parts[k]) > apart(best) {
			best = &b.parts[k]
		}
	}
	return best
}

// correctInks gives each thin line the weakest ink that fills any of its pixels and can explain the rest.
func (m *Map) correctInks() {
	if m.noise > 0 {
		return // which makes several inks of one
	}
	plateaus := m.plateaus()
	if len(plateaus) == 0 {
		return
	}
	networks := m.networks()
	for _, p := range plateaus {
		p.ink.region = m.addRegion(Region{Color: p.ink.color, flat: true, plateau: true})
		// A stretch between two crossings may be too short for a plateau of its own.
		starts, joined := p.pixels, map[int32]bool{}
		for _, pixel := range p.pixels {
			joined[networks.Root(-1-m.Owner[pixel])] = true
		}
		for k, near := 0, (1-solidShare)*p.contrast(); k < len(m.blends); k++ {
			if b := &m.blends[k]; distance(m.Weighed(int(b.pixel)), p.ink.color) <= near && joined[networks.Root(int32(k))] && m.isFaint(b) {
				starts = append(starts, int(b.pixel))
			}
		}
		m.spread(&p, starts)
	}
}

// networks returns which blends are connected.
func (m *Map) networks() disjoint.Sets {
	sets := disjoint.New(len(m.blends))
	for k := range m.blends {
		m.beside(int(m.blends[k].pixel), func(other int) {
			if m.Owner[other] < 0 {
				sets.Join(int32(k), -1-m.Owner[other])
			}
		})
	}
	return sets
}

// plateaus returns the inks that are known to fill pixels of thin lines, the strongest first.
func (m *Map) plateaus() (found []plateau) {
	for k := range m.blends {
		b := &m.blends[k]
		pixel := int(b.pixel)
		if !b.parts[0].thin && !b.parts[1].thin || !m.isInner(pixel) {
			continue
		}
		// A line that was too faint for its neighbour's ink has shown its own.
		color := m.Weighed(pixel)
		if b.ownInk && b.parts[0].thin && b.parts[0].share > 1-blendError {
			color = field.Widen(b.parts[0].color)
		} else if !m.isPlateau(pixel, 1, m.W) && !m.isPlateau(pixel, m.W, 1) {
			continue
		}
		if i := slices.IndexFunc(found, func(p plateau) bool { return distance(p.ink.color, color) <= m.tolerance }); i >= 0 {
			found[i].pixels = append(found[i].pixels, pixel)
		} else if len(found) < mostKnownInks {
			found = append(found, plateau{ink: source{color: color, thin: true}, pixels: []int{pixel}})
		}
	}
	found = slices.DeleteFunc(found, func(p plateau) bool { return len(p.pixels) < leastPlateau })
	for i := range found {
		found[i].ground = m.usualSource(found[i].pixels)
	}
	// The gap between two lines has a flat top too.
	found = slices.DeleteFunc(found, func(p plateau) bool { return p.ground.region == unlabelled || p.contrast() <= m.tolerance })
	// A line of about a pixel has round tops that are just short of its ink.
	all := slices.Clone(found)
	found = slices.DeleteFunc(found, func(p plateau) bool {
		return slices.ContainsFunc(all, func(q plateau) bool {
			onRay := distance(p.ink.color, fem.Mix(q.ground.color, q.ink.color, min(p.contrast()/q.contrast(), 1))) <= m.tolerance
			return len(q.pixels) > len(p.pixels) && distance(p.ink.color, q.ink.color) < (1-solidShare)*q.contrast() && onRay
		})
	})
	slices.SortStableFunc(found, func(a, b plateau) int { return cmp.Compare(b.contrast(), a.contrast()) })
	return found
}

// usualSource returns the pure colour that is near most of some pixels.
func (m *Map) usualSource(pixels []int) source {
	usual, votes := source{region: unlabelled}, map[int32]int{}
	var room [mostSources]source
	for _, pixel := range pixels {
		for _, s := range m.sources(room[:0], pixel, false) {
			if votes[s.region]++; votes[s.region] > votes[usual.region] {
				usual = s
			}
		}
	}
	return usual
}

// isPlateau reports whether a pixel and the next along a line are alike although the line moves across, from one
// of their flanks to the other. Only full coverage stays the same then.
func (m *Map) isPlateau(pixel, along, across int) bool {
	if float64(m.Apart(pixel, pixel+along)) > m.tolerance*m.tolerance/4 {
		return false
	}
	flank := func(side int) (rise, height fem.Value) {
		first, second := m.Weighed(pixel+side), m.Weighed(pixel+along+side)
		return fem.Sub(second, first), fem.Sub(m.Weighed(pixel), fem.Mix(first, second, 0.5))
	}
	rise, height := flank(-across)
	otherRise, otherHeight := flank(across)
	least := 4 * m.tolerance * m.tolerance // twice the tolerance on each flank
	return fem.Dot(rise, otherRise) < -least && fem.Dot(height, otherHeight) > least
}

// spread puts an ink in the place of others, from some pixels on, for as long as it also explains their neighbours.
func (m *Map) spread(p *plateau, queue []int) {
	type trial struct {
		blend
		fits, done bool
	}
	trials := map[int]*trial{}
	try := func(b *blend) *trial {
		t := trials[int(b.pixel)]
		if t == nil {
			given, ink := append(make([]source, 0, mostParts+1), p.ink), p.inkOf(b)
			for k := range b.parts {
				q, color := &b.parts[k], field.Widen(b.parts[k].color)
				if q.share > 0 && q.region != unlabelled && (q != ink || distance(color, p.ground.color) <= m.tolerance) {
					given = append(given, source{region: q.region, color: color, distance: 1})
				}
			}
			t = &trial{blend: m.explain(int(b.pixel), false, given)}
			// A pixel that its present ink fills leaves no doubt.
			worse := float64(t.miss-b.miss) - m.tolerance
			t.fits = worse <= 0 || worse <= blendError*p.contrast() && b.parts[1].share > 0
			trials[int(b.pixel)] = t
		}
		return t
	}
	for next, starts := 0, len(queue); next < len(queue); next++ {
		b := m.blendAt(queue[next])
		t, old := try(b), *p.inkOf(b)
		k := slices.IndexFunc(t.parts[:], func(q part) bool { return q.region == p.ink.region })
		if t.done || !t.fits || k < 0 {
			continue
		}
		onward, gain := true, float32(0)
		m.around(queue[next], 1, func(other, _, _ int) {
			if o := m.blendAt(other); o != nil {
				onward, gain = onward && try(o).fits, max(gain, o.miss-try(o).miss)
			} else if m.Owner[other] == old.region && distance(m.Weighed(other), p.ground.color) > p.contrast()/2 {
				onward = false
			}
		})
		// A weaker ink that explains as much stays. Beside a stronger one, this takes only the pixels that it would mostly cover.
		weaker, share := old.thin && distance(field.Widen(old.color), p.ground.color) < solidShare*p.contrast(), t.parts[k].share
		if next < starts && !onward || next >= starts && (weaker && float64(gain) <= m.tolerance || !onward && share < 0.5) {
			continue
		}
		t.parts[k].thin, t.done = share >= leastShare, true
		if *b = t.blend; onward && share >= leastShare {
			queue = m.appendBlendsAround(queue, queue[next])
		}
	}
}

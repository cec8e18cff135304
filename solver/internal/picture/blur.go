package picture

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/geom"
)

// blurLayer is a blurred copy of the cells, shown through a mask.
//
// A harmonic function equals its own Gaussian blur. So away from the curves a blurred copy melts the
// cells' facets and changes nothing else.
type blurLayer struct {
	sigma float64
	// A layer that melts shows everywhere but along its guards and those of the narrower layers.
	melts  bool
	guards []byte
	// region is where the document's own blur is nearer to this layer's than to the last one's.
	region []byte
}

const (
	leastSigma = 0.35 // of the document's blur, to be worth a layer
	widestRung = 64
)

// meltSigmas are rungs of the ladder 0.5, 1, 2, ….
var meltSigmas = func() (s []float64) {
	for b, v := int(float64(10)), 0.5; b > 0; b, v = b/2, v*2 {
		if b%2 == 1 {
			s = append(s, v)
		}
	}
	return s
}()

// guardWidth is the width of a guard's stroke, in sigmas.
var guardWidth = float64(4.6)

func (d *drawing) blurLayers() (layers []blurLayer) {
	var guards [][]byte
	if slices.ContainsFunc(d.borders, func(b border) bool { return b.soft() }) {
		guards = d.guards()
	}
	sigmas := d.sigmaAtPoints()
	for sigma := 0.5; sigma <= widestRung; sigma *= 2 {
		l := blurLayer{sigma: sigma}
		if i := slices.Index(meltSigmas, sigma); i >= 0 && guards != nil {
			l.melts, l.guards = true, guards[i]
		}
		if sigmas != nil {
			l.region = d.regionAbove(sigmas, sigma/math.Sqrt2, 3*sigma)
		}
		if l.melts || l.region != nil {
			layers = append(layers, l)
		}
	}
	return layers
}

var harm = float64(2) / 255

// firstHarmed returns the first melting layer that would visibly change a wall. A blur moves the
// colour by half of a jump, and by sigma/sqrt(2π) times a crease.
func firstHarmed(c contrast) int {
	for i, sigma := range meltSigmas {
		if c.jump > visibleJump || 0.4*sigma*c.crease > harm*math.Pow(sigma, float64(0)) {
			return i
		}
	}
	return len(meltSigmas)
}

// guards returns, for each melting layer, the lines that it is the first to keep away from.
func (d *drawing) guards() [][]byte {
	paths := make([]pathWriter, len(meltSigmas))
	add := func(layer int, line geom.Polyline) {
		line = simplify(line, func(_ geom.Polyline, farthest float64) bool { return farthest < 0.4*meltSigmas[layer] })
		for k, p := range line {
			line[k] = roundTo(p, unitsPerPixel)
		}
		paths[layer].stroked = true
		paths[layer].moveTo(line[0])
		paths[layer].linesTo(line[1:])
	}
	for _, run := range d.wallRuns() {
		// A guard bridges short gaps, which its round ends would cover anyway.
		needs := make([]int, len(run.line)-1)
		for k, wall := range run.walls {
			needs[k] = firstHarmed(d.contrasts[wall])
		}
		arcs := run.line.Arcs()
		for layer, sigma := range meltSigmas {
			for from := 0; from < len(needs); from++ {
				if needs[from] != layer {
					continue
				}
				to := from + 1
				for k := to; k < len(needs) && arcs[k]-arcs[to] < 2*guardWidth*sigma; k++ {
					if needs[k] == layer {
						to = k + 1
					}
				}
				add(layer, run.line[from:to+1])
				for ; from < to; from++ {
					needs[from] = min(needs[from], layer)
				}
			}
		}
	}
	for i := range d.borders {
		if b := &d.borders[i]; b.soft() && (d.cells[b.left].tier == opaque) != (d.cells[b.right].tier == opaque) {
			add(0, b.line)
		}
	}
	data := make([][]byte, len(paths))
	for i := range paths {
		data[i] = paths[i].finish()
	}
	return data
}

// wallRun is walls end to end along a curve.
type wallRun struct {
	walls []int
	line  geom.Polyline
}

func (d *drawing) wallRuns() (runs []wallRun) {
	type stretch struct {
		wall     int
		curve    int32
		start    float64
		from, to int32
	}
	var stretches []stretch
	for i, arc := range d.Arcs {
		w := d.Space.Walls[i]
		if arc.From > arc.To {
			w.From, w.To = w.To, w.From
		}
		stretches = append(stretches, stretch{i, arc.Curve, min(arc.From, arc.To), w.From, w.To})
	}
	slices.SortFunc(stretches, func(a, b stretch) int {
		return cmp.Or(cmp.Compare(a.curve, b.curve), cmp.Compare(a.start, b.start), a.wall-b.wall)
	})
	stretches = slices.CompactFunc(stretches, func(a, b stretch) bool { return a.from == b.from && a.to == b.to })
	for i, s := range stretches {
		if i == 0 || stretches[i-1].to != s.from {
			runs = append(runs, wallRun{line: geom.Polyline{d.points[s.from]}})
		}
		run := &runs[len(runs)-1]
		run.walls, run.line = append(run.walls, s.wall), append(run.line, d.points[s.to])
	}
	return runs
}

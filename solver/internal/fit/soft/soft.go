// Package soft fits the blur along boundaries, so that an edge which is soft in the input stays soft.
//
// Blurring a jump J by σ adds J·(Φ(d/σ) − step(d)) at a distance d to its left. The optimizer knows only
// sharp pictures, so that term is taken off the input instead, and the sharp picture is fitted to what is
// left. In turn with that, σ takes Gauss–Newton steps on the same residual.
package soft

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// Widths are standard deviations, in pixels.
const (
	// Crisp is the width below which a blur is no more than the pixels' own.
	Crisp = 0.3
	// Least keeps a width from zero, where the picture does not depend on it.
	Least = 0.15
	// pixelVariance is that of a pixel's box filter.
	pixelVariance = 1.0 / 12
	// tail is how many widths a blur reaches.
	tail = 2.6
	// flank is how much further the residual is looked at, to tell a wider blur from a greater jump.
	flank = 1.5
	// jumpInertia allows for the picture beyond that, which holds the jump where it is.
	jumpInertia = 3
	// window is the length of boundary to each side over which one width is fitted.
	window = 20
	// First is the width with which a boundary that may be soft starts.
	First = 0.4
)

// erfSteps is how many entries of bell there are for each deviation.
const erfSteps = 64

// bell tabulates Φ(z) − ½ and φ(z), out to where they are ½ and 0 to five places.
var bell = func() (table [5*erfSteps + 2]struct{ area, height float64 }) {
	for i := range table {
		z := float64(i) / erfSteps
		table[i].area, table[i].height = math.Erf(z/math.Sqrt2)/2, math.Exp(-z*z/2)/math.Sqrt(2*math.Pi)
	}
	return table
}()

// excess returns what a blur adds to a unit jump at a distance to its left, and its derivative by the width.
// rounding is what it adds to a kink |distance|/2.
func excess(distance, width float64) (value, byWidth, rounding float64) {
	inverse := 1 / math.Sqrt(width*width+pixelVariance)
	z := distance * inverse
	at := geom.Clamp(math.Abs(z), 0, 5) * erfSteps
	below, above, t := bell[int(at)], bell[int(at)+1], at-float64(int(at))
	area, height := below.area+t*(above.area-below.area), below.height+t*(above.height-below.height)
	// A Gaussian with a pixel's variance is not quite its box, so the first traces of blur fade in.
	value = geom.Clamp(width*(1/Crisp), 0, 1) * (math.Copysign(area, z) - geom.Clamp(distance, -0.5, 0.5))
	return value, -z * height * width * inverse * inverse, (height - math.Abs(z)*(0.5-area)) * (1/inverse - math.Sqrt(pixelVariance))
}

// widthAt returns that of the blur at a distance to the left of a place between two nodes.
func widthAt(a, b *network.Node, along, distance float64) float64 {
	width, spread := a.Blur+along*(b.Blur-a.Blur), a.Spread[0]+along*(b.Spread[0]-a.Spread[0])
	if distance < 0 {
		spread = -a.Spread[1] - along*(b.Spread[1]-a.Spread[1])
	}
	return geom.Clamp(width+spread*distance, 0, 2*width)
}

// band calls visit for each pixel within a reach of segment i, between the bisectors at its ends, with
// how far along the segment it is and how far to the left. With a stride of 2 it takes them like a chessboard's.
func band(c *network.Curve, i int, reach float64, w, h, stride int, visit func(x, y int, along, distance float64)) {
	a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
	left, first, last := b.Sub(a).Left().Unit(), c.Normal(i), c.Normal(i+1)
	wide, tall := reach*max(math.Abs(first.X), math.Abs(last.X), math.Abs(left.X)), reach*max(math.Abs(first.Y), math.Abs(last.Y), math.Abs(left.Y))
	x0, x1 := max(int(min(a.X, b.X)-wide), 0), min(int(max(a.X, b.X)+wide), w-1)
	y0, y1 := max(int(min(a.Y, b.Y)-tall), 0), min(int(max(a.Y, b.Y)+tall), h-1)
	for y := y0; y <= y1; y++ {
		for x := x0 + (x0+y)&(stride-1); x <= x1; x += stride {
			p := geom.Pt(float64(x), float64(y)).Add(fem.Centre)
			past, before, distance := first.Cross(p.Sub(a)), -last.Cross(p.Sub(b)), left.Dot(p.Sub(a))
			if past >= 0 && before > 0 && math.Abs(distance) < reach {
				visit(x, y, past/(past+before), distance)
			}
		}
	}
}

// Has reports whether a curve is a boundary whose blur is fitted.
func Has(c *network.Curve) bool { return c.Kind == curvedoc.Boundary && c.Nodes[0].Blur > 0 }

// Sharpener keeps a target at the input less what the blur along a network's boundaries accounts for.
type Sharpener struct {
	// Target is that of Input, until the first Update that finds a blur.
	Target *misfit.Target
	Input  *field.Raster

	sharp   *field.Raster
	changed []int32 // the pixels at which that is not the input, some more than once
}

// Update changes the target for a network as it is now.
func (s *Sharpener) Update(net *network.Network) {
	if s.sharp == nil {
		if !slices.ContainsFunc(net.Curves, Has) {
			return
		}
		s.sharp = &field.Raster{W: s.Input.W, H: s.Input.H, Pix: slices.Clone(s.Input.Pix)}
		s.Target.Field = s.sharp
	}
	for _, pixel := range s.changed {
		s.sharp.Pix[pixel] = s.Input.Pix[pixel]
	}
	s.Target.Refresh(s.sharp, s.changed)
	s.changed = s.changed[:0]
	for _, c := range net.Curves {
		if !Has(c) {
			continue
		}
		for i := range len(c.Nodes) - 1 {
			a, b := &c.Nodes[i], &c.Nodes[i+1]
			from, to := fem.Sub(a.Left, a.Right), fem.Sub(b.Left, b.Right)
			band(c, i, tail*max(a.Blur, b.Blur)+0.5, s.sharp.W, s.sharp.H, 1, func(x, y int, along, distance float64) {
				value, _, rounding := excess(distance, widthAt(a, b, along, distance))
				pixel := &s.sharp.Pix[y*s.sharp.W+x]
				field.Set(pixel, fem.Sub(field.Widen(*pixel), fem.Add(fem.Scale(value, fem.Mix(from, to, along)), fem.Scale(rounding, fem.Mix(a.Kink, b.Kink, along)))))
				s.changed = append(s.changed, int32(y*s.sharp.W+x))
			})
		}
	}
	s.Target.Refresh(s.sharp, s.changed)
}

// normal holds a node's normal equations in its width and in its jump's size, which would change with it.
type normal struct{ ww, wj, jj, wr, jr float64 }

func (n *normal) add(weight float64, o *normal) {
	n.ww += weight * o.ww
	n.wj += weight * o.wj
	n.jj += weight * o.jj
	n.wr += weight * o.wr
	n.jr += weight * o.jr
}

// Refit takes a step on the widths of an evaluated model's boundaries, whose target was sharpened for them.
// No width exceeds widest. The document's blur fades to nothing at the rim, so none reaches that either.
// The kinks are then to be measured again.
func Refit(m *misfit.Model, widest float64) {
	rim := m.Network.Rim().Index()
	par.For(len(m.Chains), func(i int) {
		chain := &m.Chains[i]
		c := chain.Curve
		if !Has(c) || c.Fixed {
			return
		}
		sums := make([]normal, len(c.Nodes))
		for k := range len(c.Nodes) - 1 {
			a, b, segment := &c.Nodes[k], &c.Nodes[k+1], &m.Segments[chain.First+k]
			reach := tail*max(a.Blur, b.Blur) + flank
			from, to := m.Jumps(segment)
			beside := m.Beside(segment)
			// Half the pixels are plenty.
			band(c, k, reach, m.Target.W, m.Target.H, 2, func(x, y int, along, distance float64) {
				near := &beside[misfit.Right]
				if distance > 0 {
					near = &beside[misfit.Left]
				}
				residual, inside := m.Residual(x, y, near)
				if !inside {
					return
				}
				jump := fem.Mix(from, to, along)
				value, byWidth, _ := excess(distance, widthAt(a, b, along, distance))
				byJump, size, miss := value+geom.Clamp(distance, -0.5, 0.5), fem.Dot(jump, jump), fem.Dot(jump, residual)
				term := &normal{size * byWidth * byWidth, size * byWidth * byJump, size * byJump * byJump, miss * byWidth, miss * byJump}
				sums[k].add(1-along, term)
				sums[k+1].add(along, term)
			})
		}
		arcs, widths := c.Line().Arcs(), make([]float64, len(c.Nodes))
		for k := range widths {
			var sum normal
			weights := 0.0
			lo, _ := slices.BinarySearch(arcs, arcs[k]-window)
			for j := lo; j < len(arcs) && arcs[j] < arcs[k]+window; j++ {
				weight := 1 - math.Abs(arcs[j]-arcs[k])/window
				sum.add(weight, &sums[j])
				widths[k] += weight * c.Nodes[j].Blur
				weights += weight
			}
			width := max(widths[k]/weights, Least)
			sum.jj *= jumpInertia
			step := -(sum.wr*sum.jj - sum.wj*sum.jr) / (sum.ww*sum.jj - sum.wj*sum.wj + 1e-12)
			widths[k] = min(max(width+step, 0.5*width, Least), 1.5*width+0.2, widest)
		}
		for k, width := range widths {
			node := &c.Nodes[k]
			if s := rim.Nearest(node.Point, 2*tail*width, nil); s != nil {
				width = max(node.SegmentDist(s.A, s.B)/(2*tail), Least)
			}
			node.Blur = width
		}
	})
}

// MeasureKinks gives the nodes of an evaluated model's soft boundaries their kinks.
func MeasureKinks(m *misfit.Model) {
	if !slices.ContainsFunc(m.Network.Curves, Has) {
		return
	}
	kinks, spreads := make([]fem.Value, len(m.Colors)), make([]fem.Value, len(m.Colors))
	for _, chain := range m.Chains {
		for i := range chain.Curve.Nodes {
			if n := &chain.Curve.Nodes[i]; chain.Curve.Kind == curvedoc.Boundary {
				spreads[chain.Colors[misfit.Left][i]].R, spreads[chain.Colors[misfit.Right][i]].R = n.Blur, n.Blur
			}
		}
	}
	m.NetFluxes(kinks)
	m.NetFluxesOf(spreads)
	for _, chain := range m.Chains {
		c := chain.Curve
		if !Has(c) {
			continue
		}
		last, arcs := len(c.Nodes)-1, c.Line().Arcs()
		for i := range c.Nodes {
			var kink fem.Value
			var left, right float64
			length := 1e-9
			// The flux at an end is singular, or another curve's too.
			for j := max(i-1, 1); j <= min(i+1, last-1); j++ {
				l, r := chain.Colors[misfit.Left][j], chain.Colors[misfit.Right][j]
				kink = fem.Add(kink, fem.Add(kinks[l], kinks[r]))
				left += spreads[l].R
				right += spreads[r].R
				length += (arcs[j+1] - arcs[j-1]) / 2
			}
			c.Nodes[i].Kink, c.Nodes[i].Spread = field.Unweigh(fem.Scale(1/length, kink)), [2]float64{left / length, right / length}
		}
	}
}

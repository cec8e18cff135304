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

// excess returns what a blur adds to a unit jump at a distance to its left, and its derivative by the width.
func excess(distance, width float64) (value, byWidth float64) {
	total := math.Sqrt(width*width + pixelVariance)
	z := distance / total
	// A Gaussian with a pixel's variance is not quite its box, so the first traces of blur fade in.
	value = min(width/Crisp, 1) * (math.Erf(z/math.Sqrt2)/2 - min(max(distance, -0.5), 0.5))
	return value, -z * math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) * width / (total * total)
}

// band calls visit for each pixel within a reach of segment i, between the bisectors at its ends, with
// how far along the segment it is and how far to the left.
func band(c *network.Curve, i int, reach float64, w, h int, visit func(pixel int, along, distance float64)) {
	a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
	left, first, last := b.Sub(a).Left().Unit(), c.Normal(i), c.Normal(i+1)
	wide, tall := reach*max(math.Abs(first.X), math.Abs(last.X), math.Abs(left.X)), reach*max(math.Abs(first.Y), math.Abs(last.Y), math.Abs(left.Y))
	for y := max(int(min(a.Y, b.Y)-tall), 0); y <= min(int(max(a.Y, b.Y)+tall), h-1); y++ {
		for x := max(int(min(a.X, b.X)-wide), 0); x <= min(int(max(a.X, b.X)+wide), w-1); x++ {
			p := geom.Pt(float64(x), float64(y)).Add(fem.Centre)
			past, before, distance := first.Cross(p.Sub(a)), -last.Cross(p.Sub(b)), left.Dot(p.Sub(a))
			if past >= 0 && before > 0 && math.Abs(distance) < reach {
				visit(y*w+x, past/(past+before), distance)
			}
		}
	}
}

// Has reports whether a curve is a boundary whose blur is fitted.
func Has(c *network.Curve) bool { return c.Kind == curvedoc.Boundary && c.Nodes[0].Blur > 0 }

// Sharpened returns the input without what the blur along the network's boundaries accounts for.
func Sharpened(input *field.Raster, net *network.Network) *field.Raster {
	out := &field.Raster{W: input.W, H: input.H, Pix: slices.Clone(input.Pix)}
	for _, c := range net.Curves {
		for i := 0; Has(c) && i < len(c.Nodes)-1; i++ {
			a, b := &c.Nodes[i], &c.Nodes[i+1]
			from, to := fem.Sub(a.Left, a.Right), fem.Sub(b.Left, b.Right)
			band(c, i, tail*max(a.Blur, b.Blur)+0.5, out.W, out.H, func(pixel int, along, distance float64) {
				value, _ := excess(distance, a.Blur+along*(b.Blur-a.Blur))
				for k, jump := range fem.Mix(from, to, along).Array() {
					out.Pix[pixel][k] = min(max(out.Pix[pixel][k]-float32(value*jump), -0.25), 1.25)
				}
			})
		}
	}
	return out
}

// normal holds a node's normal equations in its width and in its jump's size, which would change with it.
type normal struct{ ww, wj, jj, wr, jr float64 }

func (n *normal) add(weight float64, o normal) {
	n.ww += weight * o.ww
	n.wj += weight * o.wj
	n.jj += weight * o.jj
	n.wr += weight * o.wr
	n.jr += weight * o.jr
}

// Refit takes a step on the widths of an evaluated model's boundaries, whose target was sharpened for them.
// No width exceeds widest. The document's blur fades to nothing at the rim, so none reaches that either.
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
			band(c, k, reach, m.Target.W, m.Target.H, func(pixel int, along, distance float64) {
				if (pixel%m.Target.W+pixel/m.Target.W)%2 == 1 {
					return // half the pixels are plenty
				}
				residual, inside := m.Residual(pixel, segment, distance > 0)
				if !inside {
					return
				}
				jump := m.Jump(segment, along)
				value, byWidth := excess(distance, max(a.Blur+along*(b.Blur-a.Blur), Least))
				byJump, size, miss := value+min(max(distance, -0.5), 0.5), fem.Dot(jump, jump), fem.Dot(jump, residual)
				term := normal{size * byWidth * byWidth, size * byWidth * byJump, size * byJump * byJump, miss * byWidth, miss * byJump}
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
				sum.add(weight, sums[j])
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

package finish

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/fit/descent"
	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/fit/soft"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/bezier"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// strayShare bounds the error that straying may add, against the price of the length that strays.
	strayShare = 0.3
	// A blur of σ pixels divides a boundary's stiffness by 1 + softening·σ; for a wide one that is 2√π·σ.
	softening = 3
	// tightest is the least tolerance, in pixels: about the noise in an optimized polyline.
	tightest = 0.1
	// The tolerance is at most loosestSpacings, or half that on a boundary, and loosestReach of the narrower side's reach.
	loosestSpacings, loosestReach = 0.3, 0.6
	// exactTolerance is that of exact geometry, and straightness how far a line's nodes may waver, in pixels.
	exactTolerance, straightness = 0.06, 0.2
)

// Angles, in radians.
const (
	// cornerAngle is the least turn at a crisp boundary's corner. Exact geometry has no noise to allow
	// for, and shading or a lens rounds all but the sharpest.
	cornerAngle, exactCorner, softCorner = 0.55, 0.275, 1.32
	// Curves that turn by less than onwardAngle at a junction, or exactOnwardAngle if exact, share a tangent.
	onwardAngle, exactOnwardAngle = 0.6, 0.2
)

// Flattening. Lengths are in pixels.
const (
	// A chord keeps within flatness of a boundary and interiorFlatness of an interior curve. In a narrow
	// place it keeps within flatnessReach of the reach, but no tolerance is below finest.
	flatness, interiorFlatness, flatnessReach, finest = 0.05, 0.2, 0.1, 0.02
	// A cubic has chordsPerCubic, or it could bulge between its nodes unseen. chordSlack of one is let off.
	chordsPerCubic, chordSlack = 3, 0.3
	// A chord over tipChord long at a free end gets another node, at tipShare of it, for the singular flux there.
	tipChord, tipShare = 3, 0.3
)

// Curves that cross are fitted again. From cornerAttempt they get corners there, and from polylineAttempt
// to lastAttempt they are given up for their polylines.
const cornerAttempt, polylineAttempt, lastAttempt = 2, 6, 8

// path is one curve of the network on its way to the document.
type path struct {
	bezier.Path
	source *network.Curve
	input  bezier.Input
	reach  [][2]float64 // of each source segment's sides
	// onward is the end of the curve that carries this one on through the junction at each end.
	onward [2]end

	// flat follows the spline. For each of its nodes, at holds the parameter and origin the source segment.
	flat   *network.Curve
	at     []float64
	origin []int
	stops  [2][]int // by side, the nodes of flat that are stops
}

// trace fits Béziers to every curve, more tightly wherever they would otherwise cross.
func trace(m *misfit.Model, s Settings) []*path {
	profile := m.Profile()
	stiffness := descent.Stiffness(m, profile, s.Spacing)
	degrees := m.Network.Degrees()
	paths := make([]*path, len(m.Chains))
	for i, chain := range m.Chains {
		p := &path{source: chain.Curve.Part(0, len(chain.Points)-1)}
		for k := range len(chain.Points) - 1 {
			sides := &profile.Sides[chain.First+k]
			p.reach = append(p.reach, [2]float64{sides[0].Reach, sides[1].Reach})
			p.input.Tolerance = append(p.input.Tolerance, tolerance(chain.Curve, stiffness[chain.First+k]/(1+softening*chain.Curve.Nodes[k].Blur), p.reach[k], s))
		}
		p.findCorners(degrees)
		paths[i] = p
	}
	pairEnds(paths)
	flat, todo := &network.Network{Width: m.Network.Width, Height: m.Network.Height}, paths
	for attempt := 0; len(todo) > 0 && attempt <= lastAttempt; attempt++ {
		par.For(len(todo), func(i int) { todo[i].fit(flat, degrees, attempt) })
		owner := map[*network.Curve]*path{}
		flat.Curves, todo = flat.Curves[:0], nil
		for _, p := range paths {
			flat.Curves, owner[p.flat] = append(flat.Curves, p.flat), p
		}
		for _, pair := range flat.Crossings() {
			for _, segment := range pair {
				p := owner[segment.Curve]
				if p.tighten(p.origin[segment.At], attempt); !slices.Contains(todo, p) {
					todo = append(todo, p)
				}
			}
		}
		if len(todo) > 0 && attempt == lastAttempt-1 {
			todo = paths // as polylines they are the network itself, which has no crossing
		}
	}
	return paths
}

// tolerance is how far a Bézier may stray from a segment. On a boundary that is as far as costs a small share of
// its price. An interior curve's polyline is coarse, and its colours make up for where it runs.
func tolerance(c *network.Curve, stiffness float64, reach [2]float64, s Settings) float64 {
	if c.Fixed {
		return exactTolerance
	}
	loosest := loosestSpacings * s.Spacing
	if s.Still {
		loosest /= 2 // no descent will mend it
	}
	if c.Kind == curvedoc.Boundary {
		loosest = min(loosest/2, math.Sqrt(strayShare*s.Price/(stiffness+1e-12)))
	}
	return max(min(loosest, loosestReach*min(reach[0], reach[1])), tightest)
}

// findCorners marks the corners, and starts a loop at one so that it needs no other knot.
func (p *path) findCorners(degrees map[geom.Point]int) {
	angle := cornerAngle
	switch {
	case soft.Has(p.source) || !p.source.MayHaveCorners():
		angle = softCorner
	case p.source.Fixed:
		angle = exactCorner
	}
	corners := bezier.Corners(p.source.Line(), angle)
	if first := slices.Index(corners, true); first > 0 && p.source.Closed() && degrees[p.source.First()] == 2 {
		nodes := p.source.Nodes
		p.source.Nodes = slices.Concat(nodes[first:], nodes[1:first+1])
		corners = slices.Concat(corners[first:], corners[1:first+1])
		p.reach = slices.Concat(p.reach[first:], p.reach[:first])
		p.input.Tolerance = slices.Concat(p.input.Tolerance[first:], p.input.Tolerance[:first])
	}
	p.input.Corner = corners
}

// tighten asks for a closer fit round a source segment, and in the end for the segment itself.
func (p *path) tighten(segment, attempt int) {
	in := &p.input
	for i := max(segment-1-attempt/2, 0); i <= min(segment+1+attempt/2, len(in.Tolerance)-1); i++ {
		in.Tolerance[i] = max(in.Tolerance[i]/2, finest)
		if attempt >= cornerAttempt {
			in.Corner[i], in.Corner[i+1] = true, true
		}
	}
}

// isRim reports whether the path is part of a boundary that the component shares with another.
func (p *path) isRim() bool { return p.source.Kind == curvedoc.Frame && p.source.Fixed }

// followRim keeps a rim's nodes as they are. Its spline is the Bézier that they follow, from one end to the other.
func (p *path) followRim() {
	line, cubic := p.source.Line(), p.source.Cubic
	from, to, arcs := cubic.Nearest(line[0]), cubic.Nearest(line[len(line)-1]), line.Arcs()
	part := cubic.Between(from, to)
	p.Path = bezier.Path{Spline: part[:], Straight: []bool{false}, Smooth: []bool{false, false}}
	p.flat, p.at, p.origin = p.source, make([]float64, len(line)), make([]int, len(line))
	for i := 1; i < len(line); i++ {
		// The trace of arc length keeps the parameters rising.
		p.at[i] = max(part.Nearest(line[i]), p.at[i-1]+1e-6*(arcs[i]-arcs[i-1])/arcs[len(arcs)-1])
		p.origin[i] = min(i, len(line)-2)
	}
	p.at[len(line)-1] = 1
}

// fit fits the spline and flattens it, with a node for each of the source's.
func (p *path) fit(canvas *network.Network, degrees map[geom.Point]int, attempt int) {
	c := p.source
	if p.isRim() {
		p.followRim()
		return
	}
	if attempt >= polylineAttempt {
		p.input.Corner = slices.Repeat([]bool{true}, len(c.Nodes))
	}
	if p.input.Line = c.Line(); !c.Fixed && c.Kind != curvedoc.Frame {
		p.input.Line = bezier.Unstraddled(p.input.Line, p.input.Corner)
	}
	if p.input.Straightness = 0; !c.Fixed && c.MayHaveCorners() && attempt == 0 {
		p.input.Straightness = straightness
	}
	reused := false
	if c.Cubic != nil && attempt < cornerAttempt {
		p.Path, reused = onCubic(*c.Cubic, p.input.Line)
	}
	if !reused {
		p.Path = bezier.Fit(p.input)
	}
	p.flat, p.at, p.origin = &network.Curve{Traits: c.Traits, Nodes: c.Nodes[:1:1]}, []float64{0}, []int{0}
	last, from := len(c.Nodes)-2, 0.0
	for i := range last + 1 {
		to := sheet.Round(p.Params[i+1], parameterDigits)
		if to != p.Params[i+1] && to == math.Round(to) || to <= from {
			continue // it would fall on a knot or on the node before
		}
		p.origin[len(p.origin)-1] = i
		shares := []float64{1}
		if c.Kind != curvedoc.Frame {
			shares = p.subdivision(from, to, p.reach[i], i == 0 && degrees[c.First()] == 1, i == last && degrees[c.Last()] == 1)
		}
		for _, share := range shares {
			t, node := to-(1-share)*(to-from), c.Nodes[i].Between(c.Nodes[i+1], share)
			if node.Point = p.Spline.At(t); c.Kind == curvedoc.Frame {
				node.Point = p.Spline[0].Lerp(p.Spline[3], t) // exactly on the edge
			}
			if t == float64(p.Spline.Segments()) {
				node.Point = c.Last()
			}
			node.Point = canvas.Clamp(node.Point)
			node.Home = node.Point
			p.flat.Nodes, p.at, p.origin = append(p.flat.Nodes, node), append(p.at, t), append(p.origin, i)
		}
		from = to
	}
}

// subdivision returns the shares of the way between two parameters at which nodes are needed: to
// follow the spline, and to resolve the singular flux at a free end.
func (p *path) subdivision(from, to float64, reach [2]float64, firstIsFree, lastIsFree bool) []float64 {
	a, b := p.Spline.At(from), p.Spline.At(to)
	allowed := flatness
	if p.source.Kind == curvedoc.Interior {
		allowed = interiorFlatness
	}
	allowed = min(allowed, max(flatnessReach*min(reach[0], reach[1]), finest))
	n := max(1, math.Ceil(math.Sqrt(p.Spline.At((from+to)/2).SegmentDist(a, b)/allowed)))
	if !p.Straight[int(from)] {
		n = max(n, math.Ceil(chordsPerCubic*(to-from)-chordSlack))
	}
	var shares []float64
	for k := 1.0; k <= n; k++ {
		shares = append(shares, k/n)
	}
	if a.Dist(b)/n > tipChord {
		if firstIsFree {
			shares = append(shares, tipShare/n)
		}
		if lastIsFree {
			shares = append(shares, 1-tipShare/n)
		}
		slices.Sort(shares)
	}
	return shares
}

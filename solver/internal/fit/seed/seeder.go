package seed

import (
	"cmp"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/budget"
	"github.com/diffcurve/diffcurve/solver/internal/fit/edges"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

const (
	// surplus is how many times the length wanted is traced, to have a choice.
	surplus = 2.5
	// smoothingRounds takes the grid's staircase out of a traced line.
	smoothingRounds = 12
	// weakShare is the share of a candidate's mean gain below which a stretch is left out.
	weakShare = 0.25
	// claimShare is the share of the gap on each side of a new curve that is left to it for a pass.
	claimShare = 0.2
	// What is left of a candidate is added if it is wholeShare of it, or leastSegments longer than the charge for an end.
	wholeShare, leastSegments = 0.7, 3
	// endShare caps the charge for an end, as a share of the candidate's length, so that a short one is still judged by its gain.
	endShare = 0.25
	// The gain holds for a curve that is long beside its gap. One of halfGainLength gaps gets half.
	halfGainLength = 0.3
	// The two sides of a narrow loop cannot both have the gain. It gets thinLoop of it, and loopWidening
	// more for each unit of area / (length × gap).
	thinLoop, loopWidening = 0.4, 4
	// The jump that a boundary is credited with is at most jumpExcess times the input's, in squares.
	// It draws at least localWidth pixels of that.
	jumpExcess, localWidth = 3, 0.7
)

// Seeder adds curves to a network, pass after pass.
type Seeder struct {
	// Edges are the jumps that may become boundaries.
	Edges []edges.Edge
	// Spacing is the usual length of a segment, and Band how far interior curves keep from others.
	Spacing, Band float64
	// Detail is the scale at which the edges were found.
	Detail float64
	Ends   budget.Ends

	// tries counts, by kind and by cell of the gain map, the curves added there. A place that is free again has
	// had its curve pruned, so it is trusted less each time.
	tries [2][]uint8
}

// Request is what one pass asks for.
type Request struct {
	// First says that the component has no interior curves yet. Later, no iso-contour is as good as a ridge.
	First bool
	// Length is the most to add, and Price the least gain per unit length worth trying.
	Length, Price float64
}

// candidate is a curve with its predicted gain.
type candidate struct {
	curve *network.Curve
	rate  float64 // gain per unit of length paid for
}

// boundaryClearance is how near, in pixels, a new boundary may come to another.
const boundaryClearance = 1.1

// Proposal holds the curves that promise to pay in one pass, the best first.
type Proposal struct {
	Request
	gains      *GainMap
	candidates []candidate
}

// Propose looks for curves to add to net.
func (s *Seeder) Propose(net *network.Network, gains *GainMap, r Request) *Proposal {
	if s.tries[0] == nil {
		s.tries = [2][]uint8{make([]uint8, len(gains.taken)), make([]uint8, len(gains.taken))}
	}
	return &Proposal{r, gains, s.candidates(net, gains, r)}
}

// Offer returns how much of the length asked for promises more than a price.
func (p *Proposal) Offer(price float64) (length float64) {
	for _, c := range p.candidates {
		if c.rate < max(price, p.Price) || length >= p.Length {
			break
		}
		length += c.curve.Length()
	}
	return min(length, p.Length)
}

// Add adds the best of a proposal to net, up to its Length, and returns the length added.
func (s *Seeder) Add(net *network.Network, p *Proposal) float64 {
	r, gains, candidates := p.Request, p.gains, p.candidates
	var added, boundaries []*network.Curve
	fresh := (&network.Network{Width: net.Width, Height: net.Height}).Index()
	length := 0.0
	for _, c := range candidates {
		if r.Length-length < 2*s.Spacing || c.rate < r.Price {
			break
		}
		for _, part := range s.untaken(net, fresh, gains, c.curve) {
			if part = shortened(part, r.Length-length); part.Length() < min(c.curve.Length()*wholeShare, leastSegments*s.Spacing+s.Ends.Of(part)) {
				continue
			}
			part.Paint(gains.target.Field)
			fresh.Add(part)
			length += part.Length()
			s.remember(gains, part)
			if added = append(added, part); part.Kind == curvedoc.Boundary {
				boundaries = append(boundaries, part)
			}
		}
	}
	net.Yield(boundaries, boundaryClearance)
	net.Curves = append(net.Curves, added...)
	return length
}

// candidates returns the stretches of all proposals that promise to pay, the best first.
func (s *Seeder) candidates(net *network.Network, gains *GainMap, r Request) []candidate {
	// Ridges are followed one after the other, so all else is done meanwhile.
	var isolines, jumps []candidate
	var index *network.Index
	interior := func(lines []geom.Polyline) []candidate {
		return s.paying(gains, r.Price, len(lines), func(i int) []*network.Curve {
			return net.Clear(index, network.NewCurve(network.Traits{Kind: curvedoc.Interior}, lines[i].Smoothed(smoothingRounds)), s.Band)
		})
	}
	var crests []geom.Polyline
	par.Do(func() { crests = gains.ridges(surplus*r.Length, r.Price) }, func() {
		if index = net.Index(); r.First {
			isolines = interior(gains.isolines())
		}
	}, func() {
		boundaries := *net
		boundaries.Curves = slices.DeleteFunc(slices.Clone(net.Curves), func(c *network.Curve) bool { return c.Kind == curvedoc.Interior })
		outlines := boundaries.Index()
		jumps = s.paying(gains, r.Price, len(s.Edges), func(i int) []*network.Curve {
			if edge := &s.Edges[i]; edge.Promise(s.Spacing) > r.Price {
				return net.Clear(outlines, edge.Curve(), boundaryClearance)
			}
			return nil
		})
	})
	candidates := slices.Concat(interior(crests), isolines, jumps)
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.rate, a.rate) })
	return candidates
}

// paying returns the stretches that promise to pay, of the parts of n proposals.
func (s *Seeder) paying(gains *GainMap, price float64, n int, parts func(i int) []*network.Curve) []candidate {
	found := make([][]candidate, n)
	par.Ranges(n, 16, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			for _, part := range parts(i) {
				found[i] = s.appendPaying(found[i], gains, part, price)
			}
		}
	})
	return slices.Concat(found...)
}

// appendPaying appends the stretches of c that carry most of its gain.
func (s *Seeder) appendPaying(candidates []candidate, gains *GainMap, c *network.Curve, price float64) []candidate {
	pieces, keep := make([]budget.Piece, len(c.Nodes)-1), make([]bool, len(c.Nodes)-1)
	var whole budget.Piece
	spans := 0.0
	for i := range pieces {
		a, b := c.Nodes[i].Point, c.Nodes[i+1].Point
		middle, length := a.Lerp(b, 0.5), a.Dist(b)
		estimate := gains.estimate.At(gains.toGrid(middle))
		density := estimate.B
		if c.Kind == curvedoc.Boundary {
			density = gains.jumpGain(middle, c.Normal(i), estimate, s.Detail)
		}
		if cell := gains.index(gains.toGrid(middle)); cell >= 0 {
			density /= 1 + float64(s.triesOf(c)[cell])
		}
		pieces[i] = budget.Piece{Length: length, Worth: density * length}
		whole.Length, whole.Worth, spans = whole.Length+length, whole.Worth+density*length, spans+estimate.G*length
	}
	price = max(price, weakShare*whole.Worth/whole.Length)
	budget.Choose(keep, pieces, price, price*min(s.Ends.Of(c), endShare*whole.Length), [2]bool{true, true})
	at := 0
	for _, part := range c.Runs(func(i int) bool { return keep[i] }) {
		for !keep[at] {
			at++
		}
		worth, length := 0.0, 0.0
		for _, p := range pieces[at : at+len(part.Nodes)-1] {
			worth, length = worth+p.Worth, length+p.Length
		}
		at += len(part.Nodes) - 1
		if c.Kind == curvedoc.Interior {
			worth *= length / (length + halfGainLength*spans/whole.Length)
			if c.Closed() {
				worth *= min(thinLoop+loopWidening*math.Abs(c.Line().Area())/spans, 1)
			}
		}
		if length > s.Spacing {
			candidates = append(candidates, candidate{part, worth / (length + 2*s.Ends.Of(c))})
		}
	}
	return candidates
}

// jumpGain predicts the gain per unit length of a boundary through p. A broad step shows in the
// adjoint's slope; one side of a thin line shows only in the input itself.
func (c *GainMap) jumpGain(p, normal geom.Point, estimate field.Color, detail float64) float64 {
	step := normal.Mul(edges.Near * detail)
	unexplained := field.Weigh(fem.Sub(c.target.Field.Pixels().At(p.Add(step)), c.target.Field.Pixels().At(p.Sub(step))))
	unexplained = fem.Sub(unexplained, fem.Sub(c.picture.At(c.toGrid(p.Add(step))), c.picture.At(c.toGrid(p.Sub(step)))))
	jump := edges.Step(c.target.Field.Pixels(), p, normal, detail)
	local := min(fem.Dot(unexplained, unexplained), jumpExcess*fem.Dot(jump, jump)) / 2

	dx, dy := c.adjoint.Gradient(c.toGrid(p))
	slope := fem.Scale(normal.X/c.cell.X, dx)
	fem.AddScaled(&slope, normal.Y/c.cell.Y, dy)
	l := estimate.G + 1e-9
	ab := min(2*max(estimate.R, 0)+l*c.cell.X*curveMargin, l*l/4)
	broad := fem.Dot(slope, slope)*l*l*l/(2*ab*(l*l-3*ab)) + estimate.B
	// Whatever the adjoint says, a curve is no boundary unless the input jumps there.
	return max(localWidth*local, min(broad, local*l/4))
}

func (s *Seeder) triesOf(c *network.Curve) []uint8 {
	if c.Kind == curvedoc.Boundary {
		return s.tries[1]
	}
	return s.tries[0]
}

// untaken returns the parts of c that keep away from the curves added in this pass.
func (s *Seeder) untaken(net *network.Network, fresh *network.Index, gains *GainMap, c *network.Curve) []*network.Curve {
	if c.Kind == curvedoc.Boundary {
		return net.Clear(fresh, c, boundaryClearance)
	}
	var parts []*network.Curve
	for _, run := range c.Runs(func(i int) bool {
		cell := gains.index(gains.toGrid(c.Nodes[i].Point))
		return cell >= 0 && !gains.taken[cell]
	}) {
		parts = append(parts, net.Clear(fresh, run, s.Band)...)
	}
	return parts
}

func (s *Seeder) remember(gains *GainMap, c *network.Curve) {
	gains.claim(gains.taken, c.Line(), claimShare)
	tries, cells := s.triesOf(c), make([]int, 0, 5*len(c.Nodes))
	for i := range c.Nodes {
		at := gains.toGrid(c.Nodes[i].Point)
		for _, d := range [...]geom.Point{{}, {X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
			if cell := gains.index(at.Add(d)); cell >= 0 && !gains.counted[cell] && tries[cell] < math.MaxUint8 {
				gains.counted[cell], cells = true, append(cells, cell)
			}
		}
	}
	for _, cell := range cells {
		gains.counted[cell] = false
		tries[cell]++
	}
}

// shortened returns c, cut at both ends to at most the given length.
func shortened(c *network.Curve, length float64) *network.Curve {
	arcs := c.Line().Arcs()
	excess := arcs[len(arcs)-1] - length
	if excess <= 0 {
		return c
	}
	lo, _ := slices.BinarySearch(arcs, excess/2)
	hi, _ := slices.BinarySearch(arcs, excess/2+length)
	lo = min(lo, len(arcs)-1)
	return c.Part(lo, max(hi-1, lo))
}

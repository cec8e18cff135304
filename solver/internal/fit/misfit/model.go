package misfit

import (
	"errors"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/network"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/cdt"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/disjoint"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// ErrCrossing is returned for a network whose curves cross or touch between their ends.
var ErrCrossing = errors.New("curves cross")

// The sides of a curve, as indices.
const (
	Left = iota
	Right
)

// Model is a network on a mesh. Its points and colours may be changed between evaluations, as long
// as no triangle flips; the mesh's other points stay where they are.
type Model struct {
	Target  *Target
	Network *network.Network
	Space   *fem.Space
	Laplace *fem.Laplace
	// Points holds each distinct node position once. They are the mesh's first points.
	Points []geom.Point
	// Colors holds one colour for each wedge between curves at a point, or for both sides of an
	// interior curve. So the picture is continuous at junctions and free ends.
	Colors []field.Color
	// Chains is parallel to the network's curves.
	Chains []Chain
	// Segments is in the order of the network's index.
	Segments []Segment
	// U is the solution at the last evaluation and P the adjoint at the last gradient, at every node.
	U, P []fem.Value
	// E is the error and Crease the cost of creases, at the last evaluation.
	E, Crease float64

	creaseWeights []float64
	colorsOf      [][2]int32  // for each fixed node, the two that its value is the mean of
	weighed       []fem.Value // the colours, at the last evaluation
	creases       []fem.Value // the derivative of Crease by the net flux at each colour
	fluxes        []fem.Value // those of U, at every node
	byNode        []fem.Value // a work vector
	profile       *Profile    // of the last evaluation, once it is asked for
	patches       []patch
	coverage      coverage
	scratch       scratch
}

// Chain says where a curve's nodes are in the model.
type Chain struct {
	Curve  *network.Curve
	Points []int32
	Colors [2][]int32 // by side
	First  int        // its first segment
}

// Segment says where a segment's ends and sides are in the model.
type Segment struct {
	Kind   curvedoc.Kind
	Points [2]int32
	Colors [2][2]int32 // by side, then by end
	Walls  [2]int32    // by side; the frame has only a right side, which stands for both
}

// Meshing says how fine a model's mesh is.
type Meshing struct {
	// MinAngle is the least angle aimed for, in degrees.
	MinAngle float64
	// Clearance is how far the mesh's own points keep from the curves, which is how far those can move.
	Clearance float64
}

// NewModel meshes a network.
func NewModel(target *Target, net *network.Network, meshing Meshing) (*Model, error) {
	m := &Model{Target: target, Network: net}
	in := m.listSegments()
	in.MinAngle, in.MinEdge, in.KeepSegments = meshing.MinAngle, meshing.Clearance, true
	in.Size = func(p geom.Point) float64 {
		if net.Inside != nil && !net.Inside(p) {
			return math.Inf(1)
		}
		return target.sizes.at(p)
	}
	mesh, err := cdt.Triangulate(in)
	if err != nil {
		return nil, err
	}
	mesh.KeepInside(func(segment int32) ([2]int32, bool) {
		return m.Segments[segment].Points, m.Segments[segment].Kind == curvedoc.Frame
	})
	m.Points = mesh.Points[:len(in.Points)]
	m.Space = fem.NewSpace(mesh, nil)
	if err := m.findWalls(); err != nil {
		return nil, err
	}
	return m, m.prepare(m.tieColors)
}

// prepare makes what evaluations work in.
func (m *Model) prepare(beside ...func()) (err error) {
	par.Do(func() {
		m.Laplace = fem.NewLaplace(m.Space)
		err = m.Laplace.Factor()
	}, m.cutPixels, func() {
		par.Do(beside...)
		for _, v := range []*[]fem.Value{&m.U, &m.P, &m.fluxes, &m.byNode} {
			*v = make([]fem.Value, m.Space.Nodes)
		}
	}, m.findSpans)
	return err
}

// Release frees the solution and the factor, which are most of an evaluated model's memory. Its curves, jumps,
// Profile and Worst can still be read. Anything else needs Restore.
func (m *Model) Release() {
	m.Laplace, m.U, m.P, m.fluxes, m.byNode = nil, nil, nil, nil, nil
	m.patches, m.coverage, m.scratch = nil, coverage{}, scratch{}
}

// Restore evaluates a model that was released, and leaves any other as it is.
func (m *Model) Restore() {
	if m.Laplace == nil {
		_ = m.prepare() // this matrix has been factored before
		m.Evaluate()
	}
}

func (m *Model) listSegments() cdt.Input {
	in := cdt.Input{Width: m.Network.Width, Height: m.Network.Height}
	nodes := 0
	for _, c := range m.Network.Curves {
		nodes += len(c.Nodes)
	}
	in.Points, in.Segments, m.Segments = make([]geom.Point, 0, nodes), make([][2]int32, 0, nodes), make([]Segment, 0, nodes)
	ends := make(map[geom.Point]int32, 2*len(m.Network.Curves))
	for _, c := range m.Network.Curves {
		chain := Chain{Curve: c, Points: make([]int32, len(c.Nodes)), First: len(m.Segments)}
		for i := range c.Nodes {
			p, point := c.Nodes[i].Point, int32(len(in.Points))
			if i == 0 || i == len(c.Nodes)-1 {
				if shared, ok := ends[p]; ok {
					point = shared
				}
				ends[p] = point
			}
			if int(point) == len(in.Points) {
				in.Points = append(in.Points, p)
			}
			chain.Points[i] = point
			if i > 0 {
				pair := [2]int32{chain.Points[i-1], point}
				in.Segments = append(in.Segments, pair)
				m.Segments = append(m.Segments, Segment{Kind: c.Kind, Points: pair, Walls: [2]int32{-1, -1}})
			}
		}
		m.Chains = append(m.Chains, chain)
	}
	return in
}

func (m *Model) findWalls() error {
	for i, wall := range m.Space.Walls {
		s := &m.Segments[wall.Segment]
		switch s.Points {
		case [2]int32{wall.From, wall.To}:
			s.Walls[Right] = int32(i)
		case [2]int32{wall.To, wall.From}:
			s.Walls[Left] = int32(i)
		default:
			return ErrCrossing
		}
	}
	for i := range m.Segments {
		s := &m.Segments[i]
		if s.Kind == curvedoc.Frame {
			s.Walls[Left] = max(s.Walls[Left], s.Walls[Right])
			s.Walls[Right] = s.Walls[Left]
		}
		if s.Walls[Left] < 0 || s.Walls[Right] < 0 {
			return ErrCrossing
		}
	}
	return nil
}

// cornerNode returns the fixed node, counted from the first one, on a side and at an end of a segment.
func (m *Model) cornerNode(s *Segment, side, end int) int32 {
	wall := &m.Space.Walls[s.Walls[side]]
	if wall.From == s.Points[end] {
		return wall.Nodes[0] - int32(m.Space.Free)
	}
	return wall.Nodes[2] - int32(m.Space.Free)
}

// tieColors numbers the colours and starts each as the mean of the network's colours that it stands for.
func (m *Model) tieColors() {
	tied := disjoint.New(m.Space.Nodes - m.Space.Free)
	colorOf := slices.Repeat([]int32{-1}, len(tied))
	for i := range m.Segments {
		if s := &m.Segments[i]; s.Kind == curvedoc.Interior {
			for end := range 2 {
				tied.Join(m.cornerNode(s, Left, end), m.cornerNode(s, Right, end))
			}
		}
	}
	counts := make([]float64, 0, 2*len(m.Points))
	m.Colors = make([]field.Color, 0, cap(counts))
	for c := range m.Chains {
		chain := &m.Chains[c]
		for side := range 2 {
			chain.Colors[side] = make([]int32, len(chain.Points))
			for i := range len(chain.Points) - 1 {
				s := &m.Segments[chain.First+i]
				for end := range 2 {
					node := m.cornerNode(s, side, end)
					if colorOf[tied.Root(node)] < 0 {
						colorOf[tied.Root(node)] = int32(len(m.Colors))
						m.Colors, counts = append(m.Colors, field.Color{}), append(counts, 0)
					}
					color := colorOf[tied.Root(node)]
					colorOf[node], s.Colors[side][end], chain.Colors[side][i+end] = color, color, color
					counts[color]++
					m.Colors[color] = fem.Mix(m.Colors[color], *chain.Curve.Nodes[i+end].Side(side), 1/counts[color])
				}
			}
		}
	}
	m.colorsOf, m.weighed = make([][2]int32, len(tied)), make([]fem.Value, len(m.Colors))
	for i := range m.Space.Walls {
		nodes, free := &m.Space.Walls[i].Nodes, int32(m.Space.Free)
		a, b := colorOf[nodes[0]-free], colorOf[nodes[2]-free]
		m.colorsOf[nodes[0]-free] = [2]int32{a, a}
		m.colorsOf[nodes[1]-free] = [2]int32{a, b}
		m.colorsOf[nodes[2]-free] = [2]int32{b, b}
	}
}

// Store writes the model's points and colours back to its network.
func (m *Model) Store() {
	for _, chain := range m.Chains {
		for i, point := range chain.Points {
			n := &chain.Curve.Nodes[i]
			n.Point, n.Left, n.Right = m.Points[point], m.Colors[chain.Colors[Left][i]], m.Colors[chain.Colors[Right][i]]
		}
	}
}

// Ends returns where a segment's ends are now.
func (m *Model) Ends(s *Segment) (a, b geom.Point) {
	return m.Points[s.Points[0]], m.Points[s.Points[1]]
}

// Jumps returns the left colour less the right one, weighed, at a segment's two ends, at the last evaluation.
func (m *Model) Jumps(s *Segment) (from, to fem.Value) {
	left, right := &s.Colors[Left], &s.Colors[Right]
	return fem.Sub(m.weighed[left[0]], m.weighed[right[0]]), fem.Sub(m.weighed[left[1]], m.weighed[right[1]])
}

// Jump returns that in its middle.
func (m *Model) Jump(s *Segment) fem.Value {
	from, to := m.Jumps(s)
	return fem.Mix(from, to, 0.5)
}

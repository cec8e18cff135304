package descent

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fit/misfit"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// Term is one weighted control in a sum.
type Term struct {
	Control int32
	Weight  float64
}

// Blend is a colour that lies a share T of the way from one stop to another.
type Blend struct {
	From, To int32
	T        float64
}

// Basis expresses a model's points by control points and its colours by stops, which is what gets written.
type Basis struct {
	// Points holds the sum that each of the model's points is, and Colors the blend that each colour is.
	Points [][]Term
	Colors []Blend
	// Free holds, for each control, 1 or 0 for whether it may move along x and along y.
	Free []geom.Point
	// Stops holds the model's colour that each stop is.
	Stops []int32
}

// splines is the cost by the stops' colours and the controls' displacements, in that order.
type splines struct {
	Basis
	inner    *polyline
	origin   []geom.Point
	moved    [][]int32 // the points that each control moves
	colors   []float64 // the model's, blended from the stops
	metric   colorMetric
	mobility [][3]float64 // each control's inverse stiffness: xx, xy, yy
	shifted  []int32
}

// Splines is Polylines by a basis's controls and stops. It returns how far each control moved.
func Splines(m *misfit.Model, basis Basis, s Settings) ([]geom.Point, error) {
	inner := newPolyline(m, s)
	o := &splines{Basis: basis, inner: inner, origin: slices.Clone(m.Points), moved: make([][]int32, len(basis.Free))}
	o.colors = make([]float64, 4*len(m.Colors))
	for point, terms := range basis.Points {
		for _, t := range terms {
			o.moved[t.Control] = append(o.moved[t.Control], int32(point))
		}
	}
	o.weighStops()
	x := make([]float64, 4*len(basis.Stops)+2*len(basis.Free))
	stops, controls := o.parts(x)
	for i, color := range basis.Stops {
		*colorAt(stops, int32(i)) = m.Colors[color]
	}
	if err := minimize(o, x, s.Limits); err != nil {
		return nil, err
	}
	m.ChargeCreases(nil)
	m.Store()
	moves := make([]geom.Point, len(basis.Free))
	for i := range moves {
		moves[i] = pointAt(controls, int32(i))
	}
	return moves, nil
}

func (o *splines) parts(x []float64) (stops, controls []float64) {
	return x[:4*len(o.Stops)], x[4*len(o.Stops):]
}

// weighStops builds the colour metric for stops, and leaves alpha pinned only at them.
func (o *splines) weighStops() {
	p := o.inner.palette
	loads := make([]load, len(o.Stops))
	for i, b := range o.Colors {
		w := &p.nodes[i]
		loads[b.From].add(1-b.T, w.load)
		loads[b.To].add(b.T, w.load)
		if b.From != b.To && !p.model.Target.Opaque {
			w.alpha = -1
		}
	}
	var links []colorLink
	for _, s := range p.links {
		// Each stretch between two stops is counted at the link that leaves the first.
		if a, b := o.Colors[s.a], o.Colors[s.b]; a.From == a.To {
			if b.From == b.To {
				b.T = 1
			}
			links = append(links, colorLink{a.From, b.To, s.stiffness * b.T, s.crease * b.T})
		}
	}
	o.metric = newColorMetric(loads, links)
}

// weighControls lumps each segment's stiffness across it onto the controls that move it.
func (o *splines) weighControls(forces []float64) {
	m, s := o.inner.model, o.inner.Settings
	o.mobility = make([][3]float64, len(o.Free))
	rigidity := make([]float64, len(m.Points))
	for _, k := range o.inner.shape.bends {
		rigidity[k.b] = k.weight
	}
	for i := range m.Segments {
		a, b := m.Ends(&m.Segments[i])
		n, length := b.Sub(a).Left().Unit(), a.Dist(b)
		for _, point := range m.Segments[i].Points {
			for _, t := range o.Points[point] {
				k := math.Abs(t.Weight) * (length*(o.inner.stiffness[i]+s.Price/(s.Spacing*s.Spacing)) + controlBending*rigidity[point]/(s.Spacing*s.Spacing)) / 2
				h := &o.mobility[t.Control]
				h[0], h[1], h[2] = h[0]+k*n.X*n.X, h[1]+k*n.X*n.Y, h[2]+k*n.Y*n.Y
			}
		}
	}
	for i, h := range o.mobility {
		damping := controlDamping*(h[0]+h[2]) + pointAt(forces, int32(i)).Len()/(controlStep*s.Spacing) + 1e-12
		xx, yy := h[0]+damping, h[2]+damping
		inverse := 1 / (xx*yy - h[1]*h[1])
		o.mobility[i] = [3]float64{yy * inverse, -h[1] * inverse, xx * inverse}
	}
}

func (o *splines) position(point int32, controls []float64) geom.Point {
	p := o.origin[point]
	for _, t := range o.Points[point] {
		p = p.Add(pointAt(controls, t.Control).Mul(t.Weight))
	}
	return p
}

func (o *splines) cost() float64 { return o.inner.cost() }

func (o *splines) moveTo(x, from []float64) error {
	in := o.inner
	stops, controls := o.parts(x)
	_, before := o.parts(from)
	return in.solve(func() bool { o.place(controls, before); return true }, func() []float64 {
		for i, color := range o.Stops {
			in.palette.bound(color, colorAt(stops, int32(i)))
		}
		for i, b := range o.Colors {
			*colorAt(o.colors, int32(i)) = fem.Mix(*colorAt(stops, b.From), *colorAt(stops, b.To), b.T)
		}
		return o.colors
	})
}

// place moves the model's points by the controls, holding back those that would flatten a triangle.
func (o *splines) place(controls, from []float64) {
	m := o.inner.model
	for i := range m.Points {
		m.Points[i] = o.position(int32(i), controls)
	}
	o.inner.guard.hold(func(point int32) []int32 {
		o.shifted = o.shifted[:0]
		for _, t := range o.Points[point] {
			if now, before := pointAt(controls, t.Control), pointAt(from, t.Control); now != before {
				setPoint(controls, t.Control, back(now, before))
				o.Free[t.Control] = o.Free[t.Control].Mul(stuck)
				o.shifted = append(o.shifted, o.moved[t.Control]...)
			}
		}
		for _, p := range o.shifted {
			m.Points[p] = o.position(p, controls)
		}
		return o.shifted
	})
}

func (o *splines) gradient(g []float64) {
	in := o.inner
	clear(g)
	stops, controls := o.parts(g)
	in.forces(func() {
		for i, b := range o.Colors {
			fem.AddScaled(colorAt(stops, b.From), 1-b.T, in.byColor[i])
			fem.AddScaled(colorAt(stops, b.To), b.T, in.byColor[i])
		}
		for i, color := range o.Stops {
			in.palette.release(color, &in.model.Colors[color], colorAt(stops, int32(i)))
		}
	})
	if in.Still {
		return
	}
	for point, terms := range o.Points {
		for _, t := range terms {
			setPoint(controls, t.Control, pointAt(controls, t.Control).Add(in.byPoint[point].Mul(t.Weight)))
		}
	}
	if o.mobility == nil {
		o.weighControls(controls)
	}
}

func (o *splines) precondition(d, g []float64) {
	stops, controls := o.parts(g)
	dStops, dControls := o.parts(d)
	o.metric.apply(dStops, stops)
	clear(dControls)
	for i, k := range o.mobility {
		f := masked(pointAt(controls, int32(i)), o.Free[i])
		setPoint(dControls, int32(i), masked(geom.Pt(k[0]*f.X+k[1]*f.Y, k[1]*f.X+k[2]*f.Y), o.Free[i]))
	}
}

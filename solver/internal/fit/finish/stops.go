package finish

import (
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit/sheet"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// parameterDigits is the decimals of a stop's parameter.
const parameterDigits = 2

// stopShare is the price of a stop, as a share of that of a segment's length.
const stopShare = 0.1

// leastSaving is the error of one pixel that is three levels off, which no stop is worth.
const leastSaving = 3.0 / 255 * 3.0 / 255 / 2

// depthShare is how far into the picture a colour's error reaches, as a share of the distance between stops.
const depthShare = 1.0 / 6

// unseen is the colour error, on the scale of RMSE, that rounding to 8 bits makes anyway.
const unseen = 0.5 / 255

// chooseStops keeps the ends of every side, and the nodes that save more error than a stop costs.
func chooseStops(paths []*path, s Settings) {
	savings := make([][2][]float64, len(paths))
	par.For(len(paths), func(i int) {
		for side := range paths[i].sides() {
			savings[i][side] = paths[i].savings(side)
		}
	})
	price := max(stopShare*s.Price*s.Spacing, leastSaving)
	for i, p := range paths {
		p.stops = [2][]int{}
		for side := range p.sides() {
			for node, saving := range savings[i][side] {
				if saving > price || node == 0 || node == len(p.at)-1 {
					p.stops[side] = append(p.stops[side], node)
				}
			}
		}
	}
}

// sides returns how many sides of the path have colours of their own.
func (p *path) sides() int {
	if p.source.Kind == curvedoc.Boundary {
		return 2
	}
	return 1
}

// savings ranks a side's nodes by merging the cheapest first: each gets the error that it saves
// when it is the last one left between its neighbours.
func (p *path) savings(side int) []float64 {
	n, arcs := len(p.at), p.flat.Line().Arcs()
	colors, reach := make([]fem.Value, n), make([]float64, n)
	for i := range p.flat.Nodes {
		colors[i], reach[i] = field.Weigh(*p.flat.Nodes[i].Side(side)), p.reach[p.origin[i]][side]
	}
	// loss is the error of a straight blend from node a to node b.
	loss := func(a, b int) (sum float64) {
		for i := a + 1; i < b; i++ {
			miss := fem.Sub(colors[i], fem.Mix(colors[a], colors[b], (p.at[i]-p.at[a])/(p.at[b]-p.at[a])))
			sum += max(fem.Dot(miss, miss)-unseen*unseen, 0) * (arcs[i+1] - arcs[i-1]) * min(reach[i], depthShare*(arcs[b]-arcs[a])) / 4
		}
		if p.source.Kind == curvedoc.Interior {
			sum *= 2 // for its other side
		}
		return sum
	}
	savings, alive := make([]float64, n), make([]int, 0, n)
	for i, t := range p.at {
		if p.isRim() || t == sheet.Round(t, parameterDigits) { // such parameters are short to write
			alive = append(alive, i)
		}
	}
	costs := make([]float64, len(alive))
	update := func(k int) {
		if k > 0 && k < len(alive)-1 {
			costs[k] = loss(alive[k-1], alive[k+1]) - loss(alive[k-1], alive[k]) - loss(alive[k], alive[k+1])
		}
	}
	for k := range alive {
		update(k)
	}
	for floor := 0.0; len(alive) > 2; {
		inner := costs[1 : len(alive)-1]
		k := 1 + slices.Index(inner, slices.Min(inner))
		floor = max(floor, costs[k])
		savings[alive[k]] = floor
		alive, costs = slices.Delete(alive, k, k+1), slices.Delete(costs, k, k+1)
		update(k - 1)
		update(k)
	}
	return savings
}

//go:build !purego

package misfit

import "github.com/diffcurve/diffcurve/solver/internal/numeric/fem"

// scanAVX2 takes two pixels at a time. It reads one pixel past a span of odd length.
//
//go:noescape
func scanAVX2(p *patch, pixels [][4]int16, stride int, spans []fem.Span)

//go:noescape
func setNodesAVX2(p *patch, u *fem.Value, nodes *[6]int32)

//go:noescape
func addLoadsAVX2(p *patch, loads *fem.Value, nodes *[6]int32)

//go:noescape
func driftAVX2(p *patch, sums *[6]float32)

//go:noescape
func correctAVX2(p *patch, cut *cutPixel, pixel *[4]int16) (squares float32)

func scan(p *patch, pixels [][4]int16, stride int, spans []fem.Span) {
	if fem.HasAVX2 {
		scanAVX2(p, pixels, stride, spans)
	} else {
		scanPortable(p, pixels, stride, spans)
	}
}

func setNodes(p *patch, u []fem.Value, nodes *[6]int32) {
	if fem.HasAVX2 {
		setNodesAVX2(p, &u[0], nodes)
	} else {
		setNodesPortable(p, u, nodes)
	}
}

func addLoads(p *patch, loads []fem.Value, nodes *[6]int32) {
	if fem.HasAVX2 {
		addLoadsAVX2(p, &loads[0], nodes)
	} else {
		addLoadsPortable(p, loads, nodes)
	}
}

func drift(p *patch, sums *[6]float32) {
	if fem.HasAVX2 {
		driftAVX2(p, sums)
	} else {
		driftPortable(p, sums)
	}
}

func correct(p *patch, cut *cutPixel, pixel *[4]int16) (squares float32) {
	if fem.HasAVX2 {
		return correctAVX2(p, cut, pixel)
	}
	return correctPortable(p, cut, pixel)
}

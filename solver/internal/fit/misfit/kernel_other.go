//go:build !amd64 || purego

package misfit

import "github.com/diffcurve/diffcurve/solver/internal/numeric/fem"

func scan(p *patch, pixels [][4]int16, stride int, spans []fem.Span) {
	scanPortable(p, pixels, stride, spans)
}

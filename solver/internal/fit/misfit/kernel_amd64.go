//go:build !purego

package misfit

import (
	"golang.org/x/sys/cpu"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
)

var hasAVX2 = cpu.X86.HasAVX2 && cpu.X86.HasFMA

// scanAVX2 is scanPortable, two pixels at a time. It reads one pixel past a span of odd length.
//
//go:noescape
func scanAVX2(p *patch, pixels [][4]int16, stride int, spans []fem.Span)

func scan(p *patch, pixels [][4]int16, stride int, spans []fem.Span) {
	if hasAVX2 {
		scanAVX2(p, pixels, stride, spans)
		return
	}
	scanPortable(p, pixels, stride, spans)
}

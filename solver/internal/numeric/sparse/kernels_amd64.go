//go:build !purego

package sparse

import "golang.org/x/sys/cpu"

func init() {
	if cpu.X86.HasAVX2 && cpu.X86.HasFMA {
		fastest = &kernels{extendAddAVX2, subtractProductsAVX2, scalePanelAVX2, forwardAVX2, backwardAVX2}
	}
}

//go:noescape
func extendAddAVX2(front []float64, side int, update []float64, updateSide int, places []int32)

//go:noescape
func subtractProductsAVX2(c, a []float64, side, rows, columns, depth int)

//go:noescape
func scalePanelAVX2(a []float64, side, rows int, inverse *triangle, out []float64, width int)

//go:noescape
func forwardAVX2(panels []panel, rows []int32, values []float64, x [][4]float64)

//go:noescape
func backwardAVX2(panels []panel, rows []int32, values []float64, x [][4]float64)

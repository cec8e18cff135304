package pdffile

// The benchmark converts files, so it cannot be in this package, which the solver imports.
var (
	Viewers = viewers
	Written = written
	View    = view
	OnWhite = onWhite
)

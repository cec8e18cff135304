// Package solver turns images into diffusion curves, and draws them.
//
// [Convert] fits curves to a pixel image, to SVG artwork with gradient meshes, or to a sequence
// of frames. [ReadDocument] opens curves that were saved or edited. The same input and options
// give the same bytes on any number of cores, unless a time limit cut the run short.
package solver

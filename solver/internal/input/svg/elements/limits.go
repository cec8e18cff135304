package elements

import "github.com/diffcurve/diffcurve/solver/internal/fault"

// Limits on a file. What a use element, a marker or a shared gradient repeats counts each time.
const (
	MaxBytes = 32 << 20
	MaxSide  = 1_000_000

	maxNesting     = 400  // of elements and the references between them
	maxFilterSteps = 2000 // primitives visited for one colour, through all nested filters
)

// quota is something that drawing uses up.
type quota int

const (
	drawnElements quota = iota
	drawnBytes
	drawnPoints
	drawnCharacters
	drawnPatches
	meshQuads
	overdraw
	rasterSamples
	imagePixels
	quotas
)

var limits = [quotas]struct {
	most float64
	unit string
}{
	drawnElements:   {200_000, "drawn elements, counting each <use> in full"},
	drawnBytes:      {2 * MaxBytes, "bytes of attributes, counting each <use> in full"},
	drawnPoints:     {3_000_000, "points on its outlines"},
	drawnCharacters: {100_000, "characters of text"},
	drawnPatches:    {50_000, "mesh patches"},
	meshQuads:       {4_000_000, "cells in its subdivided meshes"},
	overdraw:        {10_000, "canvas areas covered by the boxes of its shapes"},
	rasterSamples:   {32_000_000, "samples in its blurred layers and images"},
	imagePixels:     {250_000_000, "pixels in its embedded images"},
}

// spend reports whether drawing may go on.
func (j *job) spend(q quota, amount float64) bool {
	if amount > 0 {
		j.spent[q] += amount
	}
	if j.spent[q] > limits[q].most {
		j.fail(fault.TooLargef("the SVG has more than the limit of %.0f %s", limits[q].most, limits[q].unit))
	}
	return j.err == nil
}

func (j *job) left(q quota) int { return int(limits[q].most - j.spent[q]) }

func (j *job) fail(err error) {
	if j.err == nil {
		j.err = err
	}
}

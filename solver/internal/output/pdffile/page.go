package pdffile

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/numeric/fem"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
	"github.com/diffcurve/diffcurve/solver/internal/output/region"
)

const (
	// pointsPerPixel makes a pixel 1/96 inch, as it is in the SVG.
	pointsPerPixel = 0.75
	// leastSide and mostSide, in points, are the limits of a page (C.2).
	leastSide, mostSide = 3, 14400
)

// page is the page's content, in the document's pixels, and the file that holds what it refers to.
type page struct {
	*picture
	regions  *region.Map
	stack    region.Stack
	paints   []region.Paint
	shadings []shading
	place    []int // by region: its place, from one, among the painted regions of the group being drawn

	file    *file
	content strings.Builder
	digits  int // after the point, in coordinates
	// These are the entries of the resource dictionaries.
	shadingNames, stateNames, formNames strings.Builder
	alphas                              map[string]bool // that have a graphics state
}

func newPage(pic *picture, regions *region.Map, paints []region.Paint, shadings []shading) *page {
	const significant = 5
	return &page{
		picture: pic, regions: regions, stack: regions.Stack(paints), paints: paints, shadings: shadings,
		place: make([]int, len(paints)), file: newFile(), alphas: map[string]bool{},
		digits: max(2, significant-int(math.Ceil(math.Log10(max(pic.Width, pic.Height))))),
	}
}

func (p *page) printf(format string, args ...any) { fmt.Fprintf(&p.content, format, args...) }

// number has no exponent, which PDF does not allow.
func number(v float64, digits int) string {
	scale := math.Pow10(digits)
	return strconv.FormatFloat(math.Round(v*scale)/scale+0, 'f', -1, 64)
}

func (p *page) point(at geom.Point) string {
	return number(at.X, p.digits) + " " + number(at.Y, p.digits)
}

// rgb returns the operands for a premultiplied colour. Some viewers round down to eight bits, so the
// last digit is rounded up.
func rgb(c fem.Value) string {
	part := func(k int) string { return number(min(math.Ceil(1e4*c[k]/c[3]-1e-6)/1e4, 1), 4) }
	return part(0) + " " + part(1) + " " + part(2)
}

// path writes the outline that the edges make.
func (p *page) path(edges []region.Edge) {
	straight := math.Pow10(-p.digits)
	for _, spline := range p.regions.Trace(edges) {
		p.printf("%s m\n", p.point(spline[0]))
		for i := range spline.Segments() {
			if c := spline.Segment(i); max(c[1].SegmentDist(c[0], c[3]), c[2].SegmentDist(c[0], c[3])) <= straight {
				p.printf("%s l\n", p.point(c[3]))
			} else {
				p.printf("%s %s %s c\n", p.point(c[1]), p.point(c[2]), p.point(c[3]))
			}
		}
		if spline[0] == spline[len(spline)-1] {
			p.printf("h\n")
		}
	}
}

func (p *page) drawGroup(group []int32) {
	var painted []int32
	for _, r := range group {
		if p.stack.Shapes[r] != nil {
			painted = append(painted, r)
			p.place[r] = len(painted)
		}
	}
	p.drawSeams(painted)
	for _, r := range painted {
		if p.place[r] = 0; p.paints[r].Flat {
			p.drawFlat(r)
		} else {
			p.drawShaded(r)
		}
	}
}

func (p *page) drawFlat(r int32) {
	paint := p.paints[r]
	if !paint.Opaque {
		alpha := number(paint.Color[3], 4)
		if !p.alphas[alpha] {
			p.alphas[alpha] = true
			fmt.Fprintf(&p.stateNames, "/A%s<</ca %[1]s>>", alpha)
		}
		p.printf("q /A%s gs\n", alpha)
		defer p.printf("Q\n")
	}
	p.printf("%s rg\n", rgb(paint.Color))
	p.path(p.stack.Shapes[r])
	p.printf("f\n")
}

func (p *page) drawShaded(r int32) {
	p.printf("q\n")
	p.path(p.stack.Shapes[r])
	p.printf("W n\n")
	s := p.shadings[r]
	if p.paints[r].Opaque {
		fmt.Fprintf(&p.shadingNames, "/S%d %d 0 R", r, p.file.addStream(s.color))
		p.printf("/S%d sh Q\n", r)
		return
	}
	// As a group, the shading is masked once, even by a viewer whose triangles overlap.
	fmt.Fprintf(&p.stateNames, "/M%d<</SMask<</S/Luminosity/G %d 0 R>>>>", r, p.addGroup(s.alpha, "DeviceGray"))
	fmt.Fprintf(&p.formNames, "/G%d %d 0 R", r, p.addGroup(s.color, "DeviceRGB"))
	p.printf("/M%d gs /G%[1]d Do Q\n", r)
}

// addGroup adds a transparency group (11.6.6) that paints a shading.
func (p *page) addGroup(shading stream, space string) int {
	entries := fmt.Sprintf("/Subtype/Form/BBox[0 0 %s]/Group<</S/Transparency/CS/%s/I true>>/Resources<</Shading<</S %d 0 R>>>>",
		p.point(geom.Pt(p.Width, p.Height)), space, p.file.addStream(shading))
	return p.file.addStream(newStream(entries, []byte("/S sh")))
}

func (p *page) finish() []byte {
	const digits = 9
	scale := min(max(pointsPerPixel, leastSide/min(p.Width, p.Height)), mostSide/max(p.Width, p.Height))
	width, height := number(scale*p.Width, digits), number(scale*p.Height, digits)
	// The document's y runs down, and the page's up.
	content := fmt.Sprintf("%s 0 0 -%[1]s 0 %s cm 1 j\n%s", number(scale, digits), height, &p.content)
	return p.file.finish(fmt.Sprintf("/MediaBox[0 0 %s %s]/Contents %d 0 R/Resources<</Shading<<%s>>/ExtGState<<%s>>/XObject<<%s>>>>",
		width, height, p.file.addStream(newStream("", []byte(content))), &p.shadingNames, &p.stateNames, &p.formNames))
}

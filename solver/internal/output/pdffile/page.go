package pdffile

import (
	"fmt"
	"math"
	"slices"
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
	stateNames, formNames strings.Builder
	alphas                map[string]bool // that have a graphics state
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
	part := func(k int) string { return number(min(math.Ceil(1e4*c.Channels()[k]/c.A-1e-6)/1e4, 1), 4) }
	return part(0) + " " + part(1) + " " + part(2)
}

// path returns the operators that build the outline that the edges make.
func (p *page) path(edges []region.Edge) string {
	var text strings.Builder
	straight := math.Pow10(-p.digits)
	// Viewers widen a lone rectangle to whole pixels, unless one of its sides is written as a curve.
	outlines := p.regions.Trace(edges)
	disguised := len(outlines) == 1 && len(outlines[0]) == 4 && !fillsCanvas(edges)
	for _, cubics := range outlines {
		fmt.Fprintf(&text, "%s m\n", p.point(cubics[0][0]))
		for i, c := range cubics {
			if max(c[1].SegmentDist(c[0], c[3]), c[2].SegmentDist(c[0], c[3])) > straight || disguised && i == 0 {
				fmt.Fprintf(&text, "%s %s %s c\n", p.point(c[1]), p.point(c[2]), p.point(c[3]))
			} else {
				fmt.Fprintf(&text, "%s l\n", p.point(c[3]))
			}
		}
		if cubics[0][0] == cubics[len(cubics)-1][3] {
			text.WriteString("h\n")
		}
	}
	return text.String()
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

func (p *page) setAlpha(alpha float64) {
	value := number(alpha, 4)
	if !p.alphas[value] {
		p.alphas[value] = true
		fmt.Fprintf(&p.stateNames, "/A%s<</ca %[1]s/CA %[1]s>>", value)
	}
	p.printf("/A%s gs\n", value)
}

func (p *page) drawFlat(r int32) {
	paint := p.paints[r]
	if !paint.Opaque {
		p.printf("q ")
		p.setAlpha(paint.Color.A)
		defer p.printf("Q\n")
	}
	p.printf("%s rg\n%sf\n", rgb(paint.Color), p.path(p.stack.Shapes[r]))
}

// drawShaded bounds the mesh by a mask that holds the outline. A clip would do by the standard, but
// Poppler does not smooth a clip's edge for a mesh, and draws it half a pixel off.
func (p *page) drawShaded(r int32) {
	s, shape := p.shadings[r], p.stack.Shapes[r]
	outline, box := p.path(shape), p.bounds(shape)
	rectangle := p.point(box[0]) + " " + p.point(box[1].Sub(box[0])) + " re"
	// The mean colour lies under the mesh, for a program that cannot draw one or that misses a pixel.
	paint := func(mesh stream, under string) (resources, content string) {
		return fmt.Sprintf("/Shading<</S%d %d 0 R>>", r, p.file.addStream(mesh)),
			fmt.Sprintf("%s %s f /S%d sh\n", under, rectangle, r)
	}
	group := func(space, resources, content string) int { // 11.6.6
		entries := fmt.Sprintf("/Subtype/Form/BBox[%s %s]/Group<</S/Transparency/CS/%s/I true>>/Resources<<%s>>", p.point(box[0]), p.point(box[1]), space, resources)
		return p.file.addStream(newStream(entries, []byte(content)))
	}
	resources, content := paint(s.color, rgb(s.mean)+" rg")
	form := group("DeviceRGB", resources, content)
	if !p.paints[r].Opaque {
		resources, content = paint(s.alpha, "0 g")
		resources = fmt.Sprintf("/ExtGState<</M%s>>/XObject<</G %d 0 R>>", softMask(group("DeviceGray", resources, content)), form)
		form = group("DeviceRGB", resources, "/M gs /G Do")
	}
	fmt.Fprintf(&p.formNames, "/G%d %d 0 R", r, form)
	if fillsCanvas(shape) {
		p.printf("/G%d Do\n", r)
		return
	}
	fmt.Fprintf(&p.stateNames, "/M%d%s", r, softMask(group("DeviceGray", "", "1 g\n"+outline+"f")))
	// Without the clip, MuPDF makes each mask as large as the page.
	p.printf("q %s W n /M%d gs /G%[2]d Do Q\n", rectangle, r)
}

func softMask(group int) string { return fmt.Sprintf("<</SMask<</S/Luminosity/G %d 0 R>>>>", group) }

func fillsCanvas(shape []region.Edge) bool {
	return !slices.ContainsFunc(shape, func(e region.Edge) bool { return e.Beyond != region.None })
}

// bounds returns two corners of a box around a shape, with room for its bulges and its smoothed edge.
func (p *page) bounds(shape []region.Edge) [2]geom.Point {
	points, room := p.Space.Mesh.Points, marginShare*max(p.Width, p.Height)
	box := [2]geom.Point{points[shape[0].From], points[shape[0].From]}
	for _, e := range shape {
		box = extended(box, points[e.From])
	}
	return [2]geom.Point{box[0].Sub(geom.Pt(room, room)), box[1].Add(geom.Pt(room, room))}
}

func extended(box [2]geom.Point, to geom.Point) [2]geom.Point {
	return [2]geom.Point{geom.Pt(min(box[0].X, to.X), min(box[0].Y, to.Y)), geom.Pt(max(box[1].X, to.X), max(box[1].Y, to.Y))}
}

func (p *page) finish() []byte {
	const digits = 9
	scale := min(max(pointsPerPixel, leastSide/min(p.Width, p.Height)), mostSide/max(p.Width, p.Height))
	width, height := number(scale*p.Width, digits), number(scale*p.Height, digits)
	// The document's y runs down, and the page's up.
	content := fmt.Sprintf("%s 0 0 -%[1]s 0 %s cm 1 j\n%s", number(scale, digits), height, &p.content)
	return p.file.finish(fmt.Sprintf("/MediaBox[0 0 %s %s]/Contents %d 0 R/Resources<</ExtGState<<%s>>/XObject<<%s>>>>",
		width, height, p.file.addStream(newStream("", []byte(content))), &p.stateNames, &p.formNames))
}

package elements

import (
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/coons"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// patchArray is a mesh's patches in its own units, row by row.
type patchArray struct {
	start   geom.Point
	patches []coons.Patch
	columns int
}

func isMeshRow(n *xmltree.Node) bool { return n.Name == "meshrow" }

func childrenNamed(n *xmltree.Node, name string) []*xmltree.Node {
	return slices.DeleteFunc(slices.Clone(n.Children), func(child *xmltree.Node) bool { return child.Name != name })
}

func (b *builder) mesh(t template, f frame) scene.Layer {
	owner := t.owner(isMeshRow)
	if owner == nil {
		return nil
	}
	count := 0
	for _, row := range childrenNamed(owner, "meshrow") {
		count += len(childrenNamed(row, "meshpatch"))
	}
	if !b.spend(drawnPatches, float64(count)) {
		return nil
	}
	start := geom.Pt(f.x(t.attr("x"), 0), f.y(t.attr("y"), 0))
	array, known := b.meshes[owner]
	if !known || array.start != start {
		array = b.readPatches(owner, start)
		b.meshes[owner] = array
	}
	if len(array.patches) == 0 {
		return nil
	}
	m := coons.New(array.patches, array.columns, strings.HasSuffix(t.attr("type"), "bicubic"), f.toCanvas, &b.seams)
	b.spend(meshQuads, float64(m.Cost()))
	return m
}

// readPatches reads whole rows up to the first fault. Of a faulty first row it keeps what is sound.
func (b *builder) readPatches(mesh *xmltree.Node, start geom.Point) patchArray {
	array := patchArray{start: start}
	for i, row := range childrenNamed(mesh, "meshrow") {
		inherited := b.computeStyle(row, b.styleInPlace(mesh))
		elements, before := childrenNamed(row, "meshpatch"), len(array.patches)
		for j, n := range elements {
			var above, left *coons.Patch
			if i > 0 {
				if j == array.columns {
					break
				}
				above = &array.patches[before-array.columns+j]
			}
			if j > 0 {
				left = &array.patches[before+j-1]
			}
			patch, ok := b.readPatch(n, inherited, start, above, left)
			if !ok || b.err != nil {
				break
			}
			array.patches = append(array.patches, patch)
		}
		read := len(array.patches) - before
		if i == 0 {
			array.columns = read
		}
		if read < len(elements) || read < array.columns {
			b.omitted.add(omittedPatches, mesh.Attr("id"))
			if read < array.columns {
				array.patches = array.patches[:before]
			}
			break
		}
	}
	return array
}

func reversed(c geom.Cubic) geom.Cubic { return geom.Cubic{c[3], c[2], c[1], c[0]} }

// readPatch goes clockwise from the top left corner. A stop gives one side and the colour at its
// start, but for the sides and corners that a neighbour has given.
func (b *builder) readPatch(n *xmltree.Node, inherited *style, start geom.Point, above, left *coons.Patch) (coons.Patch, bool) {
	var (
		sides                 [4]geom.Cubic
		colors                [4]css.Color
		sideKnown, colorKnown [4]bool
	)
	corners := [4]geom.Point{start}
	if above != nil {
		sides[0], colors[0], colors[1] = above.Bottom, above.Colors[1][0], above.Colors[1][1]
		corners[0], corners[1] = above.Bottom[0], above.Bottom[3]
		sideKnown[0], colorKnown[0], colorKnown[1] = true, true, true
	}
	if left != nil {
		sides[3], colors[0], colors[3] = reversed(left.Right), left.Colors[0][1], left.Colors[1][1]
		corners[0], corners[3] = left.Right[0], left.Right[3]
		sideKnown[3], colorKnown[0], colorKnown[3] = true, true, true
	}
	stops, inherited := childrenNamed(n, "stop"), b.computeStyle(n, inherited)
	for k := range sides {
		if sideKnown[k] {
			continue
		}
		if len(stops) == 0 {
			return coons.Patch{}, false
		}
		next := (k + 1) % 4
		side, ok := readSide(stops[0].Attr("path"), corners[k], corners[next], next == 0 || sideKnown[next])
		if !ok {
			return coons.Patch{}, false
		}
		if c := b.stopColor(stops[0], inherited); !colorKnown[k] {
			colors[k] = c
		}
		sides[k], corners[next], stops = side, side[3], stops[1:]
	}
	return coons.Patch{
		Top: sides[0], Right: sides[1], Bottom: reversed(sides[2]), Left: reversed(sides[3]),
		Colors: [2][2]css.Color{{colors[0], colors[1]}, {colors[3], colors[2]}},
	}, true
}

// readSide reads one c, C, l or L command. A side that closes the patch ends at to, whether its
// own last point is there or not.
func readSide(data string, from, to geom.Point, closing bool) (geom.Cubic, bool) {
	if data = strings.TrimSpace(data); data == "" {
		return geom.Line(from, to), closing
	}
	command, needed := data[0]|0x20, 2
	if command == 'c' {
		needed = 6
	} else if command != 'l' && command != 'z' {
		return geom.Cubic{}, false
	}
	if closing {
		needed -= 2
	}
	side, rest := geom.Cubic{from}, data[1:]
	for i := range needed / 2 {
		x, afterX, okX := css.Number(rest)
		y, afterY, okY := css.Number(afterX)
		if !okX || !okY {
			return side, false
		}
		if side[i+1], rest = geom.Pt(x, y), afterY; command == data[0] {
			side[i+1] = side[i+1].Add(from)
		}
	}
	if !closing {
		to = side[needed/2]
	}
	if side[3] = to; command != 'c' {
		return geom.Line(from, to), true
	}
	return side, true
}

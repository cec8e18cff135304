// Package outline finds the visible jumps in a scene's colour, from its geometry.
//
// Every edge of every layer is cut where it meets another, so that each piece is either hidden or
// visible along its whole length. The scene's colour just to either side of a piece tells which.
// Pieces that repeat one another are dropped, and the rest are joined into long lines.
package outline

import (
	"context"
	"iter"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	// tolerance is the distance in pixels under which two edges count as one.
	tolerance = 0.1

	// A line must jump by strongJump somewhere, and goes on for as long as it jumps by weakJump.
	level      = 1.0 / 255
	strongJump = 2.2 * level
	weakJump   = 1.2 * level
)

// Result holds a scene's jumps in two forms.
type Result struct {
	// Lines are the outlines worth a curve. One that ends on another shares that vertex with it.
	Lines []geom.Polyline
	// Jumps are all visible pieces, slivers and faint ones too, as exact antialiasing needs them.
	Jumps []plane.Segment
}

// Check refuses a layer whose edges are too long or too tangled. The layer need not be prepared.
func Check(ctx context.Context, l scene.Layer, canvas plane.Box) error {
	_, _, err := cutSides(ctx, l, canvas)
	return err
}

func cutSides(ctx context.Context, l scene.Layer, view plane.Box) ([]scene.Side, [][]geom.Point, error) {
	sides, err := scene.Sides(l, view)
	if err != nil {
		return nil, nil, err
	}
	cuts, err := findCuts(ctx, sides, view)
	return sides, cuts, err
}

// Jumps returns the visible pieces of a prepared layer's edges, in order along each edge.
func Jumps(ctx context.Context, l scene.Layer, view plane.Box) ([]plane.Segment, error) {
	sides, cuts, err := cutSides(ctx, l, view)
	if err != nil {
		return nil, err
	}
	return segments(prober{l, view}.visiblePieces(ctx, sides, cuts)), ctx.Err()
}

func segments(pieces []piece) []plane.Segment {
	list := make([]plane.Segment, len(pieces))
	for i, p := range pieces {
		list[i] = p.Segment
	}
	return list
}

// Find returns the outlines of a prepared layer inside the canvas.
func Find(ctx context.Context, l scene.Layer, canvas plane.Box) (Result, error) {
	sides, cuts, err := cutSides(ctx, l, canvas)
	if err != nil {
		return Result{}, err
	}
	pieces := prober{l, canvas}.visiblePieces(ctx, sides, cuts)
	lines, err := tidy(ctx, canvas, len(pieces), runs(pieces))
	return Result{lines, segments(pieces)}, err
}

// tidy joins runs, of about so many pieces in all, into lines. Where runs repeat one another, the first is kept.
func tidy(ctx context.Context, canvas plane.Box, pieces int, runs iter.Seq[[]piece]) (lines []geom.Polyline, err error) {
	g := newGraph(canvas, pieces)
	for run := range runs {
		if ctx.Err() != nil {
			break
		}
		g.addRun(run)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	g.weld(weldReach)
	g.contractShortChains()
	g.dropNeedless()
	g.weld(weldReach)
	for _, c := range g.chains() {
		lines = append(lines, g.polyline(c))
	}
	return lines, nil
}

package typeset

import (
	"slices"
	"unicode"

	"github.com/go-text/typesetting/di"
	"github.com/go-text/typesetting/font"
	"github.com/go-text/typesetting/font/opentype"
	"github.com/go-text/typesetting/shaping"
	"golang.org/x/image/math/fixed"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

const (
	shapingSize = 2048 // the fonts' own units to the em, so that nothing is rounded
	slant       = 0.2  // of an upright font that stands in for an italic: about 11°
)

// Cluster is the glyphs of a character, with its accents, or of a ligature. Its unit is the em, y
// runs down, and its origin is at its left end on the baseline.
type Cluster struct {
	Index   int // of its first character
	Advance float64
	Outline path.Path // shared with other clusters
	Missing bool      // no font has it, so it is a gap of one em
}

// Run is a stretch of a text in one font.
type Run struct {
	From, To    int
	Font        Font
	RightToLeft bool // the direction of its paragraph
	Spaced      bool // its letters will be moved apart, so they must form no ligatures
}

// Shaper keeps what shaping reuses. Its zero value is ready. It is not safe for concurrent use.
type Shaper struct {
	harfbuzz  shaping.HarfbuzzShaper
	segmenter shaping.Segmenter
	faces     map[Font]*font.Face
	outlines  map[glyph]path.Path
}

// glyph names an outline.
type glyph struct {
	face *font.Face
	id   font.GID
	lean float64
}

func (s *Shaper) face(f Font) *font.Face {
	if fonts[f] == nil {
		f.Italic = false
	}
	if s.faces == nil {
		s.faces = map[Font]*font.Face{}
		s.outlines = map[glyph]path.Path{}
	}
	if s.faces[f] == nil {
		s.faces[f] = font.NewFace(fonts[f]())
	}
	return s.faces[f]
}

// Metrics are a font's heights from the baseline, in ems.
type Metrics struct{ Ascent, Descent, XHeight float64 }

// Metrics returns those of a font.
func (s *Shaper) Metrics(f Font) Metrics {
	face := s.face(f)
	extents, _ := face.FontHExtents()
	x, _ := face.NominalGlyph('x')
	box, _ := face.GlyphExtents(x)
	em := float64(face.Upem())
	return Metrics{float64(extents.Ascender) / em, -float64(extents.Descender) / em, float64(box.YBearing) / em}
}

// fallback looks for a character in a font, and then in DejaVu Sans.
type fallback struct {
	*Shaper
	first Font
}

func (f fallback) ResolveFace(r rune) *font.Face {
	if _, has := f.face(f.first).NominalGlyph(r); has {
		return f.face(f.first)
	}
	return f.face(Font{Family: Wide, Bold: f.first.Bold})
}

// Shape returns a run's clusters from left to right.
func (s *Shaper) Shape(text []rune, run Run) (clusters []Cluster) {
	input := shaping.Input{Text: text, RunStart: run.From, RunEnd: run.To, Size: fixed.I(shapingSize)}
	if run.RightToLeft {
		input.Direction = di.DirectionRTL
	}
	if run.Spaced {
		input.FontFeatures = []shaping.FontFeature{{Tag: opentype.MustNewTag("liga")}}
	}
	parts := s.segmenter.Split(input, fallback{s, run.Font})
	leftToRight(parts, input.Direction)
	for _, part := range parts {
		lean := 0.0
		if run.Font.Italic && (fonts[run.Font] == nil || part.Face != s.face(run.Font)) {
			lean = slant
		}
		for _, g := range s.harfbuzz.Shape(part).Glyphs {
			if len(clusters) == 0 || clusters[len(clusters)-1].Index != g.TextIndex() {
				clusters = append(clusters, Cluster{Index: g.TextIndex()})
			}
			clusters[len(clusters)-1].add(g, s.outline(glyph{part.Face, g.GlyphID, lean}))
		}
	}
	return clusters
}

// leftToRight puts parts in the order in which they are seen, by rule L2 of the Unicode
// bidirectional algorithm. A number between right-to-left words goes along with them.
func leftToRight(parts []shaping.Input, paragraph di.Direction) {
	if paragraph == di.DirectionRTL {
		slices.Reverse(parts)
	}
	for first := 0; first < len(parts); first++ {
		if parts[first].Direction == paragraph {
			continue
		}
		last := first
		for i := first; i < len(parts); i++ {
			if p := parts[i]; p.Direction != paragraph {
				last = i
			} else if paragraph == di.DirectionRTL || slices.ContainsFunc(p.Text[p.RunStart:p.RunEnd], unicode.IsLetter) {
				break
			}
		}
		slices.Reverse(parts[first : last+1])
		first = last
	}
}

func ems(length fixed.Int26_6) float64 { return float64(length) / float64(fixed.I(shapingSize)) }

func (c *Cluster) add(g shaping.Glyph, outline path.Path) {
	if g.GlyphID == 0 {
		c.Missing = true
		c.Advance = max(c.Advance, 1)
		return
	}
	if at := geom.Pt(c.Advance+ems(g.XOffset), -ems(g.YOffset)); c.Outline != nil || at != (geom.Point{}) {
		outline = slices.Concat(c.Outline, outline.Transform(plane.Translate(at.X, at.Y)))
	}
	c.Outline = outline
	c.Advance += ems(g.Advance)
}

func (s *Shaper) outline(g glyph) path.Path {
	if known, ok := s.outlines[g]; ok {
		return known
	}
	unit := 1 / float64(g.face.Upem())
	place := plane.Matrix{unit, 0, g.lean * unit, -unit}
	data, _ := g.face.GlyphDataOutline(g.id)
	var pen path.Pen
	for _, segment := range data.Segments {
		var p [3]geom.Point
		for i, q := range segment.ArgsSlice() {
			p[i] = place.Apply(geom.Pt(float64(q.X), float64(q.Y)))
		}
		switch segment.Op { // TrueType has no cubics
		case opentype.SegmentOpMoveTo:
			pen.StartLoop(p[0])
		case opentype.SegmentOpLineTo:
			pen.Line(p[0])
		case opentype.SegmentOpQuadTo:
			pen.Quadratic(p[0], p[1])
		}
	}
	s.outlines[g] = pen.Loops()
	return s.outlines[g]
}

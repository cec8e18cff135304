package elements

import (
	"math"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/typeset"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// letter is a cluster in a line.
type letter struct {
	typeset.Cluster
	character
	metrics typeset.Metrics
	stretch float64 // along the line
	spacing float64 // after it, in user units
}

func (l *letter) width() float64 { return l.Advance * l.fontSize * l.stretch }

// listed returns the value that was listed for a character, or else the fallback.
func (c *character) listed(k int, fallback float64) float64 {
	if math.IsNaN(c.place[k]) {
		return fallback
	}
	return c.place[k]
}

// layOut gives each span its outlines, and returns the box of all their character cells.
func (p *paragraph) layOut() plane.Box {
	chunks := p.shapeChunks()
	if p.err != nil {
		return plane.BoxOf()
	}
	fitLengths(chunks)
	box, pen := plane.BoxOf(), geom.Point{}
	var track *textPath
	for _, chunk := range chunks {
		first := &p.characters[min(chunk[0].Index, chunk[len(chunk)-1].Index)]
		if first.track != track && first.track != nil {
			pen = geom.Point{}
		}
		track = first.track
		pen.X = first.listed(placeX, pen.X)
		if track == nil {
			pen.Y = first.listed(placeY, pen.Y)
		}
		width := -first.listed(placeDX, 0)
		for i := range chunk {
			width += chunk[i].listed(placeDX, 0) + chunk[i].width() + chunk[i].spacing
		}
		pen.X -= first.anchor() * width
		for i := range chunk {
			l := &chunk[i]
			pen = pen.Add(geom.Pt(l.listed(placeDX, 0), l.listed(placeDY, 0)))
			box = box.Union(p.set(l, pen))
			pen.X += l.width() + l.spacing
		}
	}
	return box
}

// anchor returns the share of a chunk that lies to the left of its position.
func (s *span) anchor() float64 {
	if s.is(textAnchor, "middle") {
		return 0.5
	}
	if s.is(textAnchor, "end") != s.is(direction, "rtl") {
		return 1
	}
	return 0
}

// shapeChunks returns the letters from left to right, in a new chunk wherever a position is given.
func (p *paragraph) shapeChunks() (chunks [][]letter) {
	startsChunk := func(i int) bool {
		c := &p.characters[i]
		return i == 0 || !math.IsNaN(c.place[placeX]) || !math.IsNaN(c.place[placeY]) || c.track != p.characters[i-1].track
	}
	var runs [][]letter
	for from, to := 0, 1; to <= len(p.runes); to++ {
		ends := to == len(p.runes) || startsChunk(to)
		if ends || p.characters[to].span != p.characters[from].span {
			runs = append(runs, p.shapeRun(from, to))
			from = to
		}
		if ends {
			if p.characters[to-1].is(direction, "rtl") {
				slices.Reverse(runs)
			}
			if chunk := slices.Concat(runs...); len(chunk) > 0 {
				chunks = append(chunks, chunk)
			}
			runs = nil
		}
	}
	return chunks
}

func (p *paragraph) shapeRun(from, to int) (letters []letter) {
	s := p.characters[from].span
	if !p.spend(drawnBytes, float64(len(s.values[fontFamily]))) || !p.spend(drawnElements, 1) {
		return nil
	}
	between, afterWord := s.length(s.values[letterSpacing], s.fontSize, 0), s.length(s.values[wordSpacing], s.fontSize, 0)
	run := typeset.Run{From: from, To: to, Font: s.font(), RightToLeft: s.is(direction, "rtl"), Spaced: between != 0}
	metrics := p.shaper.Metrics(run.Font)
	for _, c := range p.shaper.Shape(p.runes, run) {
		l := letter{Cluster: c, character: p.characters[c.Index], metrics: metrics, stretch: 1, spacing: between}
		if r := p.runes[c.Index]; r == ' ' || r == '\u00a0' {
			l.spacing += afterWord
		}
		if c.Missing && !s.is(visibility, "hidden", "collapse") {
			p.omitted.add(omittedCharacters, string(p.runes[c.Index]))
		}
		if !p.spend(drawnPoints, float64(c.Outline.Points(math.Inf(1)))) {
			return nil
		}
		letters = append(letters, l)
	}
	return letters
}

// fitLengths spaces or stretches the letters under each textLength so that they fill it.
func fitLengths(chunks [][]letter) {
	groups := map[*span][]*letter{}
	for _, chunk := range chunks {
		for i := range chunk {
			if l := &chunk[i]; l.fitted != nil {
				groups[l.fitted] = append(groups[l.fitted], l)
			}
		}
	}
	for s, letters := range groups {
		natural, wanted := 0.0, s.length(s.node.Attr("textLength"), s.viewport.X, 0)
		for _, l := range letters {
			natural += l.width() + l.spacing
		}
		stretches := s.node.Attr("lengthAdjust") == "spacingAndGlyphs" && natural > 0
		for i, l := range letters {
			if stretches {
				l.stretch = wanted / natural
				l.spacing *= l.stretch
			} else if i < len(letters)-1 {
				l.spacing += (wanted - natural) / float64(len(letters)-1)
			}
		}
	}
}

// ruleHeights holds where each line of text-decoration lies, in ems below the baseline.
var ruleHeights = []struct {
	name string
	top  float64
}{{"underline", 0.1}, {"overline", -0.9}, {"line-through", -0.3}}

const ruleThickness = 0.05 // ems

// set adds a letter to its span's outlines, and returns the box of its cell.
func (p *paragraph) set(l *letter, pen geom.Point) plane.Box {
	place := plane.Translate(pen.X, pen.Y)
	if l.track != nil { // its middle lies on the path
		onPath, ok := l.track.At(l.track.start + pen.X + l.width()/2)
		if !ok {
			return plane.BoxOf()
		}
		place = onPath.Mul(plane.Translate(-l.width()/2, pen.Y))
	}
	place = place.Mul(plane.Translate(0, l.baselineDrop(l.metrics)-l.raise))
	place = place.Mul(plane.Rotate(l.listed(placeRotate, 0) * math.Pi / 180))
	place = place.Mul(plane.Scale(l.fontSize*l.stretch, l.fontSize))
	l.letters = append(l.letters, l.Outline.Transform(place)...)
	for _, rule := range ruleHeights {
		if strings.Contains(l.decoration, rule.name) {
			line := plane.Rect(0, rule.top, l.Advance+l.spacing/(l.fontSize*l.stretch), ruleThickness)
			l.rules = append(l.rules, path.Rectangle(line, 0, 0).Transform(place)...)
		}
	}
	return place.Bounds(plane.Rect(0, -l.metrics.Ascent, l.Advance, l.metrics.Ascent+l.metrics.Descent))
}

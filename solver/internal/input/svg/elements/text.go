package elements

import (
	"math"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/input/svg/css"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/path"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/plane"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg/xmltree"
)

// span is a text element, or an element inside one.
type span struct {
	frame
	node       *xmltree.Node
	opacity    float64 // below the text element, whose own is applied to the whole
	raise      float64 // of its baseline
	decoration string
	track      *textPath
	fitted     *span // the nearest that has a textLength, or nil
	// letters and rules are its outlines and its underlines, once they are laid out.
	letters, rules path.Path
}

// textPath is a path that text runs along.
type textPath struct {
	*path.Track
	start float64
}

// The attributes that list a value for each character.
const (
	placeX = iota
	placeY
	placeDX
	placeDY
	placeRotate
	placeLists
)

// character holds the values that were listed for it, and NaN for the others.
type character struct {
	*span
	place [placeLists]float64
}

// paragraph is the content of a text element.
type paragraph struct {
	*builder
	spans      []*span
	runes      []rune
	characters []character
}

func (b *builder) text(n *xmltree.Node, f frame) (layers []scene.Layer, box plane.Box) {
	if !b.purpose.paints() {
		return nil, plane.BoxOf()
	}
	p := paragraph{builder: b}
	p.collect(&span{frame: f, node: n, opacity: 1})
	if last := len(p.runes) - 1; last >= 0 && p.runes[last] == ' ' && !p.characters[last].keepsSpace() {
		p.runes = p.runes[:last]
	}
	box = p.layOut()
	for _, s := range p.spans {
		if len(s.letters) == 0 || s.is(visibility, "hidden", "collapse") {
			continue
		}
		b.omitted.add(replacedFont, s.firstFamily())
		if mode := s.values[writingMode]; strings.HasPrefix(mode, "tb") || strings.HasPrefix(mode, "vertical") {
			b.omitted.add(omittedValue, "writing-mode: "+mode)
		}
		painted := append(b.paintPath(s.node, s.rules, s.frame, box), b.paintPath(s.node, s.letters, s.frame, box)...)
		if len(painted) > 0 && s.opacity < 1 && !f.clipping {
			painted = []scene.Layer{scene.Fade(scene.Stack(painted), s.opacity)}
		}
		layers = append(layers, painted...)
	}
	return layers, box
}

func (s *span) keepsSpace() bool {
	return s.is(whiteSpace, "preserve", "pre", "pre-wrap", "break-spaces")
}

// collect adds the characters in a span and in those inside it.
func (p *paragraph) collect(s *span) {
	n, first, read := s.node, len(p.runes), 0
	p.spans = append(p.spans, s)
	s.decoration += s.values[textDecoration]
	if s.length(n.Attr("textLength"), s.viewport.X, 0) > 0 {
		s.fitted = s
	}
	p.spend(drawnBytes, float64(len(n.Text)+len(n.Children)))
	for _, child := range n.Children {
		p.add(s, n.Text[read:child.TextBefore])
		read = child.TextBefore
		if (child.Name == "tspan" || child.Name == "textpath" || child.Name == "a") && p.begin(child) {
			if inner := p.spanOf(child, s); inner != nil {
				p.collect(inner)
			}
			p.end()
		}
	}
	p.add(s, n.Text[read:])
	if n.Name != "textpath" {
		s.distribute(p.characters[first:])
	}
}

// spanOf returns nil for an element that is not shown.
func (p *paragraph) spanOf(n *xmltree.Node, parent *span) *span {
	s := *parent
	s.node = n
	s.style = p.computeStyle(n, parent.style)
	s.opacity *= s.fraction(opacity)
	if s.values[baselineShift] != "" {
		s.raise += s.baselineRaise(p.shaper.Metrics(parent.font()))
	}
	if s.is(display, "none") {
		return nil
	}
	if n.Name == "textpath" {
		if s.track = p.trackOf(n, s.frame); s.track == nil {
			return nil
		}
	}
	return &s
}

func (b *builder) trackOf(n *xmltree.Node, f frame) *textPath {
	line := b.parsePath(n, n.Attr("path"))
	if len(line) == 0 {
		target := b.find(n.Attr("href"))
		if target == nil {
			return nil
		}
		own := f
		own.style = b.styleInPlace(target)
		b.spend(drawnBytes, float64(len(target.Attr("d"))+len(target.Attr("points"))))
		line = b.geometry(target, own).Transform(b.ownTransform(target, own))
	}
	// A glyph takes its direction from a chord, so the chords are made ten times as close as an outline's.
	tolerance := accuracy / 10 / f.toCanvas.Stretch()
	if !b.spend(drawnPoints, float64(line.Points(tolerance))) {
		return nil
	}
	track := path.NewTrack(line.Flatten(tolerance))
	return &textPath{track, f.length(n.Attr("startOffset"), track.Length(), 0)}
}

// add appends characters. White space becomes spaces, and a run of it one, unless it is to be kept.
func (p *paragraph) add(s *span, text string) {
	keep, unset := s.keepsSpace(), math.NaN()
	for _, r := range text {
		if r <= ' ' {
			if r == '\r' || !keep && (len(p.runes) == 0 || p.runes[len(p.runes)-1] == ' ') {
				continue
			}
			r = ' '
		}
		if !p.spend(drawnCharacters, 1) {
			return
		}
		p.runes = append(p.runes, r)
		p.characters = append(p.characters, character{s, [placeLists]float64{unset, unset, unset, unset, unset}})
	}
}

// distribute gives a span's lists to its characters, but for those that an inner span has served.
func (s *span) distribute(characters []character) {
	for k, name := range [placeLists]string{"x", "y", "dx", "dy", "rotate"} {
		words, whole := css.Fields(s.node.Attr(name)), s.viewport.X
		if k == placeY || k == placeDY {
			whole = s.viewport.Y
		}
		for i := range characters {
			if len(words) == 0 || i >= len(words) && k != placeRotate { // the last angle goes on
				break
			}
			if value := &characters[i].place[k]; math.IsNaN(*value) {
				*value = s.length(words[min(i, len(words)-1)], whole, math.NaN())
			}
		}
	}
}

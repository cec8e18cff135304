package main

import (
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/diffcurve/diffcurve/internal/enlarged"
)

// sets are the rows of the README's table. All are opaque, since VTracer has no partial transparency.
var sets = []struct {
	title    string
	patterns []string
}{
	{"Drawings, PNG", []string{"corpus/artwork/*.png"}},
	{"Drawings, JPEG", []string{"corpus/artwork/*.jpg"}},
	{"Renderings", []string{"samples/box.png", "samples/knot.png", "samples/torus.png"}},
	{"Photographs", []string{"corpus/photos/*.jpg"}},
}

const windowSide = 80

// windows are the parts of drawings that the README shows enlarged.
var windows = []struct {
	name   string
	corner image.Point
}{{"lighthouse", image.Pt(124, 32)}, {"badge", image.Pt(84, 122)}}

const shownPhotograph = "astronaut"

var figuresTable = regexp.MustCompile(`(?m)^\| Input \| Tool \|.*\n(\|.*\n)*`)

// writeReadme measures the corpus, and writes the README's table and pictures.
func (c *config) writeReadme() error {
	readme, err := os.ReadFile("README.md")
	if err != nil || !figuresTable.Match(readme) {
		return errors.New("run -readme in the repository's root, whose README.md has the table of figures")
	}
	c.edges, c.vtracer = false, true
	var all []*sample
	groups := make([][]*sample, len(sets))
	for i, set := range sets {
		for _, pattern := range set.patterns {
			paths, _ := filepath.Glob(pattern) // the patterns are well formed
			if len(paths) == 0 {
				return fmt.Errorf("no file matches %s", pattern)
			}
			for _, path := range paths {
				groups[i] = append(groups[i], newSample(path))
			}
		}
		all = append(all, groups[i]...)
	}
	if err := c.measure(all); err != nil {
		return err
	}
	table := "| Input | Tool | RMSE | RMSE at 4× | Edges lost | False edges | Shapes | Gzipped | Time |\n|---|---|---:|---:|---:|---:|---:|---:|---:|\n"
	for i, set := range sets {
		table += comparisonRows(set.title, groups[i])
	}
	fmt.Print(table)
	named := func(name string) *sample {
		return all[slices.IndexFunc(all, func(s *sample) bool { return s.name == name })]
	}
	return errors.Join(
		os.WriteFile("README.md", figuresTable.ReplaceAllLiteral(readme, []byte(table)), 0o666),
		os.WriteFile(filepath.Join(c.out, "tables.md"), []byte(c.tables(all)), 0o666),
		writeEnlargements("docs/images/artwork.png", named),
		c.writePhotograph("docs/images/photograph.jpg", named(shownPhotograph)),
	)
}

// comparisonRows gives each tool's means over the same samples. A sample's figures are all of one SVG.
func comparisonRows(title string, samples []*sample) string {
	var ours, theirs []run
	for _, s := range samples {
		ours, theirs = append(ours, s.ours), append(theirs, s.vtracer)
	}
	row := func(input, tool string, r run) string {
		atZoom := "– | – | –"
		if e := r.enlarged; e.RMSE > 0 {
			atZoom = fmt.Sprintf("%.4f | %.1f%% | %.1f%%", e.RMSE, 100*e.Lost, 100*e.False)
		}
		return fmt.Sprintf("| %s | %s | %.4f | %s | %.0f | %.1f KB | %.2f s |\n", input, tool, r.svgRMSE, atZoom, r.shapes, r.svgGzip, r.seconds)
	}
	return row(fmt.Sprintf("%s (%d)", title, len(samples)), "diffcurve", meanRun(ours)) + row("", "VTracer", meanRun(theirs))
}

func writeEnlargements(path string, named func(string) *sample) error {
	var rows [][]panel
	for _, w := range windows {
		s, window := named(w.name), image.Rect(0, 0, windowSide, windowSide).Add(w.corner)
		input, err := loadImage(s.path)
		if err != nil {
			return err
		}
		row := []panel{{fmt.Sprintf("Input, %d px, a part at %d×", input.Bounds().Dx(), enlarged.Zoom), crop(input, window, 1)}}
		for i, r := range []run{s.vtracer, s.ours} {
			drawn, err := drawSVG(r.svg, input.Bounds().Size().Mul(enlarged.Zoom))
			if err != nil {
				return err
			}
			caption := fmt.Sprintf("%s, %.0f shapes", []string{"VTracer", "diffcurve"}[i], r.shapes)
			row = append(row, panel{caption, crop(drawn, window, enlarged.Zoom)})
		}
		rows = append(rows, row)
	}
	return writePanels(path, rows, image.Pt(windowSide, windowSide).Mul(enlarged.Zoom))
}

func (c *config) writePhotograph(path string, s *sample) error {
	input, err := loadImage(s.path)
	if err != nil {
		return err
	}
	size := input.Bounds().Size()
	curves, err := c.drawCurves(s, size)
	if err != nil {
		return err
	}
	result, err := drawSVG(s.ours.svg, size)
	if err != nil {
		return err
	}
	row := []panel{{"Input", input}, {fmt.Sprintf("Its %.0f curves", s.ours.Curves), curves}, {"The SVG drawn from them", result}}
	return writePanels(path, [][]panel{row}, fitInto(size, cellSide))
}

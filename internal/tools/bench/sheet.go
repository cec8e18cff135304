package main

import (
	"fmt"
	"image"
	"log"
	"os/exec"
	"path/filepath"

	"golang.org/x/image/draw"

	"github.com/diffcurve/diffcurve/internal/enlarged"
)

const cellSide = 384

func (c *config) writeSheet(samples []*sample) error {
	var rows [][]panel
	for _, s := range samples {
		row, err := c.sheetRow(s)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		rows = append(rows, row)
	}
	path := filepath.Join(c.out, "sheet.png")
	log.Print("contact sheet: ", path)
	return writePanels(path, rows, image.Pt(cellSide, cellSide))
}

func (c *config) sheetRow(s *sample) ([]panel, error) {
	errorMap, err := loadImage(c.file(s, ".error.png"))
	if err != nil {
		return nil, err
	}
	size := errorMap.Bounds().Size() // as fitted
	input, err := loadImage(s.reference)
	if s.reference == "" {
		input, err = drawSVG(s.path, size)
	}
	if err != nil {
		return nil, err
	}
	fitted := image.NewRGBA(errorMap.Bounds())
	draw.CatmullRom.Scale(fitted, fitted.Rect, input, input.Bounds(), draw.Src, nil)
	result, err := drawSVG(c.file(s, ".svg"), size.Mul(enlarged.Zoom))
	if err != nil {
		return nil, err
	}
	curves, err := c.drawCurves(s, fitInto(size, cellSide))
	if err != nil {
		return nil, err
	}
	window := brightest(errorMap, cellSide/enlarged.Zoom)
	return []panel{
		{fmt.Sprintf("%s: RMSE %.4f, complexity %.1f", s.name, s.ours.RMSE, s.ours.Complexity), fitted},
		{"result.svg", result},
		{"curves", curves},
		{"error", errorMap},
		{"input, 4×, where the error is greatest", crop(fitted, window, 1)},
		{"result.svg, 4×", crop(result, window, enlarged.Zoom)},
	}, nil
}

func (c *config) drawCurves(s *sample, size image.Point) (image.Image, error) {
	if _, err := output(exec.Command(c.binary, "render", c.file(s, ".json"), "--strokes", c.file(s, ".curves.svg"))); err != nil {
		return nil, err
	}
	return drawSVG(c.file(s, ".curves.svg"), size)
}

// brightest returns the square window of the picture that is farthest from black.
func brightest(picture image.Image, side int) (window image.Rectangle) {
	bounds, most := picture.Bounds(), -1.0
	for y := 0; y <= max(0, bounds.Dy()-side); y += side / 3 {
		for x := 0; x <= max(0, bounds.Dx()-side); x += side / 3 {
			candidate, sum := image.Rect(x, y, x+side, y+side).Intersect(bounds), 0.0
			for i := range candidate.Dx() * candidate.Dy() {
				r, g, b, _ := picture.At(x+i%candidate.Dx(), y+i/candidate.Dx()).RGBA()
				sum += float64(r*r) + float64(g*g) + float64(b*b)
			}
			if sum > most {
				window, most = candidate, sum
			}
		}
	}
	return window
}

func fitInto(size image.Point, side int) image.Point {
	longest := max(size.X, size.Y)
	return image.Pt(max(1, size.X*side/longest), max(1, size.Y*side/longest))
}

package main

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"log"
	"os"
	"os/exec"
	"path/filepath"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/math/fixed"
)

const (
	cellSide, captionHeight, gap = 384, 20, 4
	zoom                         = 4
)

var captions = []string{"", "result.svg", "curves", "error", "input, 4x, where the error is greatest", "result.svg, 4x"}

func (c *config) writeSheet(samples []*sample) error {
	sheet := image.NewRGBA(image.Rect(0, 0, len(captions)*(cellSide+gap), len(samples)*(cellSide+captionHeight)))
	draw.Draw(sheet, sheet.Rect, image.NewUniform(color.Gray{Y: 225}), image.Point{}, draw.Src)
	for row, s := range samples {
		pictures, err := c.sheetRow(s)
		if err != nil {
			return fmt.Errorf("%s: %w", s.name, err)
		}
		for column, picture := range pictures {
			corner := image.Pt(column*(cellSide+gap), row*(cellSide+captionHeight)+captionHeight)
			caption := font.Drawer{Dst: sheet, Src: image.Black, Face: basicfont.Face7x13, Dot: fixed.P(corner.X+gap, corner.Y-gap)}
			if caption.DrawString(captions[column]); column == 0 {
				caption.DrawString(fmt.Sprintf("%s: RMSE %.4f, complexity %.1f", s.name, s.ours.RMSE, s.ours.Complexity))
			}
			cell, scaler := image.Rectangle{Max: fitInto(picture.Bounds().Size(), cellSide)}.Add(corner), draw.Interpolator(draw.CatmullRom)
			if cell.Dx() > picture.Bounds().Dx() {
				scaler = draw.NearestNeighbor
			}
			draw.Draw(sheet, cell, image.White, image.Point{}, draw.Src)
			scaler.Scale(sheet, cell, picture, picture.Bounds(), draw.Over, nil)
		}
	}
	var file bytes.Buffer
	if err := png.Encode(&file, sheet); err != nil {
		return err
	}
	path := filepath.Join(c.out, "sheet.png")
	log.Print("contact sheet: ", path)
	return os.WriteFile(path, file.Bytes(), 0o666)
}

// sheetRow returns a picture for each caption.
func (c *config) sheetRow(s *sample) ([]image.Image, error) {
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
	enlarged, err := drawSVG(c.file(s, ".svg"), size.Mul(zoom))
	if err != nil {
		return nil, err
	}
	if _, err := output(exec.Command(c.binary, "render", c.file(s, ".json"), "--strokes", c.file(s, ".curves.svg"))); err != nil {
		return nil, err
	}
	curves, err := drawSVG(c.file(s, ".curves.svg"), fitInto(size, cellSide))
	if err != nil {
		return nil, err
	}
	window := brightest(errorMap, cellSide/zoom)
	crop := image.NewRGBA(image.Rectangle{Max: window.Size().Mul(zoom)})
	draw.Draw(crop, crop.Rect, enlarged, window.Min.Mul(zoom), draw.Src)
	return []image.Image{fitted, enlarged, curves, errorMap, fitted.SubImage(window), crop}, nil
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

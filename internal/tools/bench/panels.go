package main

import (
	"bytes"
	"image"
	"image/color"
	"image/jpeg"
	"image/png"
	"os"
	"path/filepath"

	"golang.org/x/image/draw"
	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

const captionHeight, gap = 28, 6

// panel is a picture under a caption.
type panel struct {
	caption string
	picture image.Image
}

// writePanels writes rows of panels as one PNG or JPEG. A picture that is enlarged shows its pixels.
func writePanels(path string, rows [][]panel, cell image.Point) error {
	typeface, err := opentype.Parse(goregular.TTF)
	if err != nil {
		return err
	}
	face, err := opentype.NewFace(typeface, &opentype.FaceOptions{Size: 16, DPI: 72})
	if err != nil {
		return err
	}
	sheet := image.NewRGBA(image.Rect(0, 0, gap+len(rows[0])*(cell.X+gap), gap+len(rows)*(cell.Y+captionHeight)))
	draw.Draw(sheet, sheet.Rect, image.NewUniform(color.Gray{Y: 235}), image.Point{}, draw.Src)
	for y, row := range rows {
		for x, p := range row {
			corner := image.Pt(gap+x*(cell.X+gap), y*(cell.Y+captionHeight)+captionHeight)
			pen := font.Drawer{Dst: sheet, Src: image.Black, Face: face, Dot: fixed.P(corner.X, corner.Y-gap)}
			pen.DrawString(p.caption)
			place := image.Rectangle{Max: fitInto(p.picture.Bounds().Size(), max(cell.X, cell.Y))}.Add(corner)
			scaler := draw.Interpolator(draw.CatmullRom)
			if place.Dx() >= p.picture.Bounds().Dx() {
				scaler = draw.NearestNeighbor
			}
			draw.Draw(sheet, place, image.White, image.Point{}, draw.Src)
			scaler.Scale(sheet, place, p.picture, p.picture.Bounds(), draw.Over, nil)
		}
	}
	var file bytes.Buffer
	if filepath.Ext(path) == ".jpg" {
		err = jpeg.Encode(&file, sheet, &jpeg.Options{Quality: 90})
	} else {
		err = png.Encode(&file, sheet)
	}
	if err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o666)
}

// crop returns a window of a picture that was drawn at a zoom.
func crop(picture image.Image, window image.Rectangle, zoom int) image.Image {
	part := image.NewRGBA(image.Rectangle{Max: window.Size().Mul(zoom)})
	draw.Draw(part, part.Rect, picture, window.Min.Mul(zoom), draw.Src)
	return part
}

package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffcurve/diffcurve/solver"
)

// exports are the files that convert and render make of a document.
type exports struct {
	list  []export
	width int
}

// export has a format: the ending of its name, or "strokes".
type export struct{ name, format string }

func (e *exports) addFlags(flags *flag.FlagSet) {
	output := func(name string) error {
		format := strings.ToLower(filepath.Ext(name))
		if !slices.Contains([]string{".svg", ".pdf", ".json", ".png", ".xml"}, format) {
			return errors.New("the name must end in .svg, .pdf, .json, .png or .xml")
		}
		e.list = append(e.list, export{name, format})
		return nil
	}
	flags.Func("o", "Write `OUT`: the picture (.svg, .pdf, .png), the curve document (.json) or Orzan XML (.xml).\n"+
		"      May be repeated. A %d or %03d in it becomes the frame number, from 0.", output)
	flags.Func("strokes", "Write the curves as strokes to the SVG `FILE`, which render reads back after editing.", func(name string) error {
		e.list = append(e.list, export{name, "strokes"})
		return nil
	})
	flags.Func("width", "Draw PNG outputs `N` pixels wide, rather than at the picture's own size.", func(text string) (err error) {
		if e.width, err = strconv.Atoi(text); err != nil || e.width < 1 || e.width > solver.MaxRenderSize {
			return fmt.Errorf("it must be a whole number from 1 to %d", solver.MaxRenderSize)
		}
		return nil
	})
}

func (e *exports) names() (names []string) {
	for _, out := range e.list {
		names = append(names, out.name)
	}
	return names
}

// stage takes the picture as svg if it is drawn already.
func (e *exports) stage(ctx context.Context, files *fileSet, path func(pattern string) string, doc *solver.Document, svg []byte) error {
	for _, out := range e.list {
		err := files.stage(path(out.name), func() ([]byte, error) {
			switch {
			case out.format == ".json":
				return doc.JSON(), nil
			case out.format == ".xml":
				return doc.OrzanXML()
			case out.format == ".pdf":
				return doc.PDF(ctx)
			case out.format == ".png":
				return doc.PNG(ctx, e.width)
			case out.format == "strokes":
				return doc.StrokesSVG(), nil
			case svg != nil:
				return svg, nil
			}
			return doc.SVG(ctx)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

var frameNumber = regexp.MustCompile(`%(0\d)?d`)

// numbered puts the frame number in a name. Any other % stands for itself.
func numbered(pattern string, frame int) string {
	return frameNumber.ReplaceAllStringFunc(pattern, func(verb string) string { return fmt.Sprintf(verb, frame) })
}

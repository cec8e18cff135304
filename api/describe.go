package api

import (
	"bytes"
	"image"
	"net/http"
	"strings"

	_ "github.com/hhrutter/tiff" // the solver reads TIFF itself, and registers no decoder for CMYK
)

const svgType = "image/svg+xml"

// describe tells what a file is by its content, for serving it back and for estimating its job's
// memory. The image formats are those that the solver registers. Only a type that a browser cannot
// run is ever returned, except for SVG, which is served under a strict policy.
func describe(data []byte) (mediaType string, pixels int64) {
	defer func() {
		if recover() != nil { // solver.Check has the last word on a damaged header
			mediaType, pixels = "application/octet-stream", 0
		}
	}()
	if config, format, err := image.DecodeConfig(bytes.NewReader(data)); err == nil {
		return "image/" + format, int64(config.Width) * int64(config.Height)
	}
	head := data[:min(len(data), 16<<10)]
	switch sniffed := http.DetectContentType(head); {
	case strings.HasPrefix(sniffed, "image/"):
		return sniffed, 0
	case bytes.HasPrefix(bytes.TrimLeft(head, "\ufeff \t\r\n"), []byte("{")):
		return "application/json", 0
	case bytes.Contains(head, []byte("<svg")) || bytes.Contains(head, []byte(":svg")):
		return svgType, 0
	}
	return "application/octet-stream", 0
}

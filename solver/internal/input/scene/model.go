package scene

import (
	"context"
	"fmt"
	"math"

	"github.com/diffcurve/diffcurve/solver/internal/input/scene/gltf"
	"github.com/diffcurve/diffcurve/solver/internal/input/scene/hiddenline"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// ModelContours returns the visible contours of a glTF scene, as its camera sees it on w × h pixels.
func ModelContours(ctx context.Context, data []byte, w, h int) (lines []geom.Polyline, warnings []string, err error) {
	s, err := gltf.Open(data)
	if err != nil {
		return nil, nil, err
	}
	model, err := s.Model(ctx)
	if err != nil {
		return nil, nil, err
	}
	// Shrinking an image rounds its shorter side, so the camera's proportions hold if they are within a pixel.
	if aspect := float64(w) / float64(h); s.Camera.Aspect == 0 || math.Abs(s.Camera.Aspect/aspect-1)*float64(min(w, h)) > 1 {
		if s.Camera.Aspect != 0 {
			warnings = append(warnings, fmt.Sprintf("the camera's aspect ratio is %.3g and the image's %.3g: the height of its view was kept", s.Camera.Aspect, aspect))
		}
		s.Camera.Aspect = aspect
	}
	if names := s.SeeThrough; len(names) > 0 {
		const mostNames = 8
		warnings = append(warnings, fmt.Sprintf("transparent materials were taken as opaque: %.40q", names[:min(len(names), mostNames)]))
	}
	lines, err = hiddenline.Draw(ctx, model, s.Camera, w, h)
	return lines, warnings, err
}

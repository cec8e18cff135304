package solver

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/input/scene"
	"github.com/diffcurve/diffcurve/solver/internal/input/scene/gltf"
	"github.com/diffcurve/diffcurve/solver/internal/input/svg"
	"github.com/diffcurve/diffcurve/solver/internal/input/textfile"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// contours holds the contours of the boundaries and depth files, at one fitted size.
type contours struct {
	w, h  int
	lines []geom.Polyline
	// traced says that some contours come from pixels, and so are not exact.
	traced   bool
	warnings []string
}

func readScene(ctx context.Context, in Input, w, h int) (s *contours, err error) {
	s = &contours{w: w, h: h}
	if gltf.Is(in.Boundaries) {
		var warnings []string
		s.lines, warnings, err = scene.ModelContours(ctx, in.Boundaries, w, h)
		s.warn("boundaries", warnings)
		s.warnIfNone("boundaries", s.lines)
	} else if textfile.IsMarkup(in.Boundaries) {
		s.lines, err = svg.Contours(in.Boundaries, w, h)
		s.warnIfNone("boundaries", s.lines)
	} else if len(in.Boundaries) > 0 {
		err = s.trace(ctx, "boundaries", in.Boundaries, func(ids *field.Raster) ([]geom.Polyline, error) {
			return scene.ObjectContours(ids, w, h)
		})
	}
	if err != nil {
		return nil, fmt.Errorf("boundaries: %w", err)
	}
	if len(in.Depth) > 0 {
		err = s.trace(ctx, "depth", in.Depth, func(depth *field.Raster) ([]geom.Polyline, error) {
			return scene.DepthContours(depth, s.lines, w, h)
		})
	}
	if err != nil {
		return nil, fmt.Errorf("depth: %w", err)
	}
	return s, nil
}

func (s *contours) trace(ctx context.Context, name string, data []byte, find func(*field.Raster) ([]geom.Polyline, error)) error {
	// A pass finer than the fitted pixels places its contours better, up to a point.
	side := max(s.w, s.h)
	pass, err := pixels.Values(ctx, data, max(side, min(4*side, 2048)))
	if err != nil {
		return err
	}
	found, err := find(pass.Raster)
	if err != nil {
		return err
	}
	if len(s.lines) == 0 {
		s.warnIfNone(name, found)
	}
	s.lines, s.traced = append(s.lines, found...), s.traced || len(found) > 0
	s.warn(name, pass.Warnings)
	if w, h := pixels.Fit(float64(pass.Width), float64(pass.Height), side); math.Hypot(float64(w-s.w), float64(h-s.h)) > 1+0.01*float64(side) {
		s.warnings = append(s.warnings, fmt.Sprintf("%s: its %d × %d pixels were stretched to the image's proportions", name, pass.Width, pass.Height))
	}
	return nil
}

func (s *contours) warn(name string, warnings []string) {
	for _, warning := range warnings {
		s.warnings = append(s.warnings, name+": "+warning)
	}
}

func (s *contours) warnIfNone(name string, found []geom.Polyline) {
	if len(found) == 0 {
		s.warnings = append(s.warnings, name+": the file holds no contours")
	}
}

// addTo gives the source its own copy of the contours, since every frame gets them.
func (s *contours) addTo(src *source) {
	p := &src.problem
	if len(p.Outlines) == 0 && len(s.lines) > 0 {
		p.ExactOutlines = !s.traced
	}
	for _, contour := range s.lines {
		p.Outlines = append(p.Outlines, slices.Clone(contour))
	}
	src.warnings = slices.Concat(src.warnings, s.warnings)
}

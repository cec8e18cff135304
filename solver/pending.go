package solver

import (
	"context"
	"errors"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/field"
	"github.com/diffcurve/diffcurve/solver/internal/fit"
	"github.com/diffcurve/diffcurve/solver/internal/geom"
	"github.com/diffcurve/diffcurve/solver/internal/render"
)

// The stages below are not written yet.

func pictureSVG(context.Context, *curvedoc.Document, *render.Solution) ([]byte, error) {
	return nil, errors.ErrUnsupported
}

func fitRun(context.Context, fit.Problem, fit.Settings) (fit.Outcome, error) {
	return fit.Outcome{}, errors.ErrUnsupported
}

type artworkArtwork struct {
	Width, Height float64
	Field         field.Field
	Outlines      []geom.Polyline
	Sampled       bool
	Warnings      []string
}

func artworkCheck([]byte) error { return errors.ErrUnsupported }

func artworkSize([]byte) (float64, float64, error) { return 0, 0, errors.ErrUnsupported }

func artworkRead(context.Context, []byte, int) (*artworkArtwork, error) {
	return nil, errors.ErrUnsupported
}

func artworkContours([]byte, int, int) ([]geom.Polyline, error) { return nil, errors.ErrUnsupported }

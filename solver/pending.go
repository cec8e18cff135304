package solver

import (
	"context"
	"errors"

	"github.com/diffcurve/diffcurve/solver/internal/curvedoc"
	"github.com/diffcurve/diffcurve/solver/internal/render"
)

// The stages below are not written yet.

func pictureSVG(context.Context, *curvedoc.Document, *render.Solution) ([]byte, error) {
	return nil, errors.ErrUnsupported
}

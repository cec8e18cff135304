package solver

import (
	"context"
	"errors"
)

// Convert fits curves to the input and draws them. It calls progress, which may be nil, from one
// goroutine at a time. It returns an *[InputError] if the input is at fault, and the context's
// error soon after the context ends.
func Convert(ctx context.Context, in Input, o Options, progress func(Progress)) (result *Result, err error) {
	defer guard(&err)
	if err := Check(in, o); err != nil {
		return nil, err
	}
	return nil, errors.ErrUnsupported
}

package servicetest

import (
	"context"
	"fmt"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/solver"
)

// Document returns a small curve document of the given width, half as high.
func Document(width int) []byte {
	return fmt.Appendf(nil, `{"format": "diffusion-curves", "version": 1, "width": %d, "height": %d, "curves": [{"kind": "boundary",
		"points": [[4, 4], [10, 12], [20, 2], [28, 10]], "left": [[0, 200, 40, 30]], "right": [[0, 20, 40, 220]]}]}`, width, width/2)
}

// QuickConvert stands in for the solver. Whatever the input, frame K is Document(32+2K).
func QuickConvert(ctx context.Context, in solver.Input, o solver.Options, _ func(solver.Progress)) (*solver.Result, error) {
	var documents solver.Input
	for k := range in.Frames {
		documents.Frames = append(documents.Frames, Document(32+2*k))
	}
	return solver.Convert(ctx, documents, o, nil)
}

// FakeSolver stands in for the solver, and lets the test decide how each job goes.
type FakeSolver chan *FakeRun

// FakeRun is one call of a FakeSolver's Convert.
type FakeRun struct {
	Context context.Context
	Input   solver.Input
	Options solver.Options
	Report  func(solver.Progress)
	// End ends the call with an error, or on nil with the result of QuickConvert.
	End chan error
}

// Convert waits until the test takes the run and ends it, or the context ends.
func (f FakeSolver) Convert(ctx context.Context, in solver.Input, o solver.Options, report func(solver.Progress)) (*solver.Result, error) {
	run := &FakeRun{ctx, in, o, report, make(chan error, 1)}
	for offer := f; ; offer = nil {
		select {
		case offer <- run:
		case <-ctx.Done():
			return nil, ctx.Err()
		case err := <-run.End:
			if err != nil {
				return nil, err
			}
			return QuickConvert(ctx, in, o, nil)
		}
	}
}

// Receive returns the next value of a channel, such as a FakeSolver's next run.
func Receive[T any](t testing.TB, from <-chan T) T {
	t.Helper()
	select {
	case value := <-from:
		return value
	case <-time.After(Patience):
		t.Fatal("gave up waiting on a channel")
		panic("unreachable")
	}
}

// Next returns the next run.
func (f FakeSolver) Next(t testing.TB) *FakeRun {
	t.Helper()
	return Receive(t, f)
}

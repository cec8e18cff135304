package solver

import (
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

// ErrorKind sorts input errors by what the user can do about them.
type ErrorKind string

// The kinds of input error.
const (
	Invalid     ErrorKind = "invalid"     // a bad option, or a damaged file
	Unsupported ErrorKind = "unsupported" // a file of a format that is not read
	TooLarge    ErrorKind = "too_large"   // past a limit
)

// InputError is an error that the files or the options caused: trying again will not help.
type InputError struct {
	Kind ErrorKind
	// Detail names the cause, in words fit to show to the user.
	Detail string
}

func (e *InputError) Error() string { return e.Detail }

func invalidf(format string, args ...any) error {
	return &InputError{Kind: Invalid, Detail: fmt.Sprintf(format, args...)}
}

var errorKinds = map[fault.Kind]ErrorKind{fault.Invalid: Invalid, fault.Unsupported: Unsupported, fault.TooLarge: TooLarge}

// guard is deferred by every exported function that runs a stage. It turns a panic into an error,
// and a fault into an *InputError.
func guard(err *error) {
	if v := recover(); v != nil {
		p, ok := v.(*par.Panic)
		if !ok {
			p = &par.Panic{Value: v, Stack: debug.Stack()}
		}
		*err = fmt.Errorf("internal error: %v\n%s", p.Value, p.Stack)
	}
	if f, ok := errors.AsType[*fault.Error](*err); ok {
		*err = &InputError{Kind: errorKinds[f.Kind], Detail: (*err).Error()}
	}
}

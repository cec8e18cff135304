// Package fault holds the errors that a user's input causes, as opposed to our own failures.
package fault

import "fmt"

// Kind sorts faults by what the user can do about them.
type Kind int

// The kinds of fault.
const (
	Invalid     Kind = iota + 1 // damaged, or against the rules of its format
	Unsupported                 // sound, but of a format that we do not read
	TooLarge                    // past a limit
)

// Error is a fault in the input. Detail names the cause, in words fit to show to the user.
type Error struct {
	Kind   Kind
	Detail string
}

func (e *Error) Error() string { return e.Detail }

// Invalidf returns an Invalid error.
func Invalidf(format string, args ...any) error {
	return &Error{Invalid, fmt.Sprintf(format, args...)}
}

// Unsupportedf returns an Unsupported error.
func Unsupportedf(format string, args ...any) error {
	return &Error{Unsupported, fmt.Sprintf(format, args...)}
}

// TooLargef returns a TooLarge error.
func TooLargef(format string, args ...any) error {
	return &Error{TooLarge, fmt.Sprintf(format, args...)}
}

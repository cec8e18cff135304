package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"
)

// usageError is a mistake in the command line.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// parseFlags parses flags that stand before, between or after the operands, and returns the
// operands. On --help it prints the synopsis and the flags to stdout and returns flag.ErrHelp.
// The set must have been made with flag.ContinueOnError.
func parseFlags(flags *flag.FlagSet, synopsis string, args []string, stdout io.Writer) ([]string, error) {
	flags.SetOutput(io.Discard)
	args = joinBooleans(flags, args)
	var operands []string
	for {
		err := flags.Parse(args)
		if errors.Is(err, flag.ErrHelp) {
			printFlags(stdout, flags, synopsis)
			return nil, err
		}
		if err != nil {
			return nil, usagef("%v; see diffcurve %s --help", err, flags.Name())
		}
		rest := flags.Args()
		if used := len(args) - len(rest); len(rest) == 0 || used > 0 && args[used-1] == "--" {
			return append(operands, rest...), nil
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
}

// joinBooleans lets "--optimize false" mean "--optimize=false". The flag package would take it as
// true, followed by a file named false.
func joinBooleans(flags *flag.FlagSet, args []string) (joined []string) {
	for i, arg := range args {
		if i > 0 && (arg == "true" || arg == "false") && strings.HasPrefix(args[i-1], "-") {
			if flags.Lookup(strings.TrimLeft(args[i-1], "-")) != nil {
				joined[len(joined)-1] += "=" + arg
				continue
			}
		}
		joined = append(joined, arg)
	}
	return joined
}

func printFlags(w io.Writer, flags *flag.FlagSet, synopsis string) {
	say(w, "Usage: diffcurve %s %s\n\n", flags.Name(), synopsis)
	flags.VisitAll(func(f *flag.Flag) {
		operand, usage := flag.UnquoteUsage(f)
		dashes := "--"
		if len(f.Name) == 1 {
			dashes = "-"
		}
		if f.DefValue != "" && f.DefValue != "0" && f.DefValue != "false" {
			usage += " (default " + f.DefValue + ")"
		}
		say(w, "  %s\n      %s\n", strings.TrimSpace(dashes+f.Name+" "+operand), usage)
	})
}

// Command diffcurve turns images into diffusion curves, as a service or on the command line.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strconv"
	"strings"
	"syscall"
	"unicode"

	_ "github.com/diffcurve/diffcurve/internal/heap" // makes a small job a fifth faster
)

// command is one verb of the program. Its context ends at the first SIGINT or SIGTERM.
type command struct {
	name, summary string
	run           func(ctx context.Context, args []string, stdout, stderr io.Writer) error
}

var commands = []command{
	{"serve", "Run the HTTP API, with a worker and, unless given Redis, an embedded queue.", runServe},
	{"worker", "Run jobs from a shared Redis.", runWorker},
	{"convert", "Fit curves to an image, to SVG artwork, to a folder of them or to a sequence of frames.", runConvert},
	{"render", "Draw a curve document, or write it in another format.", runRender},
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], os.Stdout, os.Stderr))
}

// run returns the exit status: 0, 1 for a failure, or 2 for a mistake in the command line.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	err := dispatch(ctx, args, stdout, stderr)
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return 0
	}
	if errors.Is(err, context.Canceled) {
		err = errors.New("interrupted")
	}
	if errors.As(err, new(usageError)) {
		say(stderr, "diffcurve: %s\n", printable(err.Error()))
		return 2
	}
	say(stderr, "diffcurve: %v\n", err)
	return 1
}

func dispatch(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	if len(args) == 0 {
		printCommands(stderr)
		return usagef("name a command")
	}
	switch args[0] {
	case "--version", "-version", "version":
		say(stdout, "diffcurve %s\n", describeBuild())
		return nil
	case "--help", "-help", "-h", "help":
		if len(args) == 1 {
			printCommands(stdout)
			return nil
		}
		args = []string{args[1], "--help"}
	}
	for _, c := range commands {
		if c.name == args[0] {
			return c.run(ctx, args[1:], stdout, stderr)
		}
	}
	return usagef("unknown command %q; see diffcurve --help", args[0])
}

func printCommands(w io.Writer) {
	say(w, "diffcurve turns images into diffusion curves.\n\nUsage: diffcurve COMMAND [FLAGS]\n\n")
	for _, c := range commands {
		say(w, "  %-9s %s\n", c.name, c.summary)
	}
	say(w, "\ndiffcurve COMMAND --help lists a command's flags; diffcurve --version tells the build.\n")
}

// printable spells out control characters, with which a file's name could break a line or steer the terminal.
func printable(text string) string {
	var line strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) {
			line.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		} else {
			line.WriteRune(r)
		}
	}
	return line.String()
}

// say prints to a terminal stream, where a failed write has nowhere to be reported.
func say(w io.Writer, format string, args ...any) { _, _ = fmt.Fprintf(w, format, args...) }

package main

import (
	"context"
	"flag"
	"fmt"
	"io"

	"github.com/diffcurve/diffcurve/solver"
)

func runRender(ctx context.Context, args []string, stdout, _ io.Writer) error {
	var out exports
	flags := flag.NewFlagSet("render", flag.ContinueOnError)
	out.addFlags(flags)
	inputs, err := parseFlags(flags, "CURVES -o OUT [-o OUT]... [FLAGS]", args, stdout)
	if err != nil {
		return err
	}
	if len(inputs) != 1 || len(out.list) == 0 {
		return usagef("name one curve document, and an output with -o; see diffcurve render --help")
	}
	files := newFileSet(stdout)
	defer files.discard()
	files.protect(inputs[0])
	for _, name := range out.names() {
		if err := files.reserve(numbered(name, 0)); err != nil {
			return err
		}
	}
	data, err := readInput(inputs[0])
	if err != nil {
		return err
	}
	doc, err := solver.ReadDocument(data)
	if err != nil {
		return fmt.Errorf("%s: %w", inputs[0], err)
	}
	if err := out.stage(ctx, files, func(pattern string) string { return numbered(pattern, 0) }, doc, nil); err != nil {
		return err
	}
	return files.commit()
}

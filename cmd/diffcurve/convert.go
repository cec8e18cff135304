package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io"
	"strings"

	"github.com/diffcurve/diffcurve/internal/heap"
	"github.com/diffcurve/diffcurve/solver"
)

// conversion is the command line of convert.
type conversion struct {
	inputs                     []string
	boundaries, depth, initial string
	options                    solver.Options
	exports                    exports
	errorMap, report           string
	// name is what {name} stands for. It is empty outside a batch.
	name string
}

func runConvert(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	c, err := parseConversion(args, stdout)
	if err != nil {
		return err
	}
	heap.Expect()
	if c.isBatch() {
		return c.runBatch(ctx, stderr)
	}
	files := newFileSet(stdout)
	defer files.discard()
	if err := c.reserve(files); err != nil {
		return err
	}
	in, err := c.read()
	if err != nil {
		return err
	}
	bar := newProgressBar(stderr, len(in.Frames))
	result, err := solver.Convert(ctx, in, c.options, bar.show)
	bar.clear()
	if err != nil {
		return c.nameCulprit(in, err)
	}
	for _, warning := range result.Warnings {
		say(stderr, "warning: %s\n", warning)
	}
	if err := c.write(ctx, files, result); err != nil {
		return err
	}
	bar.finish(result.Figures)
	return nil
}

func parseConversion(args []string, stdout io.Writer) (c *conversion, err error) {
	c = &conversion{options: solver.DefaultOptions()}
	flags := flag.NewFlagSet("convert", flag.ContinueOnError)
	c.exports.addFlags(flags)
	flags.Lookup("o").Usage += "\n      With {name} in it, each file is converted by itself, and {name} is its name without the ending."
	flags.StringVar(&c.report, "report", "", "Write the result's figures as JSON to `FILE`, or to standard output if it is -.")
	flags.StringVar(&c.errorMap, "error-map", "", "Write a PNG `FILE` that shows where the curves miss the input.")
	flags.StringVar(&c.boundaries, "boundaries", "", "Take boundary curves from `FILE`: an object-ID image, an SVG of contour paths, or a glTF scene.")
	flags.StringVar(&c.depth, "depth", "", "Take boundary curves from the jumps in the depth image `FILE`.")
	flags.StringVar(&c.initial, "initial", "", "Start from the curve document `FILE`.")
	for _, spec := range solver.OptionSpecs() {
		flags.Var(optionFlag{&c.options, spec}, strings.ReplaceAll(spec.Name, "_", "-"), optionUsage(spec))
	}
	if c.inputs, err = parseFlags(flags, "FILE-OR-FOLDER... -o OUT [-o OUT]... [FLAGS]", args, stdout); err != nil {
		return nil, err
	}
	if len(c.inputs) == 0 {
		return nil, usagef("name an input; see diffcurve convert --help")
	}
	if len(c.exports.list) == 0 && c.report == "" && c.errorMap == "" {
		return nil, usagef("name an output with -o; see diffcurve convert --help")
	}
	return c, nil
}

// path numbers the pattern first, since a %d in an input's name stands for itself.
func (c *conversion) path(pattern string, frame int) string { return c.named(numbered(pattern, frame)) }

// framePatterns returns the names of the outputs that each frame has.
func (c *conversion) framePatterns() []string {
	if c.errorMap != "" {
		return append(c.exports.names(), c.errorMap)
	}
	return c.exports.names()
}

// outputs returns a frame's files. The report counts as the first frame's.
func (c *conversion) outputs(frame int) (paths []string) {
	for _, pattern := range c.framePatterns() {
		paths = append(paths, c.path(pattern, frame))
	}
	if c.report != "" && frame == 0 {
		paths = append(paths, c.named(c.report))
	}
	return paths
}

// reserve finds what is wrong with the outputs before any work is done. Only the initial document
// may be overwritten, which refines it in place.
func (c *conversion) reserve(files *fileSet) error {
	files.protect(c.inputs...)
	files.protect(c.boundaries, c.depth)
	for _, pattern := range c.framePatterns() {
		if len(c.inputs) > 1 && numbered(pattern, 0) == numbered(pattern, 1) {
			return usagef("%s needs a %%d to take the %d inputs as the frames of a sequence, or a %s to convert each by itself", pattern, len(c.inputs), nameField)
		}
	}
	for frame := range c.inputs {
		for _, path := range c.outputs(frame) {
			if err := files.reserve(path); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *conversion) read() (in solver.Input, err error) {
	read := func(path string) (data []byte) {
		if err == nil {
			data, err = readInput(path)
		}
		return data
	}
	optional := func(path string) []byte {
		if path == "" {
			return nil
		}
		return read(path)
	}
	for _, path := range c.inputs {
		in.Frames = append(in.Frames, read(path))
	}
	in.Boundaries, in.Depth, in.Initial = optional(c.boundaries), optional(c.depth), optional(c.initial)
	return in, err
}

// nameCulprit puts the name of the input that is at fault before the error.
func (c *conversion) nameCulprit(in solver.Input, err error) error {
	if _, ok := errors.AsType[*solver.InputError](err); ok {
		for i, path := range c.inputs {
			if own := solver.Check(solver.Input{Frames: in.Frames[i : i+1]}, c.options); own != nil {
				return fmt.Errorf("%s: %w", path, own)
			}
		}
	}
	return err
}

func (c *conversion) write(ctx context.Context, files *fileSet, result *solver.Result) error {
	for i, frame := range result.Frames {
		if err := c.exports.stage(ctx, files, func(pattern string) string { return c.path(pattern, i) }, frame.Document, frame.SVG); err != nil {
			return err
		}
		if c.errorMap != "" {
			if err := files.stage(c.path(c.errorMap, i), frame.ErrorPNG); err != nil {
				return err
			}
		}
	}
	if c.report != "" {
		err := files.stage(c.named(c.report), func() ([]byte, error) {
			report, err := json.MarshalIndent(result, "", "  ")
			return append(report, '\n'), err
		})
		if err != nil {
			return err
		}
	}
	return files.commit()
}

// optionFlag is a job option as a flag.
type optionFlag struct {
	options *solver.Options
	spec    solver.OptionSpec
}

func (f optionFlag) String() string         { return f.spec.Default }
func (f optionFlag) Set(value string) error { return f.options.Set(f.spec.Name, value) }
func (f optionFlag) IsBoolFlag() bool       { return f.spec.Type == "boolean" }

func optionUsage(spec solver.OptionSpec) string {
	switch spec.Type {
	case "boolean":
		return spec.Summary + " Takes `true|false`."
	case "string":
		return spec.Summary + " Takes `" + strings.Join(spec.Choices, "|") + "`."
	}
	return fmt.Sprintf("%s Takes `N` from %g to %g.", spec.Summary, spec.Min, spec.Max)
}

package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/diffcurve/diffcurve/solver"
)

// nameField stands, in the name of any other file, for the input's name without its ending.
const nameField = "{name}"

func hasNameField(pattern string) bool { return strings.Contains(pattern, nameField) }

// isBatch tells whether each input is converted by itself, and not as a frame.
func (c *conversion) isBatch() bool {
	return slices.ContainsFunc(c.outputs(0), hasNameField) || slices.ContainsFunc(c.inputs, isFolder)
}

// only returns the conversion of one input of a batch.
func (c *conversion) only(input string) *conversion {
	one := *c
	one.inputs = []string{input}
	one.name = filepath.Base(input)
	if stem := strings.TrimSuffix(one.name, filepath.Ext(input)); strings.Trim(stem, ".") != "" {
		one.name = stem
	}
	one.boundaries = one.named(c.boundaries)
	one.depth = one.named(c.depth)
	one.initial = one.named(c.initial)
	return &one
}

// named fills in the input's name, in a batch.
func (c *conversion) named(pattern string) string {
	if c.name == "" {
		return pattern
	}
	return strings.ReplaceAll(pattern, nameField, c.name)
}

// runBatch converts a file on each core at a time, and goes on past those that fail.
func (c *conversion) runBatch(ctx context.Context, stderr io.Writer) error {
	start := time.Now()
	batch, err := c.planBatch(stderr)
	if err != nil {
		return err
	}
	progress := &batchProgress{bar: newProgressBar(stderr, len(batch)), fractions: make([]float64, len(batch))}
	var workers errgroup.Group
	workers.SetLimit(runtime.GOMAXPROCS(0))
	for i, one := range batch {
		workers.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			warnings, err := one.runInBatch(ctx, func(p solver.Progress) { progress.advance(i, p.Fraction) })
			if err != nil && ctx.Err() != nil {
				return ctx.Err()
			}
			progress.end(i, one.inputs[0], warnings, err)
			return nil
		})
	}
	err = workers.Wait()
	progress.bar.clear()
	if err != nil || progress.bar.columns > 0 {
		say(stderr, "%d of %d files converted in %.1f s\n", progress.ended-progress.failed, len(batch), time.Since(start).Seconds())
	}
	if err == nil && progress.failed > 0 {
		return fmt.Errorf("%d of %d files could not be converted", progress.failed, len(batch))
	}
	return err
}

// planBatch returns a conversion for each file, unless an output would replace an input or another output.
func (c *conversion) planBatch(stderr io.Writer) (batch []*conversion, err error) {
	if slices.Contains(c.inputs, "-") {
		return nil, usagef("standard input has no name for %s", nameField)
	}
	for _, pattern := range c.outputs(0) {
		if !hasNameField(pattern) {
			return nil, usagef("%s needs a %s, as in 'out/%[2]s.svg', since each file is converted by itself", pattern, nameField)
		}
	}
	inputs, err := c.listInputs(stderr)
	if err != nil {
		return nil, err
	}
	files := newFileSet(nil)
	for _, input := range inputs {
		one := c.only(input)
		files.protect(input, one.boundaries, one.depth)
		batch = append(batch, one)
	}
	sources := map[string]string{}
	for _, one := range batch {
		for _, output := range one.outputs(0) {
			if other, shared := sources[identity(output)]; shared && other != one.inputs[0] {
				return nil, usagef("%s and %s would both be written to %s", other, one.inputs[0], output)
			}
			sources[identity(output)] = one.inputs[0]
			if err := files.claim(output); err != nil {
				return nil, err
			}
		}
	}
	return batch, nil
}

// runInBatch makes the folders that the outputs need. Its errors begin with the input's name.
func (c *conversion) runInBatch(ctx context.Context, progress func(solver.Progress)) (warnings []string, err error) {
	defer func() {
		if err != nil && !strings.HasPrefix(err.Error(), c.inputs[0]+": ") {
			err = fmt.Errorf("%s: %w", c.inputs[0], err)
		}
	}()
	in, err := c.read()
	if err != nil {
		return nil, err
	}
	files := newFileSet(nil)
	defer files.discard()
	for _, output := range c.outputs(0) {
		if err := os.MkdirAll(filepath.Dir(output), 0o777); err != nil {
			return nil, aboutFile(filepath.Dir(output), err)
		}
	}
	if err := c.reserve(files); err != nil {
		return nil, err
	}
	result, err := solver.Convert(ctx, in, c.options, progress)
	if err != nil {
		return nil, err
	}
	return result.Warnings, c.write(ctx, files, result)
}

// batchProgress shows all the files in one bar, and their messages above it.
type batchProgress struct {
	mutex         sync.Mutex
	bar           *progressBar
	fractions     []float64 // by file
	sum           float64
	ended, failed int
}

func (p *batchProgress) advance(file int, fraction float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.sum += fraction - p.fractions[file]
	p.fractions[file] = fraction
	p.bar.fill(p.sum/float64(len(p.fractions)), fmt.Sprintf("%d/%d files", p.ended, len(p.fractions)))
}

func (p *batchProgress) end(file int, input string, warnings []string, err error) {
	defer p.advance(file, 1)
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.ended++
	for _, warning := range warnings {
		p.bar.interject("warning: " + input + ": " + warning)
	}
	if err != nil {
		p.failed++
		p.bar.interject("diffcurve: " + err.Error())
	}
}

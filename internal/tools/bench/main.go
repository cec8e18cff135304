// Command bench measures diffcurve on a set of images, beside its own edge-detection mode and
// VTracer, and prints Markdown tables. It also writes a contact sheet.
//
//	go run ./internal/tools/bench [FLAGS] FOLDER|FILE|TABLE.tsv... [-- CONVERT FLAGS]
//	go run ./internal/tools/bench -readme
//
// A table has the columns image and complexity, and may have edges_sampled, edges_fitted, study and
// vtracer_gzip_bytes to compare with. Each of its images is fitted with the whole of its budget.
// An SVG is compared with the NAME.ref.png beside it, if there is one. A pixel image's result is also
// compared, enlarged, with what it was made from: the NAME.svg or NAME.truth.jpg beside it.
//
// With -readme it measures the corpus, and writes the README's table and pictures anew.
//
// It needs rsvg-convert, and for VTracer node and npm. Run it from the repository.
package main

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

type config struct {
	binary, other, out             string
	oracle, python                 string
	repeat                         int
	edges, vtracer, oneCore, sheet bool
	convertFlags                   []string
}

func main() {
	log.SetFlags(0)
	var c config
	flag.StringVar(&c.binary, "binary", "", "the diffcurve to measure; by default it is built")
	flag.StringVar(&c.other, "other", "", "another diffcurve, such as a release, to time in turn with it")
	flag.StringVar(&c.out, "out", filepath.Join("out", "bench"), "the folder for results, the tables and the contact sheet")
	flag.StringVar(&c.oracle, "oracle", "", "take RMSE and complexity from this independent scorer (oracle.py)")
	flag.StringVar(&c.python, "python", "/usr/bin/python3", "the interpreter of that scorer")
	flag.IntVar(&c.repeat, "repeat", 1, "time each run this often, and keep the fastest")
	flag.BoolVar(&c.edges, "edges", true, "also run with optimize=false")
	flag.BoolVar(&c.vtracer, "vtracer", true, "also run VTracer, installed from npm")
	flag.BoolVar(&c.oneCore, "one-core", false, "also time each image on one core")
	flag.BoolVar(&c.sheet, "sheet", true, "write the contact sheet")
	quick := flag.Bool("quick", false, "leave out optimize=false, VTracer and the contact sheet")
	readme := flag.Bool("readme", false, "measure the corpus, and write the README's table and pictures")
	only := flag.String("only", "", "measure only the images whose names match this regular expression")
	flag.Parse()
	if *quick {
		c.edges, c.vtracer, c.sheet = false, false, false
	}
	paths := flag.Args()
	if i := slices.Index(paths, "--"); i >= 0 {
		paths, c.convertFlags = paths[:i], paths[i+1:]
	}
	var err error
	if *readme {
		err = c.writeReadme()
	} else {
		err = c.run(paths, *only)
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func (c *config) run(paths []string, only string) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	samples, err := findSamples(paths)
	if err != nil {
		return err
	}
	if samples = slices.DeleteFunc(samples, func(s *sample) bool { return !wanted.MatchString(s.name) }); len(samples) == 0 {
		return errors.New("name a folder of images, image files or a table of them")
	}
	if err := c.measure(samples); err != nil {
		return err
	}
	tables := c.tables(samples)
	fmt.Print(tables)
	if err := os.WriteFile(filepath.Join(c.out, "tables.md"), []byte(tables), 0o666); err != nil || !c.sheet {
		return err
	}
	return c.writeSheet(samples)
}

func (c *config) measure(samples []*sample) error {
	if err := c.prepare(); err != nil {
		return err
	}
	// A child's peak memory counts from its parent's, so all runs come before any picture is loaded.
	for _, step := range []func(*sample) error{c.convert, c.trace, c.score, c.judgeEnlarged} {
		for _, s := range samples {
			if err := step(s); err != nil {
				return fmt.Errorf("%s: %w", s.name, err)
			}
		}
	}
	return nil
}

func (c *config) prepare() (err error) {
	if c.out, err = filepath.Abs(c.out); err != nil {
		return err
	}
	if err := os.MkdirAll(c.out, 0o777); err != nil {
		return err
	}
	if c.binary == "" {
		c.binary = filepath.Join(c.out, "diffcurve")
		if _, err := output(exec.Command("go", "build", "-o", c.binary, "github.com/diffcurve/diffcurve/cmd/diffcurve")); err != nil {
			return err
		}
	}
	if c.vtracer {
		return c.installVTracer()
	}
	return nil
}

// file names one of a sample's results.
func (c *config) file(s *sample, ending string) string { return filepath.Join(c.out, s.name+ending) }

// output runs a command, and puts what it complained of in the error.
func output(cmd *exec.Cmd) ([]byte, error) {
	var complaint bytes.Buffer
	cmd.Stderr = &complaint
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s: %w: %s", filepath.Base(cmd.Path), err, strings.TrimSpace(complaint.String()))
	}
	return out, nil
}

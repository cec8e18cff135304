package main

import (
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"time"

	"github.com/diffcurve/diffcurve/internal/enlarged"
)

// convert times the whole process, as a user would run it.
func (c *config) convert(s *sample) (err error) {
	log.Print(s.name)
	if s.ours, err = c.timed(c.binary, s, "", nil, "--error-map", c.file(s, ".error.png")); err != nil {
		return err
	}
	if c.oneCore {
		if s.oneCore, err = c.timed(c.binary, s, ".one-core", []string{"GOMAXPROCS=1"}); err != nil {
			return err
		}
	}
	if c.other != "" {
		if s.other, err = c.timed(c.other, s, ".other", nil, "--error-map", c.file(s, ".other.error.png")); err != nil {
			return err
		}
	}
	if c.edges {
		s.edges, err = c.timed(c.binary, s, ".edges", nil, "--optimize=false")
	}
	return err
}

func (c *config) timed(binary string, s *sample, variant string, env []string, flags ...string) (r run, err error) {
	r.svg = c.file(s, variant+".svg")
	args := []string{"convert", s.path, "-o", r.svg, "-o", c.file(s, variant+".json"), "--report", "-"}
	if budget, ok := s.baseline["complexity"]; ok {
		args = append(args, "--tolerance", "0", "--max-complexity", fmt.Sprint(budget))
	}
	for i := range max(1, c.repeat) {
		cmd := exec.Command(binary, slices.Concat(args, c.convertFlags, flags)...)
		cmd.Env = append(os.Environ(), env...)
		start := time.Now()
		report, err := output(cmd)
		if err != nil {
			return r, err
		}
		if seconds := time.Since(start).Seconds(); i == 0 || seconds < r.seconds {
			r.seconds, r.processor = seconds, (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds()
		}
		r.megabytes = max(r.megabytes, peakBytes(cmd.ProcessState)/1e6)
		if err := json.Unmarshal(report, &r); err != nil {
			return r, err
		}
	}
	return r, nil
}

// score measures the files that convert wrote.
func (c *config) score(s *sample) error {
	document, err := os.ReadFile(c.file(s, ".json"))
	if err != nil {
		return err
	}
	var doc struct {
		Curves []struct{ Points [][2]float64 }
	}
	if err := json.Unmarshal(document, &doc); err != nil {
		return err
	}
	for _, curve := range doc.Curves {
		s.segments += float64(len(curve.Points) / 3)
	}
	s.jsonGzip = gzipKilobytes(document)
	if c.other != "" {
		if err := s.other.scoreSVG(s.reference); err != nil {
			return err
		}
	}
	if err := s.ours.scoreSVG(s.reference); err != nil || c.oracle == "" || s.reference == "" {
		return err
	}
	if err := c.askOracle(&s.ours, c.file(s, ".json"), s.reference); err != nil || !c.edges {
		return err
	}
	return c.askOracle(&s.edges, c.file(s, ".edges.json"), s.reference)
}

func (c *config) askOracle(r *run, document, reference string) error {
	figures, err := output(exec.Command(c.python, c.oracle, "score", "--fine", document, reference))
	if err != nil {
		return err
	}
	return json.Unmarshal(figures, r)
}

// judgeEnlarged compares the SVGs with what the input was made from.
func (c *config) judgeEnlarged(s *sample) error {
	if s.truth == "" {
		return nil
	}
	input, err := loadImage(s.path)
	if err != nil {
		return err
	}
	size := input.Bounds().Size().Mul(enlarged.Zoom)
	truth, err := drawTruth(s.truth, size)
	if err != nil {
		return err
	}
	if enlarged.FromImage(input).Opaque() {
		truth.LayOnWhite()
	}
	for _, r := range []*run{&s.ours, &s.other, &s.vtracer} {
		if r.svg == "" {
			continue
		}
		drawn, err := drawSVG(r.svg, size)
		if err != nil {
			return err
		}
		r.enlarged = enlarged.Compare(enlarged.FromImage(drawn), truth)
	}
	return nil
}

var shapeElement = regexp.MustCompile(`<(path|rect|circle|ellipse|polygon|polyline|line|use)\b`)

func (r *run) scoreSVG(reference string) error {
	svg, err := os.ReadFile(r.svg)
	r.svgGzip, r.shapes = gzipKilobytes(svg), float64(len(shapeElement.FindAllIndex(svg, -1)))
	if err != nil || reference == "" {
		return err
	}
	want, err := loadImage(reference)
	if err != nil {
		return err
	}
	got, err := drawSVG(r.svg, want.Bounds().Size())
	if err == nil {
		r.svgRMSE = enlarged.RMSE(enlarged.FromImage(got), enlarged.FromImage(want))
	}
	return err
}

func gzipKilobytes(data []byte) float64 {
	var packed bytes.Buffer
	w, _ := gzip.NewWriterLevel(&packed, gzip.BestCompression) // neither this level nor a buffer can fail
	_, _ = w.Write(data)
	_ = w.Close()
	return float64(packed.Len()) / 1e3
}

package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/diffcurve/diffcurve/internal/enlarged"
)

// sample is one image, and all that was measured on it. A figure of zero was not measured.
type sample struct {
	name, path string
	reference  string             // the picture that results are compared with; may be empty
	truth      string             // what a pixel image was made from; may be empty
	baseline   map[string]float64 // its row of a table

	ours, edges, oneCore, other, vtracer run
	segments, jsonGzip                   float64
}

// run is what one program made of a sample.
type run struct {
	RMSE       float64 `json:"rmse"`
	Complexity float64 `json:"complexity"`
	Curves     float64 `json:"curves"`

	svg                                                     string // the file
	enlarged                                                enlarged.Score
	svgRMSE, svgGzip, shapes, seconds, processor, megabytes float64
}

var (
	imageName = regexp.MustCompile(`(?i)\.(png|jpe?g|svg)$`)
	extraName = regexp.MustCompile(`\.(ref|ids|depth|truth)\.(png|jpg)$`)
)

func findSamples(paths []string) (samples []*sample, err error) {
	for _, path := range paths {
		entries, notFolder := os.ReadDir(path)
		for _, entry := range entries {
			if imageName.MatchString(entry.Name()) && !extraName.MatchString(entry.Name()) {
				samples = append(samples, newSample(filepath.Join(path, entry.Name())))
			}
		}
		if filepath.Ext(path) == ".tsv" {
			rows, err := readTable(path)
			if err != nil {
				return nil, err
			}
			samples = append(samples, rows...)
		} else if notFolder != nil {
			samples = append(samples, newSample(path))
		}
	}
	truths := map[string]bool{}
	for _, s := range samples {
		truths[s.truth] = true
	}
	samples = slices.DeleteFunc(samples, func(s *sample) bool { return truths[s.path] })
	for i, s := range samples {
		if slices.ContainsFunc(samples[:i], func(other *sample) bool { return other.name == s.name }) {
			s.name += "-" + strconv.Itoa(i)
		}
	}
	return samples, nil
}

func newSample(path string) *sample {
	stem := strings.TrimSuffix(path, filepath.Ext(path))
	s := &sample{name: filepath.Base(stem), path: path, reference: path}
	if strings.EqualFold(filepath.Ext(path), ".svg") {
		s.reference = firstThatExists(stem + ".ref.png")
	} else {
		s.truth = firstThatExists(stem+".svg", stem+".truth.jpg")
	}
	if ending := filepath.Ext(path); s.truth != "" && ending != ".png" {
		s.name += ending // the same drawing may be there as a PNG
	}
	return s
}

func firstThatExists(paths ...string) string {
	for _, path := range paths {
		if _, err := os.Stat(path); err == nil {
			return path
		}
	}
	return ""
}

func readTable(path string) (samples []*sample, err error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	reader := csv.NewReader(bytes.NewReader(data))
	reader.Comma = '\t'
	rows, err := reader.ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(rows) == 0 || rows[0][0] != "image" {
		return nil, fmt.Errorf("%s: the first column must be headed image", path)
	}
	for _, row := range rows[1:] {
		s := newSample(filepath.Join(filepath.Dir(path), row[0]))
		s.baseline = map[string]float64{}
		for i := 1; i < len(row); i++ {
			if s.baseline[rows[0][i]], err = strconv.ParseFloat(row[i], 64); err != nil {
				return nil, fmt.Errorf("%s: %w", path, err)
			}
		}
		samples = append(samples, s)
	}
	return samples, nil
}

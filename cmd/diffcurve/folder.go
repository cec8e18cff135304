package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver"
)

// pictureEndings are those of files that are meant as pictures, so that one that cannot be read is a failure.
var pictureEndings = strings.Fields(".png .jpg .jpeg .webp .gif .tif .tiff .bmp .avif .heic .heif .svg .svgz")

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.IsDir()
}

// listInputs replaces each folder among the inputs by the pictures in it, and says what it leaves out.
func (c *conversion) listInputs(stderr io.Writer) (inputs []string, err error) {
	for _, input := range c.inputs {
		if !isFolder(input) {
			inputs = append(inputs, input)
			continue
		}
		pictures, others, err := listFolder(input)
		if err != nil {
			return nil, err
		}
		if len(others) > 0 {
			const mostNamed = 5
			if len(others) > mostNamed {
				others = append(others[:mostNamed], fmt.Sprintf("and %d more", len(others)-mostNamed))
			}
			say(stderr, "%s\n", printable(fmt.Sprintf("%s: skipped subfolders and files that are no pictures: %s", input, strings.Join(others, ", "))))
		}
		inputs = append(inputs, c.withoutCompanions(pictures)...)
	}
	if len(inputs) == 0 {
		return nil, fmt.Errorf("there is no picture in %s", strings.Join(c.inputs, " or "))
	}
	return inputs, nil
}

// listFolder returns the paths of a folder's pictures, and the names of the rest that is not hidden.
func listFolder(folder string) (pictures, others []string, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		switch path := filepath.Join(folder, entry.Name()); {
		case strings.HasPrefix(entry.Name(), "."):
		case isFolder(path):
			others = append(others, entry.Name()+string(filepath.Separator))
		case isPicture(path):
			pictures = append(pictures, path)
		default:
			others = append(others, entry.Name())
		}
	}
	return pictures, others, aboutFile(folder, err)
}

// isPicture goes by the file's ending, or else by its content. A pipe is none: reading it might never end.
func isPicture(path string) bool {
	if isStream(path) {
		return false
	}
	if slices.Contains(pictureEndings, strings.ToLower(filepath.Ext(path))) {
		return true
	}
	data, err := readInput(path)
	return err == nil && solver.Check(solver.Input{Frames: [][]byte{data}}, solver.DefaultOptions()) == nil
}

// withoutCompanions drops the files that belong to another: its passes, and the results that an
// earlier run left. Only a curve document is known to be such a result, and so safe to replace.
func (c *conversion) withoutCompanions(paths []string) []string {
	extras, outputs := map[string]bool{}, map[string]bool{}
	for _, path := range paths {
		one := c.only(path)
		for _, extra := range []string{one.boundaries, one.depth, one.initial} {
			extras[identity(extra)] = true
		}
		for _, output := range one.outputs(0) {
			if identity(output) != identity(path) {
				outputs[identity(output)] = true
			}
		}
	}
	return slices.DeleteFunc(paths, func(path string) bool { return extras[identity(path)] || outputs[identity(path)] && isDocument(path) })
}

func isDocument(path string) bool {
	data, err := readInput(path)
	if err == nil {
		_, err = solver.ReadDocument(data)
	}
	return err == nil
}

package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/diffcurve/diffcurve/solver"
)

// readInput reads a file, or standard input for "-".
func readInput(path string) (data []byte, err error) {
	info, err := os.Stat(path)
	switch {
	case path == "-":
		data, err = io.ReadAll(io.LimitReader(os.Stdin, solver.MaxFileBytes+1))
	case err == nil && info.Size() > solver.MaxFileBytes:
		err = fmt.Errorf("the file is larger than the limit of %d MB", solver.MaxFileBytes>>20)
	case err == nil:
		data, err = os.ReadFile(path)
	}
	if err == nil && len(data) == 0 {
		err = errors.New("the file is empty")
	}
	return data, aboutFile(path, err)
}

// aboutFile names the user's file, in place of the system call and the temporary name.
func aboutFile(path string, err error) error {
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		err = failure.Err
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// fileSet writes a command's outputs under temporary names, and renames them once all are whole,
// so a failure leaves the files of an earlier run as they were.
type fileSet struct {
	stdout   io.Writer
	inputs   map[int64][]fs.FileInfo // by size
	reserved map[string]bool
	staged   []stagedFile
}

// stagedFile has a temporary name, or holds the data for a pipe or a device.
type stagedFile struct {
	path, temporary string
	data            []byte
}

func newFileSet(stdout io.Writer) *fileSet {
	return &fileSet{stdout: stdout, inputs: map[int64][]fs.FileInfo{}, reserved: map[string]bool{}}
}

// protect names files that no output may replace.
func (s *fileSet) protect(paths ...string) {
	for _, path := range paths {
		if info, err := os.Stat(path); err == nil {
			s.inputs[info.Size()] = append(s.inputs[info.Size()], info)
		}
	}
}

// claim checks that the file is no input, no folder and no other output.
func (s *fileSet) claim(path string) error {
	target := identity(path)
	if s.reserved[target] {
		return usagef("%s is named as an output twice", path)
	}
	s.reserved[target] = true
	if info, err := os.Stat(path); err == nil && path != "-" {
		if info.IsDir() {
			return usagef("%s is a folder", path)
		}
		for _, input := range s.inputs[info.Size()] {
			if os.SameFile(info, input) {
				return usagef("%s is an input, and would be overwritten", path)
			}
		}
	}
	return nil
}

// reserve claims the file, and checks that it can be written.
func (s *fileSet) reserve(path string) error {
	if err := s.claim(path); err != nil || isStream(path) {
		return err
	}
	temporary, err := writeBeside(resolve(path), nil)
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: the folder %s does not exist", path, filepath.Dir(path))
	}
	if err != nil {
		return aboutFile(path, err)
	}
	return os.Remove(temporary)
}

func (s *fileSet) stage(path string, contents func() ([]byte, error)) error {
	data, err := contents()
	if err != nil {
		return aboutFile(path, err)
	}
	file := stagedFile{path: path, data: data}
	if !isStream(path) {
		file = stagedFile{path: resolve(path)}
		if file.temporary, err = writeBeside(file.path, data); err != nil {
			return aboutFile(path, err)
		}
	}
	s.staged = append(s.staged, file)
	return nil
}

func (s *fileSet) commit() (err error) {
	for ; len(s.staged) > 0; s.staged = s.staged[1:] {
		file := s.staged[0]
		switch {
		case file.temporary != "":
			err = os.Rename(file.temporary, file.path)
		case isStdout(file.path):
			_, err = s.stdout.Write(file.data)
		default:
			err = os.WriteFile(file.path, file.data, 0o666)
		}
		if err != nil {
			return aboutFile(file.path, err)
		}
	}
	return nil
}

// discard removes whatever was staged and not committed.
func (s *fileSet) discard() {
	for _, file := range s.staged {
		if file.temporary != "" {
			_ = os.Remove(file.temporary) // the error that led here is the one to report
		}
	}
}

func isStdout(path string) bool { return path == "-" || path == "/dev/stdout" }

func isStream(path string) bool {
	info, err := os.Stat(path)
	return isStdout(path) || err == nil && !info.Mode().IsRegular()
}

// resolve follows links, so that an output is written through one and does not replace it.
func resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

// identity is the same for two names of one file. The usual disks of macOS and Windows ignore case.
func identity(path string) string {
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return strings.ToLower(resolve(path))
	}
	return resolve(path)
}

// writeBeside writes a temporary file in the target's folder, with the target's permissions.
func writeBeside(target string, data []byte) (temporary string, err error) {
	temporary = filepath.Join(filepath.Dir(target), ".diffcurve-"+rand.Text()+".tmp")
	mode := fs.FileMode(0o666)
	if info, err := os.Stat(target); err == nil {
		mode = info.Mode().Perm()
	}
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return "", err
	}
	_, err = file.Write(data)
	if err = cmp.Or(err, file.Close()); err != nil {
		_ = os.Remove(temporary) // the write's error is the one to report
	}
	return temporary, err
}

// Package testenv finds what tests need from outside the repository: programs, sample files and
// the independent scorer.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Tool returns the path of the first of the named programs that is installed.
// With none, the test is skipped, or fails if $CI is set.
func Tool(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatalf("%v is not installed", names)
	}
	t.Skipf("%v is not installed", names)
	return ""
}

// Data returns a path under $DIFFCURVE_TEST_DATA, the folder of samples that are not ours to
// distribute. The test is skipped if the variable is unset, and fails if the file is missing.
func Data(t testing.TB, elem ...string) string {
	t.Helper()
	root := os.Getenv("DIFFCURVE_TEST_DATA")
	if root == "" {
		t.Skip("DIFFCURVE_TEST_DATA is not set")
	}
	path := filepath.Join(append([]string{root}, elem...)...)
	if _, err := os.Stat(path); err != nil {
		t.Fatal(err)
	}
	return path
}

// Glob returns the files under Data that match the pattern. There is at least one.
func Glob(t testing.TB, pattern string) []string {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(Data(t), pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no test data matches %s (error: %v)", pattern, err)
	}
	return paths
}

// Read returns the contents of a file.
func Read(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Oracle runs the independent scorer, which lies beside the data, and returns what it printed.
func Oracle(t testing.TB, args ...string) []byte {
	t.Helper()
	script := Data(t, "..", "tools", "oracle.py")
	// Debian installs numpy and scipy for the system's interpreter, which may not be first on PATH.
	python := Tool(t, "/usr/bin/python3", "python3")
	cmd := exec.CommandContext(t.Context(), python, append([]string{script}, args...)...)
	cmd.Stderr = t.Output()
	out, err := cmd.Output()
	if err != nil {
		t.Fatalf("oracle %v: %v", args, err)
	}
	return out
}

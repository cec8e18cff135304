package servicetest

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// BuildProgram builds diffcurve for a TestMain, alone in a folder that remove removes.
// It also clears the settings of whoever runs the tests, which must not reach the servers.
func BuildProgram() (path string, remove func()) {
	folder, err := os.MkdirTemp("", "diffcurve-")
	if err != nil {
		panic(err)
	}
	path, remove = filepath.Join(folder, "diffcurve"), func() { _ = os.RemoveAll(folder) }
	if out, err := exec.Command("go", "build", "-o", path, "github.com/diffcurve/diffcurve/cmd/diffcurve").CombinedOutput(); err != nil {
		remove()
		panic(fmt.Sprintf("%v\n%s", err, out))
	}
	for _, variable := range os.Environ() {
		if name, _, _ := strings.Cut(variable, "="); strings.HasPrefix(name, "DIFFCURVE_") && !strings.HasPrefix(name, "DIFFCURVE_TEST_") {
			_ = os.Unsetenv(name)
		}
	}
	return path, remove
}

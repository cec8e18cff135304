//go:build unix

package acceptance

import (
	"context"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"

	// These make a change to the service or the client drop the cached results of the tests.
	_ "github.com/diffcurve/diffcurve/api"
	_ "github.com/diffcurve/diffcurve/api/client"
	_ "github.com/diffcurve/diffcurve/worker"
)

// program is diffcurve, built for these tests, and root the repository.
var program, root string

func TestMain(m *testing.M) {
	var err error
	if root, err = filepath.Abs("../.."); err != nil {
		panic(err)
	}
	var remove func()
	program, remove = BuildProgram()
	defer remove()
	m.Run()
}

// serve starts the program in embedded mode, and returns its URL.
func serve(t testing.TB, address string, flags ...string) string {
	StartProcess(t, address, nil, append([]string{program, "serve", "--listen", address, "--storage", t.TempDir()}, flags...)...)
	return "http://" + address
}

// run fails the test unless the command succeeds. What the command leaves running ends with the test.
func run(t testing.TB, folder string, env []string, command ...string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 8*time.Minute)
	defer cancel()
	log, err := os.Create(filepath.Join(t.TempDir(), "log")) // a pipe would be held open by a server
	Must(t, err)
	defer func() { _ = log.Close() }()
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = folder, log, log
	cmd.Env = append(append(cmd.Environ(), "no_proxy=127.0.0.1,localhost"), env...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	Must(t, cmd.Start())
	t.Cleanup(func() { _ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL) }) // the group may be empty
	err = cmd.Wait()
	said := testenv.Read(t, log.Name())
	t.Logf("%s said:\n%s", filepath.Base(command[0]), said[max(0, len(said)-8000):])
	Must(t, err)
}

// npmTool returns a program that `npm ci` installs.
func npmTool(t testing.TB, name string) string {
	return testenv.Tool(t, filepath.Join(root, "node_modules", ".bin", name))
}

// workspace returns a copy of a folder of testdata, in which Node.js finds the repository's packages.
func workspace(t testing.TB, name string) string {
	folder := t.TempDir()
	Must(t, os.CopyFS(folder, os.DirFS(filepath.Join("testdata", name))))
	for _, shared := range []string{"node_modules", "package.json"} {
		Must(t, os.Symlink(filepath.Join(root, shared), filepath.Join(folder, shared)))
	}
	writePictures(t, folder)
	return folder
}

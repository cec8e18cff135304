// Package servicetest starts what the service's tests need, all on loopback: Redis, S3 and
// processes. It also stands in for the solver.
package servicetest

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"io/fs"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"testing"
	"time"
)

// Patience is how long a test waits for what should come soon. It is long so that a loaded
// machine fails no test.
const Patience = 60 * time.Second

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Eventually waits until a condition holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}

var givenAddresses sync.Map

// FreeAddress returns a loopback address on which nothing listens, and never the same one twice.
func FreeAddress(t testing.TB) string {
	t.Helper()
	for {
		listener, err := net.Listen("tcp", "127.0.0.1:0")
		Must(t, err)
		Must(t, listener.Close())
		if _, given := givenAddresses.LoadOrStore(listener.Addr().String(), true); !given {
			return listener.Addr().String()
		}
	}
}

// FilesUnder returns the files in a folder and below, as paths from it with slashes.
func FilesUnder(folder string) []string {
	var files []string
	_ = fs.WalkDir(os.DirFS(folder), ".", func(path string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() { // an error is a file that was removed meanwhile
			files = append(files, path)
		}
		return nil
	})
	return files
}

// PNG returns a picture of a disc on a gradient. Each variant has other colours.
func PNG(size, variant int) []byte {
	picture := image.NewNRGBA(image.Rect(0, 0, size, size))
	for y := range size {
		for x := range size {
			c := color.NRGBA{uint8(200 * x / size), uint8(200 * y / size), uint8(variant), 255}
			if dx, dy := x-size/2, y-size/2; dx*dx+dy*dy < size*size/10 {
				c = color.NRGBA{250, uint8(220 - 100*y/size), uint8(variant >> 8), 255}
			}
			picture.SetNRGBA(x, y, c)
		}
	}
	var file bytes.Buffer
	_ = png.Encode(&file, picture) // a buffer takes any write
	return file.Bytes()
}

// Process is a server that a test runs. It can be killed and started again, and ends with the test.
type Process struct {
	// Address is where it listens, and Log the file that gets its output.
	Address, Log string

	t       testing.TB
	command []string
	env     []string
	cmd     *exec.Cmd
	exited  chan struct{}
}

// StartProcess runs a command, with more environment variables, and waits until it listens.
func StartProcess(t testing.TB, address string, env []string, command ...string) *Process {
	t.Helper()
	p := &Process{Address: address, Log: filepath.Join(t.TempDir(), "log"), t: t, command: command, env: env}
	t.Cleanup(func() {
		p.Kill()
		if log, _ := os.ReadFile(p.Log); t.Failed() {
			t.Logf("%v said:\n%s", command, log[max(0, len(log)-2000):])
		}
	})
	p.Start()
	return p
}

// Start runs the command again, after it was killed or stopped.
func (p *Process) Start() {
	p.t.Helper()
	log, err := os.OpenFile(p.Log, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	Must(p.t, err)
	cmd, exited := exec.Command(p.command[0], p.command[1:]...), make(chan struct{})
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), p.env...), log, log
	Must(p.t, cmd.Start())
	p.cmd, p.exited = cmd, exited
	Must(p.t, log.Close())
	go func() {
		_ = cmd.Wait() // Wait reports the status
		close(exited)
	}()
	Eventually(p.t, p.command[0]+" listens", func() bool {
		select {
		case <-exited:
			p.t.Fatalf("%v ended: %v", p.command, cmd.ProcessState)
		default:
		}
		conn, err := net.Dial("tcp", p.Address)
		return err == nil && conn.Close() == nil
	})
}

// PID returns the id of the running process.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal.
func (p *Process) Signal(signal os.Signal) { Must(p.t, p.cmd.Process.Signal(signal)) }

// Wait returns the exit status once the process has ended.
func (p *Process) Wait() int {
	p.t.Helper()
	select {
	case <-p.exited:
	case <-time.After(Patience):
		p.t.Fatalf("%v did not end", p.command)
	}
	return p.cmd.ProcessState.ExitCode()
}

// Kill is kill -9.
func (p *Process) Kill() {
	if p.cmd != nil {
		_ = p.cmd.Process.Kill() // it may have ended
		<-p.exited
	}
}

// Command release builds the archives of a release, and their checksums. Run it from the root of
// the repository.
package main

import (
	"cmp"
	"crypto/sha256"
	"flag"
	"fmt"
	"io/fs"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
)

const everyTarget = "linux/amd64,linux/arm64,darwin/amd64,darwin/arm64,windows/amd64,windows/arm64"

// shipped matches what an archive holds of the repository.
var shipped = []string{"README.md", "LICENSE*", "openapi.yaml", "docs/*", "samples/*.png", "samples/*.svg"}

var plainVersion = regexp.MustCompile(`^[\w.+-]+$`)

// release says what to build, and how.
type release struct {
	root, out, version string
	targets            []string
	// flags and env are for the go command.
	flags, env []string
}

func main() {
	log.SetFlags(0)
	// Without nodynamic the AVIF decoder would link the program against the C library.
	r := release{root: ".", flags: []string{"-trimpath", "-tags=nodynamic"}, env: []string{"CGO_ENABLED=0"}}
	flag.StringVar(&r.out, "out", "dist", "Write the archives to this folder.")
	flag.StringVar(&r.version, "version", "", "Call the release this. The default is what git describes.")
	targets := flag.String("targets", everyTarget, "Build for these systems.")
	notices := flag.String("notices", "", "Write only the third-party notices of this system's program, to this file.")
	flag.Parse()
	r.targets = strings.Split(*targets, ",")
	write := r.write
	if *notices != "" {
		write = func() error { return r.writeNotices(*notices) }
	}
	if err := write(); err != nil {
		log.Fatal("release: ", err)
	}
}

func (r release) write() (err error) {
	if r.version == "" {
		if r.version, err = r.command(nil, "git", "describe", "--tags", "--always", "--dirty"); err != nil {
			return fmt.Errorf("give -version, or run this in a git checkout: %w", err)
		}
	}
	if !plainVersion.MatchString(r.version) {
		return fmt.Errorf("the version %q cannot be part of a file name", r.version)
	}
	common, err := r.readShipped()
	if err := cmp.Or(err, os.MkdirAll(r.out, 0o777)); err != nil {
		return err
	}
	var sums []byte
	for _, target := range r.targets {
		name, data, err := r.archive(target, maps.Clone(common))
		if err != nil {
			return fmt.Errorf("%s: %w", target, err)
		}
		if err := os.WriteFile(filepath.Join(r.out, name), data, 0o666); err != nil {
			return err
		}
		log.Print(filepath.Join(r.out, name))
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(data), name)
	}
	return os.WriteFile(filepath.Join(r.out, "SHA256SUMS"), sums, 0o666)
}

func (r release) readShipped() (contents, error) {
	files, repository := contents{}, os.DirFS(r.root)
	for _, pattern := range shipped {
		names, _ := fs.Glob(repository, pattern) // the patterns are well formed
		for _, name := range names {
			if err := files.addTree(repository, name); err != nil {
				return nil, err
			}
		}
	}
	return files, nil
}

// archive builds the program for a target, and packs it with the files.
func (r release) archive(target string, files contents) (name string, data []byte, err error) {
	system, processor, _ := strings.Cut(target, "/")
	if system == "" || processor == "" {
		return "", nil, fmt.Errorf("a target is one like those in %s", everyTarget)
	}
	env := append([]string{"GOOS=" + system, "GOARCH=" + processor}, r.env...)
	program, ending, pack := "diffcurve", ".tar.gz", contents.tarGz
	if system == "windows" {
		program, ending, pack = "diffcurve.exe", ".zip", contents.zip
	}
	if files[program], err = r.build(env); err != nil {
		return "", nil, err
	}
	if files["THIRD-PARTY-NOTICES.txt"], err = r.notices(env); err != nil {
		return "", nil, err
	}
	folder := fmt.Sprintf("diffcurve_%s_%s_%s", r.version, system, processor)
	data, err = pack(files, folder)
	return folder + ending, data, err
}

func (r release) build(env []string) ([]byte, error) {
	scratch, err := os.MkdirTemp("", "diffcurve-release-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(scratch) }()
	program := filepath.Join(scratch, "program")
	if _, err := r.goOnProgram(env, "build", "-ldflags=-s -w -X main.version="+r.version, "-o", program); err != nil {
		return nil, err
	}
	return os.ReadFile(program)
}

func (r release) goOnProgram(env []string, args ...string) (string, error) {
	return r.command(env, "go", append(append(args, r.flags...), "./cmd/diffcurve")...)
}

func (r release) command(env []string, name string, args ...string) (string, error) {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Stderr = r.root, os.Stderr
	cmd.Env = append(cmd.Environ(), env...)
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("%s %s: %w", name, args[0], err)
	}
	return strings.TrimSpace(string(out)), nil
}

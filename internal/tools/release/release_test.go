//go:build unix

package main

import (
	"archive/zip"
	"bytes"
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"testing/fstest"

	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

// The release's own flags are left out: with them every package would be compiled a second time.
func TestTheHostsArchiveRunsTheMainJobOutsideTheCheckout(t *testing.T) {
	tar, out, host := testenv.Tool(t, "tar"), t.TempDir(), runtime.GOOS+"/"+runtime.GOARCH
	Must(t, release{root: "../../..", out: out, version: "v1.2.3", targets: []string{host}}.write())
	name := "diffcurve_v1.2.3_" + runtime.GOOS + "_" + runtime.GOARCH
	archive, folder := filepath.Join(out, name+".tar.gz"), filepath.Join(out, name)
	if want := fmt.Sprintf("%x  %s.tar.gz\n", sha256.Sum256(testenv.Read(t, archive)), name); string(testenv.Read(t, filepath.Join(out, "SHA256SUMS"))) != want {
		t.Errorf("SHA256SUMS should be %s", want)
	}
	Must(t, exec.Command(tar, "-xzf", archive, "-C", out).Run())
	run := func(args ...string) string {
		cmd := exec.Command("./diffcurve", args...)
		cmd.Dir = folder
		said, err := cmd.CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %v\n%s", args, err, said)
		}
		return string(said)
	}
	if said := run("--version"); !strings.HasPrefix(said, "diffcurve v1.2.3 "+host+" ") {
		t.Errorf("--version says %s", said)
	}
	run("convert", "samples/torus.png", "--max-size", "64", "-o", "torus.svg")
	for file, words := range map[string]string{"torus.svg": "diffusion-curves", "docs/api.md": "/v1/jobs", "THIRD-PARTY-NOTICES.txt": "The Gonum Authors"} {
		if !bytes.Contains(testenv.Read(t, filepath.Join(folder, file)), []byte(words)) {
			t.Errorf("%s lacks %q", file, words)
		}
	}
}

func TestTheNoticesCoverWhatIsEmbeddedAndCopied(t *testing.T) {
	file := filepath.Join(t.TempDir(), "notices.txt")
	Must(t, release{root: "../../.."}.writeNotices(file))
	notices := testenv.Read(t, file)
	for what, words := range map[string]string{
		"libavif": "Joe Drago", "the AV1 codec": "lib/LICENSE.aom", "its patents": "Alliance for Open Media Patent License 1.0",
		"libyuv": "The LibYuv Project Authors", "their C library": "Rich Felker",
		"the DejaVu fonts": "Bitstream Vera", "the Liberation fonts": "SIL OPEN FONT LICENSE", "the text shaper": "harfbuzz/LICENSE",
		"code in a subfolder": "gopher-json/LICENSE", "code that Gonum copied": "Cephes-LICENSE", "the Public Suffix List": "Mozilla Public License",
	} {
		if !bytes.Contains(notices, []byte(words)) {
			t.Errorf("there is no notice for %s", what)
		}
	}
	if _, err := noticesOf(fstest.MapFS{"code/license.go": {}, "other/LICENSE": {}}, "code", nil); err == nil {
		t.Error("a package with no licence was accepted")
	}
}

func TestAZipHoldsItsFilesInOneFolder(t *testing.T) {
	files := contents{"diffcurve.exe": []byte("program"), "docs/api.md": []byte("manual")}
	data, err := files.zip("top")
	Must(t, err)
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	Must(t, err)
	for name, want := range files {
		if got, err := fs.ReadFile(archive, "top/"+name); !bytes.Equal(got, want) {
			t.Errorf("%s holds %q: %v", name, got, err)
		}
	}
}

func TestABadVersionOrTargetIsRefusedByName(t *testing.T) {
	for bad, r := range map[string]release{"../v1": {version: "../v1"}, "linux": {version: "v1", targets: []string{"linux"}}} {
		r.root, r.out = "../../..", t.TempDir()
		if err := r.write(); err == nil || !strings.Contains(err.Error(), bad) {
			t.Errorf("%s gave %v", bad, err)
		}
	}
}

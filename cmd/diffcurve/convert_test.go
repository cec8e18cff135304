package main

import (
	"bytes"
	"encoding/json"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

// inScratchFolder moves to a folder that holds a.png and b.png.
func inScratchFolder(t *testing.T) {
	t.Helper()
	t.Chdir(t.TempDir())
	for n, name := range []string{"a.png", "b.png"} {
		img := image.NewGray(image.Rect(0, 0, 32, 24))
		for i := range img.Pix {
			if img.Pix[i] = byte(i / 16); i%32 > 12+n {
				img.Pix[i] += 150
			}
		}
		var file bytes.Buffer
		if err := png.Encode(&file, img); err != nil {
			t.Fatal(err)
		}
		putFile(t, name, file.String())
	}
}

func putFile(t testing.TB, name, contents string) {
	t.Helper()
	if err := os.WriteFile(name, []byte(contents), 0o600); err != nil {
		t.Fatal(err)
	}
}

func runLine(t *testing.T, line string, wantStatus int) (stdout, stderr string) {
	t.Helper()
	var out, complaints bytes.Buffer
	if status := run(t.Context(), strings.Fields(line), &out, &complaints); status != wantStatus {
		t.Fatalf("%s: status %d, want %d: %s", line, status, wantStatus, &complaints)
	}
	return out.String(), complaints.String()
}

func wantFolder(t *testing.T, names string) {
	t.Helper()
	if got, _ := filepath.Glob("*"); !slices.Equal(got, strings.Fields(names)) {
		t.Errorf("the folder holds %v, want %s", got, names)
	}
}

func TestConvertWritesEveryFormatAndRenderReadsThemBack(t *testing.T) {
	inScratchFolder(t)
	stdout, stderr := runLine(t, "convert -o c.svg --optimize false a.png --max-complexity=4 -o c.json -o c.PNG -o c.xml -o c.pdf --strokes s.svg --error-map e.png --report -", 0)
	var report solver.Result
	if err := json.Unmarshal([]byte(stdout), &report); err != nil || report.Curves == 0 || report.StopReason == "" || stderr != "" {
		t.Errorf("got the report %s and the messages %q: %v", stdout, stderr, err)
	}
	wantFolder(t, "a.png b.png c.PNG c.json c.pdf c.svg c.xml e.png s.svg")
	runLine(t, "render c.svg -o d.json -o d.svg -o d.png -o d.pdf", 0)
	runLine(t, "render s.svg -o s.png", 0)
	runLine(t, "convert s.svg -o s.json", 0)
	for first, second := range map[string]string{"c.json": "d.json", "c.svg": "d.svg", "c.PNG": "d.png", "c.pdf": "d.pdf", "d.png": "s.png", "d.json": "s.json"} {
		if !bytes.Equal(testenv.Read(t, first), testenv.Read(t, second)) {
			t.Errorf("%s and %s differ", first, second)
		}
	}
	runLine(t, "render --width 64 -o wide.png -- c.xml", 0)
	if size, err := png.DecodeConfig(bytes.NewReader(testenv.Read(t, "wide.png"))); err != nil || size.Width != 64 || size.Height != 48 {
		t.Errorf("got %+v, %v", size, err)
	}
	runLine(t, "convert a.png --initial c.json -o c.json", 0)
}

func TestASequenceIsNumberedFromZero(t *testing.T) {
	inScratchFolder(t)
	runLine(t, "convert a.png b.png --optimize=false -o f%02d.json -o 5%-%d.svg --report r.json", 0)
	wantFolder(t, "5%-0.svg 5%-1.svg a.png b.png f00.json f01.json r.json")
}

func TestWarningsGoToStandardError(t *testing.T) {
	inScratchFolder(t)
	putFile(t, "t.svg", `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><text>a</text></svg>`)
	if stdout, stderr := runLine(t, "convert t.svg --max-size 16 -o t.json", 0); stdout != "" || !strings.HasPrefix(stderr, "warning: ") {
		t.Errorf("got %q and %q", stdout, stderr)
	}
}

func TestAFailureNamesItsCauseAndChangesNoFile(t *testing.T) {
	inScratchFolder(t)
	putFile(t, "cut.png", string(testenv.Read(t, "a.png")[:60]))
	putFile(t, "old.svg", "precious")
	putFile(t, "tall.json", `{"format":"diffusion-curves","version":1,"width":1,"height":100,"curves":[]}`)
	for _, c := range []struct {
		line   string
		status int
		words  string
	}{
		{"", 2, "name a command"},
		{"vectorize", 2, `unknown command "vectorize"`},
		{"convert a.png", 2, "name an output"},
		{"convert -o old.svg", 2, "name an input"},
		{"convert a.png -o x.eps", 2, ".svg, .pdf, .json, .png or .xml"},
		{"convert a.png -o old.svg --tolerance 7", 2, "tolerance must be a number from 0 to 1"},
		{"convert a.png -o old.svg --detail 7", 2, "detail"},
		{"convert a.png b.png -o old.svg", 2, "needs a %d"},
		{"convert a.png -o old.svg -o ./old.svg", 2, "twice"},
		{"convert a.png -o ./a.png", 2, "would be overwritten"},
		{"convert a.png --report .", 2, "is a folder"},
		{"convert cut.png -o old.svg -o none/x.svg", 1, "the folder none does not exist"},
		{"convert none.png -o old.svg", 1, "none.png: "},
		{"convert a.png cut.png -o %d.svg", 1, "cut.png: the PNG file is truncated"},
		{"convert a.png --depth cut.png -o old.svg", 1, "depth: the PNG file is truncated"},
		{"render a.png -o old.svg", 1, "a.png: the file is neither"},
		{"render tall.json -o old.svg -o x.png --width 1000", 1, "limit of 8192"},
	} {
		if _, stderr := runLine(t, c.line, c.status); !strings.Contains(stderr, c.words) {
			t.Errorf("%s: got %q, want %q", c.line, stderr, c.words)
		}
		if wantFolder(t, "a.png b.png cut.png old.svg tall.json"); string(testenv.Read(t, "old.svg")) != "precious" {
			t.Fatalf("%s: old.svg changed", c.line)
		}
	}
}

func TestHelpListsEveryOption(t *testing.T) {
	help, _ := runLine(t, "help convert", 0)
	for _, spec := range solver.OptionSpecs() {
		if !strings.Contains(help, "--"+strings.ReplaceAll(spec.Name, "_", "-")+" ") {
			t.Errorf("%s is missing from\n%s", spec.Name, help)
		}
	}
	if stdout, _ := runLine(t, "--version", 0); !strings.HasPrefix(stdout, "diffcurve "+buildVersion()) {
		t.Errorf("got %q", stdout)
	}
}

func TestTheProgressBarStaysOnOneLine(t *testing.T) {
	var screen bytes.Buffer
	bar := progressBar{out: &screen, columns: 40, frames: 3}
	bar.show(solver.Progress{Fraction: 0.5, Frame: 1, RMSE: 0.02, Stage: "optimize"})
	if want := "\r[==========          ]  50%  2/3  RMSE \r"; screen.String() != want {
		t.Errorf("got %q, want %q", &screen, want)
	}
}

package main

import (
	"bytes"
	"context"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
)

// icon returns the PNG of a shaded flower on transparency. Its petals and colours depend on n.
func icon(t testing.TB, n, size int) string {
	img := image.NewNRGBA(image.Rect(0, 0, size, size))
	half := float64(size) / 2
	for y := range size {
		for x := range size {
			dx, dy := float64(x)+0.5-half, float64(y)+0.5-half
			rim := half * (0.7 + 0.15*math.Cos(float64(3+n%5)*math.Atan2(dy, dx)+float64(n)))
			cover := min(max(rim-math.Hypot(dx, dy)+0.5, 0), 1)
			img.SetNRGBA(x, y, color.NRGBA{uint8(37 * n), uint8(200 * y / size), uint8(255 - 2*n), uint8(255 * cover)})
		}
	}
	var file strings.Builder
	if err := png.Encode(&file, img); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

// inFolderOf moves to a scratch folder that holds the files.
func inFolderOf(t testing.TB, files map[string]string) {
	t.Chdir(t.TempDir())
	for path, contents := range files {
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			t.Fatal(err)
		}
		putFile(t, path, contents)
	}
}

// hundredIcons returns a folder of icons, of which icons/042.png is cut short.
func hundredIcons(t testing.TB, size int) map[string]string {
	files := map[string]string{}
	for n := range 100 {
		files[fmt.Sprintf("icons/%03d.png", n)] = icon(t, n, size)
	}
	files["icons/042.png"] = files["icons/042.png"][:80]
	return files
}

func namesIn(folder string) (names []string) {
	entries, _ := os.ReadDir(folder) // a folder that is missing holds nothing
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

func TestAFolderGoesOnPastABrokenFile(t *testing.T) {
	inFolderOf(t, hundredIcons(t, 16))
	_, stderr := runLine(t, "convert icons -o out/{name}.svg", 1)
	if want := "diffcurve: icons/042.png: the PNG file is truncated"; !strings.HasPrefix(stderr, want) || !strings.Contains(stderr, "1 of 100 files") {
		t.Errorf("got %q", stderr)
	}
	if names := namesIn("out"); len(names) != 99 || slices.Contains(names, "042.svg") {
		t.Errorf("got %v", names)
	}
	runLine(t, "convert icons/077.png -o alone.svg", 0)
	if !bytes.Equal(testenv.Read(t, "alone.svg"), testenv.Read(t, "out/077.svg")) {
		t.Error("a file of a folder comes out otherwise than by itself")
	}
}

func TestAFolderAsPeopleKeepItIsConvertedInPlaceTwice(t *testing.T) {
	picture := icon(t, 1, 16)
	inFolderOf(t, map[string]string{
		"in/100%d {name}.v2.PNG": picture, "in/-é 猫.png": picture, "in/bare": picture, "in/sub/deep.png": picture,
		"in/._bare.png": "a resource fork", "in/notes.txt": "words", "in/package.json": "{}", "in/empty": "",
		"in/index.html": "<!doctype html><p><svg></svg>", "in/README.md": "<p align=center><svg></svg></p>", "in/settings.json": "{ // comment\n}",
	})
	want := namesIn("in")
	for _, name := range []string{"100%d {name}.v2", "-é 猫", "bare"} {
		want = append(want, name+".svg", name+".pdf", name+".report.json")
	}
	slices.Sort(want)
	for range 2 {
		_, stderr := runLine(t, "convert in -o in/{name}.svg -o in/{name}.pdf --report in/{name}.report.json", 0)
		if got := namesIn("in"); !slices.Equal(got, want) || !strings.Contains(stderr, "skipped") || strings.Contains(stderr, "._bare") {
			t.Fatalf("got %q and the message %q", got, stderr)
		}
	}
}

func TestAListNamesTheFileOfEachMessage(t *testing.T) {
	inFolderOf(t, map[string]string{
		"a.png": icon(t, 1, 16), "bad\x1b[2J.png": "no pixels",
		"t.svg": `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"><text>a</text></svg>`,
	})
	_, stderr := runLine(t, "convert none.png t.svg bad\x1b[2J.png a.png --max-size 16 -o out/{name}.json", 1)
	for _, want := range []string{"diffcurve: none.png: no such", "warning: t.svg: ", `diffcurve: bad\x1b[2J.png: `, "2 of 4"} {
		if !strings.Contains(stderr, want) {
			t.Errorf("%q lacks %q", stderr, want)
		}
	}
	if got := namesIn("out"); !slices.Equal(got, []string{"a.json", "t.json"}) {
		t.Errorf("got %v", got)
	}
}

func TestEachFileHasItsOwnPasses(t *testing.T) {
	inFolderOf(t, map[string]string{"in/a.png": icon(t, 1, 16), "in/a.z.png": icon(t, 1, 16), "in/b.png": icon(t, 2, 16)})
	if _, stderr := runLine(t, "convert in --depth in/{name}.z.png -o out/{name}.svg", 1); !strings.Contains(stderr, "in/b.png: in/b.z.png: no such") || !strings.Contains(stderr, "1 of 2") {
		t.Errorf("got %q", stderr)
	}
	if got := namesIn("out"); !slices.Equal(got, []string{"a.svg"}) {
		t.Errorf("got %v", got)
	}
}

func TestABatchThatWouldLoseAFileIsRefusedFirst(t *testing.T) {
	const artwork = `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>`
	picture := icon(t, 1, 16)
	inFolderOf(t, map[string]string{"in/0.png": picture, "in/a.png": picture, "in/a.svg": artwork, "other/a.png": picture, "texts/a.txt": "words"})
	for line, words := range map[string]string{
		"in -o out/{name}.svg":                     "in/a.png and in/a.svg would both be written to out/a.svg",
		"in/a.png other -o out/{name}.svg":         "in/a.png and other/a.png would both",
		"in -o in/{name}.svg":                      "in/a.svg is an input",
		"other -o other/{name}.png":                "other/a.png is an input",
		"other -o {name}.svg --strokes {name}.svg": "twice",
		"other -o out.svg":                         "out.svg needs a {name}",
		"other -o out/{name}.svg --report r.json":  "r.json needs a {name}",
		"- -o {name}.svg":                          "standard input",
	} {
		if _, stderr := runLine(t, "convert "+line, 2); !strings.Contains(stderr, words) {
			t.Errorf("%s: got %q, want %q", line, stderr, words)
		}
		if wantFolder(t, "in other texts"); len(namesIn("in")) != 3 || string(testenv.Read(t, "in/a.svg")) != artwork {
			t.Fatalf("%s changed the inputs", line)
		}
	}
	if _, stderr := runLine(t, "convert texts -o out/{name}.svg", 1); !strings.Contains(stderr, "no picture in texts") {
		t.Errorf("got %q", stderr)
	}
}

// interrupter cancels at the first message.
type interrupter struct {
	strings.Builder
	cancel context.CancelFunc
}

func (i *interrupter) Write(message []byte) (int, error) {
	i.cancel()
	return i.Builder.Write(message)
}

func TestAnInterruptedBatchKeepsWholeFilesOnly(t *testing.T) {
	inFolderOf(t, hundredIcons(t, 16))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(2))
	ctx, cancel := context.WithCancel(t.Context())
	stderr := &interrupter{cancel: cancel}
	status := run(ctx, strings.Fields("convert icons -o out/{name}.svg"), io.Discard, stderr)
	names := namesIn("out")
	if said := stderr.String(); status != 1 || len(names) == 99 || !strings.Contains(said, fmt.Sprintf("\n%d of 100 files converted", len(names))) || !strings.HasSuffix(said, "interrupted\n") {
		t.Errorf("got the status %d, %d files and %q", status, len(names), said)
	}
	for _, name := range names {
		if _, err := solver.ReadDocument(testenv.Read(t, "out/"+name)); err != nil || !strings.HasSuffix(name, ".svg") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func BenchmarkAFolderOfIcons(b *testing.B) {
	inFolderOf(b, hundredIcons(b, 64))
	seconds := func(cores int) float64 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		out, start := b.TempDir(), time.Now()
		if status := run(b.Context(), []string{"convert", "icons", "-o", out + "/{name}.svg"}, io.Discard, io.Discard); status != 1 || len(namesIn(out)) != 99 {
			b.Fatalf("got the status %d and %d files", status, len(namesIn(out)))
		}
		return time.Since(start).Seconds()
	}
	var one, all float64
	for b.Loop() {
		one += seconds(1)
		all += seconds(runtime.NumCPU())
	}
	b.ReportMetric(all/float64(b.N), "s")
	b.ReportMetric(all/one, "of-one-core")
}

package solver_test

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/par"
)

func paint(t testing.TB, w, h int, at func(x, y int) color.NRGBA) []byte {
	t.Helper()
	img := image.NewNRGBA(image.Rect(0, 0, w, h))
	for i := range w * h {
		img.SetNRGBA(i%w, i/w, at(i%w, i/w))
	}
	var file bytes.Buffer
	if err := png.Encode(&file, img); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// ball is a shaded ball on a ramp, 64 × 48, with its centre at x.
func ball(t testing.TB, centre float64) []byte {
	return paint(t, 64, 48, func(x, y int) color.NRGBA {
		if r := math.Hypot(float64(x)-centre, float64(y)-24) / 16; r < 1 {
			return color.NRGBA{byte(250 - 90*r*r), byte(140 - 100*r*r), 30, 255}
		}
		return color.NRGBA{40, byte(90 + y), byte(160 + x), 255}
	})
}

func frames(files ...[]byte) solver.Input { return solver.Input{Frames: files} }

func options(t testing.TB, settings ...string) solver.Options {
	t.Helper()
	o := solver.DefaultOptions()
	o.MaxComplexity = 5
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		if err := o.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	return o
}

func convert(t testing.TB, in solver.Input, settings ...string) *solver.Result {
	t.Helper()
	result, err := solver.Convert(t.Context(), in, options(t, settings...), nil)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantInputError(t testing.TB, err error, kind solver.ErrorKind, words string) {
	t.Helper()
	if e, ok := errors.AsType[*solver.InputError](err); !ok || e.Kind != kind || !strings.Contains(e.Detail, words) {
		t.Errorf("got %v, want an input error of kind %s that says %q", err, kind, words)
	}
}

func pngSize(t *testing.T, file []byte, err error) image.Point {
	t.Helper()
	config, decodeErr := png.DecodeConfig(bytes.NewReader(file))
	if err != nil || decodeErr != nil {
		t.Fatal(err, decodeErr)
	}
	return image.Pt(config.Width, config.Height)
}

func TestTheResultKeepsTheInputsSizeAndCarriesItsDocument(t *testing.T) {
	frame := convert(t, frames(ball(t, 30)), "max_size=32").Frames[0]
	if frame.Width != 64 || frame.Height != 48 || frame.RMSE <= 0 || frame.RMSE > 0.03 || frame.Warnings == nil {
		t.Errorf("got %g × %g and %+v", frame.Width, frame.Height, frame.Figures)
	}
	if file, err := frame.ErrorPNG(); pngSize(t, file, err) != image.Pt(32, 24) {
		t.Error("the error map is not at the fitted size")
	}
	if file, err := frame.Document.PNG(t.Context(), 100); pngSize(t, file, err) != image.Pt(100, 75) {
		t.Error("the picture is not 100 × 75")
	}
	_, err := frame.Document.PNG(t.Context(), solver.MaxRenderSize+1)
	wantInputError(t, err, solver.TooLarge, "8192")

	again := convert(t, solver.Input{Frames: [][]byte{frame.SVG}, Depth: ball(t, 30)}, "max_complexity=0")
	if !bytes.Equal(again.Frames[0].SVG, frame.SVG) || again.Complexity != frame.Complexity || len(again.Warnings) != 1 {
		t.Errorf("the SVG was not simply drawn again: %+v", again.Figures)
	}
}

func TestFiguresAgreeWithTheOracle(t *testing.T) {
	input := testenv.Data(t, "images", "emoji-dolphin.png")
	result, document := convert(t, frames(testenv.Read(t, input))), filepath.Join(t.TempDir(), "curves.json")
	if err := os.WriteFile(document, result.Frames[0].Document.JSON(), 0o600); err != nil {
		t.Fatal(err)
	}
	var want solver.Figures
	if err := json.Unmarshal(testenv.Oracle(t, "score", "--fine", document, input), &want); err != nil {
		t.Fatal(err)
	}
	if math.Abs(result.RMSE-want.RMSE) > max(0.001, 0.1*want.RMSE) || math.Abs(result.Complexity/want.Complexity-1) > 0.02 {
		t.Errorf("got %+v, and the oracle %+v", result.Figures, want)
	}
}

func TestOddImagesSucceed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	red := color.NRGBA{200, 30, 20, 255}
	for name, c := range map[string]struct {
		file   []byte
		within float64
	}{
		"1×1":         {paint(t, 1, 1, func(int, int) color.NRGBA { return red }), 0.002},
		"2000×1":      {paint(t, 2000, 1, func(x, _ int) color.NRGBA { return color.NRGBA{byte(x / 8), 0, 90, 255} }), 0.01},
		"1×300":       {paint(t, 1, 300, func(_, y int) color.NRGBA { return color.NRGBA{byte(y / 2), 0, 90, 255} }), 0.01},
		"flat":        {paint(t, 50, 40, func(int, int) color.NRGBA { return red }), 0.002},
		"transparent": {paint(t, 50, 40, func(int, int) color.NRGBA { return color.NRGBA{} }), 0.002},
		"marks": {paint(t, 80, 80, func(x, y int) color.NRGBA {
			return map[bool]color.NRGBA{true: red}[x%40/5 == 3 && y%40/5 == 4]
		}), 0.02},
		"noise": {paint(t, 48, 48, func(int, int) color.NRGBA {
			return color.NRGBA{byte(rng.Uint32()), byte(rng.Uint32()), byte(rng.Uint32()), 255}
		}), 0.32},
	} {
		t.Run(name, func(t *testing.T) {
			if result := convert(t, frames(c.file)); !(result.RMSE <= c.within) || result.Complexity > 5 {
				t.Errorf("got %+v, want an RMSE within %g", result.Figures, c.within)
			}
		})
	}
}

func TestEverySampleFormatConverts(t *testing.T) {
	for _, path := range testenv.Glob(t, "formats/[^h]*") {
		t.Run(filepath.Base(path), func(t *testing.T) {
			if result := convert(t, frames(testenv.Read(t, path)), "max_size=16", "optimize=false"); !(result.RMSE < 0.5) {
				t.Errorf("got %+v", result.Figures)
			}
		})
	}
}

func TestSmallArtworkIsFittedFinely(t *testing.T) {
	icon := []byte(`<svg xmlns="http://www.w3.org/2000/svg" width="16" height="8"><circle cx="8" cy="4" r="3" fill="teal"/><text y="-9">a</text></svg>`)
	for maxSize, want := range map[string]image.Point{"1024": {512, 256}, "100": {100, 50}} {
		result := convert(t, frames(icon), "max_size="+maxSize)
		frame := result.Frames[0]
		if file, err := frame.ErrorPNG(); pngSize(t, file, err) != want || frame.Width != 16 || math.Abs(frame.Complexity-6*math.Pi/16) > 0.1 {
			t.Errorf("max_size %s: got the width %g and %+v", maxSize, frame.Width, frame.Figures)
		}
		if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "text") {
			t.Errorf("got the warnings %q", result.Warnings)
		}
	}
}

func TestEveryKindOfPassGivesItsContour(t *testing.T) {
	// The step is too faint for an edge detector.
	halves := func(w, h int, left, right byte) []byte {
		return paint(t, w, h, func(x, _ int) color.NRGBA {
			v := map[bool]byte{true: left, false: right}[x < w/2]
			return color.NRGBA{v, v, v, 255}
		})
	}
	image := [][]byte{halves(64, 32, 120, 123)}
	for name, in := range map[string]solver.Input{
		"ids":   {Frames: image, Boundaries: halves(128, 64, 1, 2)},
		"depth": {Frames: image, Depth: halves(64, 32, 50, 200)},
		"paths": {Frames: image, Boundaries: []byte(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 1"><path d="M1 0V1"/></svg>`)},
	} {
		if r := convert(t, in, "optimize=false", "edge_threshold=1"); math.Abs(r.Complexity-0.5) > 0.02 || r.RMSE > 0.002 || len(r.Warnings) > 0 {
			t.Errorf("%s: got %+v, want one contour across the image", name, r.Figures)
		}
	}
	warnings := convert(t, solver.Input{Frames: image, Boundaries: halves(40, 40, 7, 7)}, "optimize=false").Warnings
	if text := strings.Join(warnings, "\n"); !strings.Contains(text, "no contours") || !strings.Contains(text, "stretched") {
		t.Errorf("got the warnings %q", warnings)
	}
}

func TestASequenceReportsSteadyProgressByFrame(t *testing.T) {
	var reports []solver.Progress
	sketched := false
	result, err := solver.Convert(t.Context(), frames(ball(t, 30), ball(t, 31), ball(t, 32)), options(t), func(p solver.Progress) {
		if reports = append(reports, p); p.Snapshot != nil {
			s := p.Snapshot()
			sketched = sketched || s.Width == 64 && len(s.Strokes) > 0
		}
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, p := range reports[1:] {
		if p.Fraction < reports[i].Fraction || p.Frame < reports[i].Frame || p.Stage == "" {
			t.Fatalf("%+v came after %+v", p, reports[i])
		}
	}
	if last := reports[len(reports)-1]; last.Fraction != 1 || last.Frame != 2 || last.RMSE != result.Frames[2].RMSE || !sketched {
		t.Errorf("the last report is %+v; a snapshot came: %t", last, sketched)
	}
	for i, frame := range result.Frames {
		if frame.RMSE > 0.04 || frame.Complexity > result.Complexity {
			t.Errorf("frame %d has %+v, and the job %+v", i, frame.Figures, result.Figures)
		}
	}
}

func TestFramesWithoutReuseAreFittedAsIfAlone(t *testing.T) {
	second := convert(t, frames(ball(t, 22), ball(t, 40)), "reuse=false").Frames[1]
	if alone := convert(t, frames(ball(t, 40))); second.RMSE != alone.Frames[0].RMSE || second.Complexity != alone.Complexity {
		t.Errorf("got %+v, and alone %+v", second.Figures, alone.Figures)
	}
}

func TestTheNumberOfCoresChangesNoByte(t *testing.T) {
	in := frames(ball(t, 30), ball(t, 31))
	on := func(cores int) *solver.Result {
		defer par.Simulate(cores)()
		return convert(t, in)
	}
	one := on(1)
	for i, frame := range on(4).Frames {
		if !bytes.Equal(frame.SVG, one.Frames[i].SVG) {
			t.Errorf("the SVGs of frame %d differ", i)
		}
	}
}

func TestRunningOutOfTimeSucceeds(t *testing.T) {
	result := convert(t, frames(ball(t, 30), ball(t, 31)), "time_limit=1e-9", "tolerance=0")
	if result.StopReason != solver.StopTimeLimit || len(result.Frames[1].SVG) == 0 || result.RMSE > 0.2 {
		t.Errorf("got %+v", result.Figures)
	}
}

func TestCancellingAndPanickingEndInErrors(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := solver.Convert(ctx, frames(ball(t, 30)), options(t), func(p solver.Progress) {
		if p.Stage != "decode" {
			cancel()
		}
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
	_, err = solver.Convert(t.Context(), frames(ball(t, 30)), options(t), func(solver.Progress) { panic("oops") })
	if _, blamed := errors.AsType[*solver.InputError](err); err == nil || blamed || !strings.Contains(err.Error(), "oops") {
		t.Errorf("a panic gave %v", err)
	}
}

func TestCheckAndConvertRefuseAlikeBeforeAnyFitting(t *testing.T) {
	good := ball(t, 30)
	for _, c := range []struct {
		in    solver.Input
		kind  solver.ErrorKind
		words string
	}{
		{frames(), solver.Invalid, "no file"},
		{frames(nil), solver.Invalid, "empty"},
		{frames([]byte("plain text")), solver.Unsupported, "not an image"},
		{frames([]byte("<!DOCTYPE html><html><body>Not found")), solver.Unsupported, "neither an SVG"},
		{frames([]byte(`<svg xmlns="http://www.w3.org/2000/svg"><g>`)), solver.Invalid, ""},
		{frames(good, good[:100]), solver.Invalid, "frame 1: the PNG file is truncated"},
		{frames(make([]byte, solver.MaxFileBytes+1)), solver.TooLarge, "256 MB"},
		{frames(slices.Repeat([][]byte{good}, solver.MaxFrames+1)...), solver.TooLarge, "limit of 1000"},
		{solver.Input{Frames: [][]byte{good}, Boundaries: good[:100]}, solver.Invalid, "boundaries: the PNG"},
		{solver.Input{Frames: [][]byte{good}, Depth: []byte("<svg/>")}, solver.Unsupported, "depth: "},
		{solver.Input{Frames: [][]byte{good}, Initial: good}, solver.Unsupported, "initial: "},
	} {
		wantInputError(t, solver.Check(c.in, options(t)), c.kind, c.words)
		_, err := solver.Convert(t.Context(), c.in, options(t), func(p solver.Progress) {
			if p.Stage != "decode" {
				t.Errorf("%q: the stage %s was reached", c.words, p.Stage)
			}
		})
		wantInputError(t, err, c.kind, c.words)
	}
}

// fuse is a context that is canceled once it has been asked often enough.
type fuse struct {
	context.Context
	cancel context.CancelFunc
	left   atomic.Int64
}

func (f *fuse) Err() error {
	if f.left.Add(-1) == 0 {
		f.cancel()
	}
	return f.Context.Err()
}

func TestACancelAtAnyStageIsOnlyACancel(t *testing.T) {
	file := ball(t, 30)
	for asked := int64(1); ; asked += 1 + asked/8 {
		f := &fuse{}
		f.Context, f.cancel = context.WithCancel(t.Context())
		f.left.Store(asked)
		_, err := solver.Convert(f, frames(file), solver.DefaultOptions(), nil)
		if f.cancel(); err == nil && asked > 20 {
			return
		} else if !errors.Is(err, context.Canceled) {
			t.Fatalf("canceled at check %d: %v", asked, err)
		}
	}
}

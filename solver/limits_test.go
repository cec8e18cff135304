package solver_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"image"
	"image/jpeg"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/solver"
)

// reportPeak samples the memory that the process holds, input included, until its result is called.
func reportPeak(b *testing.B) (stop func()) {
	debug.FreeOSMemory()
	samples := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	done, peak := make(chan bool), uint64(0)
	go func() {
		for {
			metrics.Read(samples)
			peak = max(peak, samples[0].Value.Uint64()-samples[1].Value.Uint64())
			select {
			case done <- true:
				return
			case <-time.After(time.Millisecond):
			}
		}
	}()
	return func() {
		<-done
		b.ReportMetric(float64(peak)/1e6, "peak-MB")
	}
}

// BenchmarkRefusal times the refusal of input past each limit. The target is 1 s and 200 MB.
func BenchmarkRefusal(b *testing.B) {
	claiming := func(w, h uint32, depth byte) solver.Input {
		file := ball(b, 30)
		binary.BigEndian.PutUint32(file[16:], w)
		binary.BigEndian.PutUint32(file[20:], h)
		file[24], file[28] = depth, 1
		return frames(file)
	}
	text := func(head, repeated string, n int, tail string) solver.Input {
		return frames(slices.Concat([]byte(head), bytes.Repeat([]byte(repeated), n), []byte(tail)))
	}
	const document = `{"format":"diffusion-curves","version":1,"width":9,"height":9,"curves":[`
	const diagonal = `{"points":[[-9,-9],[0,0],[9,9],[20,20]],"left":[[0,0,0,0]]}`
	for _, c := range []struct {
		name string
		make func() solver.Input
	}{
		{"pixels", func() solver.Input { return claiming(30000, 30000, 8) }},
		{"side", func() solver.Input { return claiming(200000, 1, 8) }},
		{"decoder-memory", func() solver.Input { return claiming(14000, 14000, 16) }},
		{"frames", func() solver.Input { return frames(slices.Repeat([][]byte{ball(b, 30)}, solver.MaxFrames+1)...) }},
		{"gzip", func() solver.Input {
			var file bytes.Buffer
			w, spaces := gzip.NewWriter(&file), []byte(strings.Repeat(" ", 1<<20))
			for range 200 {
				_, _ = w.Write(spaces)
			}
			_ = w.Close()
			return frames(file.Bytes())
		}},
		{"curves", func() solver.Input { return text(document, diagonal+",", 200_000, "{}]}") }},
		{"points", func() solver.Input { return text(document+`{"points":[`, "[0,0],", 5_000_000, "[0,0]]}]}") }},
		{"stops", func() solver.Input { return text(document+`{"left":[`, "[0,0,0,0],", 2_000_000, "[0,0,0,0]]}]}") }},
		{"complexity", func() solver.Input { return text(document, diagonal+",", 90_000, diagonal+"]}") }},
		{"orzan-points", func() solver.Input {
			return text(`<curve_set image_width="9" image_height="9"><curve>`, `<control_point x="0" y="0"/>`, 1_000_000, "</curve></curve_set>")
		}},
		{"xml-depth", func() solver.Input { return text(`<curve_set image_width="9" image_height="9">`, "<a>", 5_000_000, "") }},
	} {
		b.Run(c.name, func(b *testing.B) {
			in := c.make()
			defer reportPeak(b)()
			for b.Loop() {
				_, err := solver.Convert(b.Context(), in, solver.DefaultOptions(), nil)
				if e, ok := errors.AsType[*solver.InputError](err); !ok || e.Kind != solver.TooLarge {
					b.Fatal(err)
				}
				runtime.GC()
			}
		})
	}
}

// BenchmarkFiftyMegapixelJPEG converts a photograph's worth of pixels. The target is 1.5 GB.
func BenchmarkFiftyMegapixelJPEG(b *testing.B) {
	const w, h = 8660, 5774
	img := image.NewYCbCr(image.Rect(0, 0, w, h), image.YCbCrSubsampleRatio420)
	for i := range img.Y {
		x, y := i%w-w/2, i/w-h/2
		img.Y[i] = byte((x*x+y*y)/40000) + byte(i*i>>9&7)
	}
	for i := range img.Cb {
		img.Cb[i], img.Cr[i] = byte(90+i%img.CStride/60), byte(170-i/img.CStride/40)
	}
	var file bytes.Buffer
	if err := jpeg.Encode(&file, img, &jpeg.Options{Quality: 92}); err != nil {
		b.Fatal(err)
	}
	defer reportPeak(b)()
	for b.Loop() {
		result, err := solver.Convert(b.Context(), frames(file.Bytes()), solver.DefaultOptions(), nil)
		if err != nil || result.Frames[0].Width != w {
			b.Fatal(err)
		}
	}
}

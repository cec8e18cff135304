package scene

import (
	"bytes"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/diffcurve/diffcurve/internal/testenv"
	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/pixels"
	"github.com/diffcurve/diffcurve/solver/internal/input/scene/gltf"
	"github.com/diffcurve/diffcurve/solver/internal/input/scene/hiddenline"
	"github.com/diffcurve/diffcurve/solver/internal/numeric/geom"
)

// drawn returns the contours on 400 pixels, so that a unit of the test files is 100.
func drawn(t *testing.T, data []byte) []geom.Polyline {
	t.Helper()
	lines, warnings, err := ModelContours(t.Context(), data, 400, 400)
	if err != nil || warnings != nil {
		t.Fatal(err, warnings)
	}
	return lines
}

func TestContoursHaveTheirTrueLength(t *testing.T) {
	at := func(x, y, z float64) object { return object{"translation": []float64{x, y, z}} }
	backdrop := func(z float64) object {
		return object{"translation": []float64{0, 0, z}, "scale": []int{1000, 1000, 1}}
	}
	halves := newFile()
	left, right := halves.primitive(square(1)), halves.primitive(square(1))
	right["material"] = 1
	oneSided := func(f *file) *file { return f.with("materials", 0, object{"doubleSided": false}) }
	twice := square(4)
	twice.indices = slices.Concat(twice.indices, twice.indices)
	const circle = 2 * math.Pi
	for name, c := range map[string]struct {
		file   *file
		length float64
	}{
		"a sheet has only its border":  {newFile().show(square(8), object{}), 8},
		"doubled faces count once":     {newFile().show(twice, object{}), 8},
		"sheets that go on are one":    {newFile().show(square(1), at(-1, 0, 0)).show(square(1), at(1, 0, 0)), 8},
		"a change of material":         {halves.showPrimitives(at(-1, 0, 0), left).showPrimitives(at(1, 0, 0), right), 10},
		"one sheet hides another":      {newFile().show(square(3), at(0.5, 0.5, 1)).show(square(5), object{}), 8 + 5},
		"a sheet seen from behind":     {oneSided(newFile().show(square(1), object{"rotation": turn(math.Pi, 0, 1, 0)})), 0},
		"a mirrored sheet":             {oneSided(newFile().show(square(1), object{"scale": []int{-1, 1, 1}})), 8},
		"a cube face on":               {newFile().show(cube(), object{}), 8},
		"a cube corner on":             {newFile().show(cube(), object{"rotation": turn(math.Acos(1/math.Sqrt(3)), math.Sqrt2/2, -math.Sqrt2/2, 0)}), 9 * 2 * math.Sqrt(2.0/3)},
		"a cube in perspective":        {newFile().perspective().show(cube(), object{}), 8 * 10.0 / 9},
		"a smooth ball":                {newFile().show(ball(8), object{}), 32 * math.Sin(math.Pi/16)},
		"a one-sided ball":             {oneSided(newFile().show(ball(8), object{})), 32 * math.Sin(math.Pi/16)},
		"a fine ball, shaded flat":     {newFile().show(ball(100).flat(), object{}), circle},
		"a tiny ball, shaded flat":     {newFile().show(ball(20).flat(), object{"scale": []float64{0.1, 0.1, 0.1}}), circle / 10},
		"a coarse ball, shaded flat":   {newFile().show(ball(2).flat(), object{}), 4*math.Sqrt2 + 4},
		"a ball in perspective":        {newFile().perspective().show(ball(100), object{"rotation": turn(1, 1, 0, 0)}), circle * 10 / math.Sqrt(99)},
		"a ball sunk in a wall":        {newFile().show(ball(100), object{}).show(square(1), backdrop(0.6)), circle * 0.8},
		"a ball sunk to a ring":        {newFile().show(ball(99), object{}).show(square(1), backdrop(0.5)), circle * math.Sqrt(0.75)},
		"sheets through each other":    {newFile().show(square(2), object{}).show(square(3), object{"rotation": turn(math.Pi/3, 0, 1, 0), "scale": []float64{1, 0.5, 1}}), 8 + 3},
		"a ball cut by the near plane": {oneSided(newFile().show(ball(100), at(0, 0, 8.4))), circle * 1.8},
		"a floor that passes under us": {newFile().perspective().show(square(1), object{"translation": []int{0, -1, 0}, "rotation": turn(math.Pi/2, 1, 0, 0), "scale": []int{1000, 90, 1}}), 4},
		"a ball behind the camera":     {newFile().perspective().show(ball(8), at(0, 0, 20)), 0},
	} {
		lines := drawn(t, c.file.glb())
		if got := length(lines) / 100; math.Abs(got-c.length) > 0.003*c.length || looseEnds(lines, 400) > 0 {
			t.Errorf("%s: a length of %.4f with %d loose ends, want %.4f", name, got, looseEnds(lines, 400), c.length)
		}
	}
}

// Where a solid stands on a floor, its lowest edges are both creases and intersections.
func TestAContactGivesOneContour(t *testing.T) {
	for angle := 0.1; angle < 1.5; angle += 0.2 {
		onFloor := func(gap float64) []geom.Polyline {
			f := newFile().perspective().show(cube(), object{}).show(square(1), object{"translation": []float64{0, 0, -1 - gap}, "scale": []int{50, 50, 1}})
			f.add("nodes", object{"children": []int{f.add("nodes", object{"children": []int{1, 2}, "rotation": turn(angle, 0, 0, 1)})}, "rotation": turn(-0.9, 1, 0, 0)})
			return drawn(t, f.glb())
		}
		if standing, floating := onFloor(0), onFloor(1); math.Abs(length(standing)-length(floating)) > 0.5 || looseEnds(standing, 400) > 0 {
			t.Errorf("at %.1f: a length of %.2f, want %.2f", angle, length(standing), length(floating))
		}
	}
}

func TestEveryWayToPlaceASheetGivesTheSameContour(t *testing.T) {
	corners := [][3]float32{{0, 0, 0}, {1, 0, 0}, {1, 0.5, 0}, {0, 0.5, 0}}
	sheet := solid{positions: corners, indices: []uint32{0, 1, 2, 0, 2, 3}}
	placed := object{"translation": []float64{0.5, 0.25, 0}, "scale": []float64{0.5, 0.25, 1}}
	custom := func(node object, build func(f *file, attributes, primitive object)) []byte {
		f := newFile()
		primitive := f.primitive(sheet)
		delete(primitive, "material")
		build(f, primitive["attributes"].(object), primitive)
		return f.showPrimitives(node, primitive).glb()
	}
	nested := newFile().show(square(1), object{"scale": []float64{0.25, 0.5, 1}})
	nested.add("nodes", object{"children": []int{1}, "rotation": turn(math.Pi/2, 0, 0, 1), "translation": []float64{0.5, 0.25, 0}})
	chosen := newFile().show(sheet, object{}).show(ball(4), object{})
	chosen.add("nodes", object{"camera": chosen.add("cameras", object{"perspective": object{"yfov": 1, "znear": 1}})})
	chosen.json["scenes"] = []object{{"nodes": []int{0, 2}}, {"nodes": []int{3, 1, 0}}}
	chosen.json["scene"] = 1
	chosen.json["extensionsRequired"] = []string{"KHR_lights_punctual"}
	for name, data := range map[string][]byte{
		"text":           append([]byte("\ufeff\r\n"), newFile().show(square(1), placed).gltf()...),
		"matrix":         newFile().show(square(1), object{"matrix": []float64{0.5, 0, 0, 0, 0, 0.25, 0, 0, 0, 0, 1, 0, 0.5, 0.25, 0, 1}}).glb(),
		"whole decimals": bytes.ReplaceAll(newFile().show(sheet, object{}).gltf(), []byte(":0,"), []byte(":0.0,")),
		"nested":         nested.glb(),
		"chosen":         chosen.glb(),
		"scaled camera":  newFile().show(sheet, object{}).with("nodes", 0, object{"scale": []int{3, 3, 3}}).glb(),
		"fan": custom(object{}, func(_ *file, _, p object) {
			p["mode"] = 6
			delete(p, "indices")
		}),
		"strip": custom(object{}, func(f *file, _, p object) {
			p["mode"] = 5
			p["indices"] = f.accessor("SCALAR", 5121, 4, []uint8{0, 1, 3, 2})
		}),
		"quantized": custom(object{"scale": []float64{1, 0.5, 1}}, func(f *file, a, _ object) {
			const one = math.MaxInt16
			i := f.accessor("VEC3", 5122, 4, [][4]int16{{}, {one}, {one, one}, {0, one}})
			a["POSITION"] = i
			f.with("accessors", i, object{"normalized": true}).with("bufferViews", i, object{"byteStride": 8})
		}),
		"sparse": custom(object{}, func(f *file, a, _ object) {
			a["POSITION"] = f.add("accessors", object{"componentType": 5126, "count": 4, "type": "VEC3", "sparse": object{
				"count": 3, "indices": object{"bufferView": f.view([]uint16{1, 2, 3}), "componentType": 5123}, "values": object{"bufferView": f.view(corners[1:])},
			}})
		}),
		"morphed": custom(object{"weights": []int{1}, "scale": []float64{0.5, 0.5, 1}}, func(_ *file, a, p object) {
			p["targets"] = []object{{"POSITION": a["POSITION"]}}
		}),
		"skinned": custom(object{"skin": 0, "scale": []int{9, 9, 9}}, func(f *file, a, _ object) {
			a["JOINTS_0"] = f.accessor("VEC4", 5121, 4, slices.Repeat([]uint8{0, 1, 0, 0}, 4))
			a["WEIGHTS_0"] = f.accessor("VEC4", 5126, 4, slices.Repeat([]float32{0.5, 0.5, 0, 0}, 4))
			unbind := slices.Repeat([]float32{1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, -1, 0, 0, 1}, 2)
			joints := []int{f.add("nodes", object{}), f.add("nodes", object{"translation": []int{2, 0, 0}})}
			f.add("skins", object{"joints": joints, "inverseBindMatrices": f.accessor("MAT4", 5126, 2, unbind)})
		}),
		"instanced": custom(object{"scale": []float64{0.5, 1, 1}, "extensions": object{"EXT_mesh_gpu_instancing": object{"attributes": object{"TRANSLATION": 2}}}},
			func(f *file, _, _ object) { f.vectors([][3]float32{{}, {1}}) }),
	} {
		lines := drawn(t, data)
		if len(lines) != 1 || len(lines[0]) != 5 || !lines[0].Closed() {
			t.Errorf("%s: got %v", name, lines)
			continue
		}
		for _, corner := range []geom.Point{{X: 200, Y: 200}, {X: 300, Y: 200}, {X: 300, Y: 150}, {X: 200, Y: 150}} {
			if distance(corner, lines...) > 1e-6 {
				t.Errorf("%s: %v misses %v", name, lines, corner)
			}
		}
	}
}

func TestDoubtfulScenesWarn(t *testing.T) {
	data := newFile().show(square(1), object{}).with("materials", 0, object{"alphaMode": "BLEND", "name": "glass"}).glb()
	lines, warnings, err := ModelContours(t.Context(), data, 800, 400)
	if err != nil || len(warnings) != 2 || !strings.Contains(warnings[0], "aspect ratio") || !strings.Contains(warnings[1], "glass") || math.Abs(length(lines)-800) > 1e-6 {
		t.Errorf("a length of %g, warnings %q, error %v", length(lines), warnings, err)
	}
}

// refusals holds files that are refused, with the kind and the words of each refusal.
var refusals = []struct {
	kind  fault.Kind
	words string
	file  func(f *file) []byte
}{
	{fault.Invalid, "no camera", func(f *file) []byte { return f.with("nodes", 0, object{"camera": nil}).glb() }},
	{fault.Invalid, "field of view", func(f *file) []byte { return f.with("cameras", 0, object{"orthographic": object{}}).glb() }},
	{fault.Invalid, "own ancestor", func(f *file) []byte { return f.with("nodes", 1, object{"children": []int{1}}).glb() }},
	{fault.Invalid, "two parents", func(f *file) []byte { return f.with("nodes", 0, object{"children": []int{1, 1}}).glb() }},
	{fault.Invalid, "no mesh 7", func(f *file) []byte { return f.with("nodes", 1, object{"mesh": 7}).glb() }},
	{fault.Invalid, "reaches outside", func(f *file) []byte { return f.with("accessors", 0, object{"count": 9}).glb() }},
	{fault.Invalid, "names vertex", func(f *file) []byte { return f.with("accessors", 0, object{"count": 7}).glb() }},
	{fault.Invalid, "finite", func(f *file) []byte { return f.with("nodes", 1, object{"scale": []float64{1e300, 1, 1}}).glb() }},
	{fault.Invalid, "truncated", func(f *file) []byte { return f.glb()[:500] }},
	{fault.Invalid, "cut short", func(f *file) []byte { return f.gltf()[:500] }},
	{fault.Unsupported, `another file, "cube.bin"`, func(f *file) []byte { return f.text(object{"uri": "cube.bin"}) }},
	{fault.Unsupported, "not a glTF scene", func(*file) []byte { return []byte(`{"curves": []}`) }},
	{fault.Unsupported, `version "1.0"`, func(*file) []byte { return []byte(`{"nodes": {}, "asset": {"version": "1.0"}}`) }},
	{fault.Unsupported, "KHR_draco_mesh_compression", func(f *file) []byte {
		f.json["extensionsRequired"] = []string{"KHR_draco_mesh_compression"}
		return f.glb()
	}},
	{fault.TooLarge, "objects", func(*file) []byte { return []byte(`{"nodes": [{}` + strings.Repeat(",{}", 1<<20) + "]}") }},
	{fault.TooLarge, "2000000 triangles", func(f *file) []byte {
		f.show(ball(50), object{})
		for range 200 {
			f.add("nodes", object{"mesh": 1})
		}
		return f.glb()
	}},
	{fault.TooLarge, "too intricate", func(f *file) []byte {
		random, heap := rand.New(rand.NewPCG(1, 2)), solid{}
		for i := range uint32(3 * 10_000) {
			heap.positions = append(heap.positions, [3]float32{random.Float32(), random.Float32(), random.Float32()})
			heap.indices = append(heap.indices, i)
		}
		return f.show(heap, object{}).glb()
	}},
}

func TestRefusalsOfScenesNameTheirCause(t *testing.T) {
	for _, c := range refusals {
		_, _, err := ModelContours(t.Context(), c.file(newFile().show(cube(), object{})), 64, 64)
		if f, ok := errors.AsType[*fault.Error](err); !ok || f.Kind != c.kind || !strings.Contains(f.Detail, c.words) {
			t.Errorf("got %v, want a fault of kind %d that says %q", err, c.kind, c.words)
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := ModelContours(ctx, newFile().show(cube(), object{}).glb(), 64, 64); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v after cancelling", err)
	}
}

// cast returns the triangle that the ray through a point of the canvas meets first, or −1, and how far it goes.
func cast(m *hiddenline.Model, c hiddenline.Camera, p, size geom.Point) (triangle int, depth float64) {
	origin := r3.Vec{X: (2*p.X/size.X - 1) * c.HalfHeight * c.Aspect, Y: (1 - 2*p.Y/size.Y) * c.HalfHeight}
	direction := r3.Vec{Z: -1}
	if c.Perspective {
		origin, direction = r3.Vec{}, r3.Add(origin, direction)
	}
	triangle, depth = -1, math.Inf(1)
	for i, t := range m.Triangles {
		corner := func(k int) r3.Vec { return r3.Sub(m.Vertices[t.Corners[k]].Position, origin) }
		a, b, c := corner(0), corner(1), corner(2)
		u, v, w := r3.Dot(direction, r3.Cross(b, c)), r3.Dot(direction, r3.Cross(c, a)), r3.Dot(direction, r3.Cross(a, b))
		if d := r3.Dot(a, r3.Cross(b, c)) / (u + v + w); u*v >= 0 && v*w >= 0 && u*w >= 0 && d > 0 && d < depth {
			triangle, depth = i, d
		}
	}
	return triangle, depth
}

func TestScenesFromBlenderHaveNoHiddenLine(t *testing.T) {
	for _, path := range testenv.Glob(t, "scenes/*.glb") {
		data := testenv.Read(t, path)
		w, h, err := pixels.Size(testenv.Read(t, strings.TrimSuffix(path, "glb")+"png"))
		if err != nil {
			t.Fatal(err)
		}
		lines, _, err := ModelContours(t.Context(), data, w, h)
		if err != nil {
			t.Fatal(err)
		}
		// Rays to either side of a visible line meet different triangles. Those beside a hidden one seldom do.
		s, _ := gltf.Open(data)
		model, _ := s.Model(t.Context())
		size, hidden := geom.Pt(float64(w), float64(h)), 0.0
		for _, line := range lines {
			for i, b := range line[1:] {
				middle, aside := line[i].Lerp(b, 0.5), b.Sub(line[i]).Unit().Left().Mul(0.02)
				left, _ := cast(model, s.Camera, middle.Add(aside), size)
				if right, _ := cast(model, s.Camera, middle.Sub(aside), size); left == right {
					hidden += b.Dist(line[i])
				}
			}
		}
		// The zigzags of a faceted silhouette must leave no spurs either.
		if len(lines) == 0 || len(lines) > 12 || hidden > 0.1 {
			t.Errorf("%s: %.1f px of %d lines are hidden", path, hidden, len(lines))
		}
	}
}

func expectSoundOrRefused(t *testing.T, data []byte) {
	if s, err := gltf.Open(data); err == nil && s.Triangles() > 10_000 {
		return
	}
	lines, _, err := ModelContours(t.Context(), data, 32, 24)
	if _, ok := errors.AsType[*fault.Error](err); err != nil && !ok {
		t.Fatalf("not the input's fault: %v", err)
	}
	for _, line := range lines {
		for i, p := range line {
			if inside := p.X >= 0 && p.Y >= 0 && p.X <= 32 && p.Y <= 24; !inside || len(line) < 2 || i > 0 && p == line[i-1] {
				t.Fatalf("contour %v", line)
			}
		}
	}
}

func seedFiles() []*file {
	rigged := newFile()
	p := rigged.primitive(square(1))
	p["targets"] = []object{{"POSITION": 0, "NORMAL": 1}}
	p["attributes"].(object)["JOINTS_0"] = rigged.accessor("VEC4", 5121, 4, make([]uint8, 16))
	p["attributes"].(object)["WEIGHTS_0"] = rigged.accessor("VEC4", 5126, 4, slices.Repeat([]float32{0.25}, 16))
	rigged.add("skins", object{"joints": []int{0}, "inverseBindMatrices": rigged.accessor("MAT4", 5126, 1, make([]float32, 16))})
	rigged.with("accessors", 0, object{"sparse": object{"count": 1, "indices": object{"bufferView": 2, "componentType": 5121}, "values": object{"bufferView": 1}}})
	rigged.showPrimitives(object{"skin": 0, "weights": []int{1}, "extensions": object{"EXT_mesh_gpu_instancing": object{"attributes": object{"SCALE": 0, "ROTATION": 4}}}}, p)
	scene := func() *file {
		return newFile().show(cube(), object{"rotation": turn(1, 0.6, 0.8, 0), "scale": []int{1, 1, 1}}).show(ball(3), object{"translation": []int{1, 0, 1}})
	}
	return []*file{rigged, scene(), scene().perspective()}
}

func FuzzModelContours(f *testing.F) {
	for _, seed := range seedFiles() {
		f.Add(seed.glb())
		f.Add(seed.gltf())
	}
	f.Fuzz(expectSoundOrRefused)
}

// A fuzzer seldom finds the numbers that overflow, so each number in the JSON is replaced by them.
func TestExtremeNumbersInScenes(t *testing.T) {
	for _, seed := range seedFiles() {
		text := seed.gltf()
		for _, at := range regexp.MustCompile(`[:,[](-?[\d.]+)`).FindAllSubmatchIndex(text, -1) {
			for _, extreme := range []string{"0", "-1", "3", "1e-300", "1e-9", "3e9", "1e150", "9223372036854775807", "-9223372036854775808"} {
				expectSoundOrRefused(t, slices.Concat(text[:at[2]], []byte(extreme), text[at[3]:]))
			}
		}
	}
}

// BenchmarkMillionTriangles also reports the memory taken from the system, so run one case at a time for that.
func BenchmarkMillionTriangles(b *testing.B) {
	for _, c := range []struct {
		name  string
		build func(f *file)
	}{
		{"one rough ball", func(f *file) {
			rough := ball(500)
			for i, p := range rough.positions {
				k := 1.5 + 0.05*float32(math.Sin(30*float64(p[0]))*math.Sin(30*float64(p[1]))*math.Sin(30*float64(p[2])))
				rough.positions[i] = [3]float32{k * p[0], k * p[1], k * p[2]}
			}
			f.show(rough.flat(), object{"rotation": turn(1, 1, 0, 0)})
		}},
		{"a heap of 625 balls", func(f *file) {
			random := rand.New(rand.NewPCG(1, 2))
			f.add("meshes", object{"primitives": []object{f.primitive(ball(20))}})
			for range 625 {
				place := []float64{4*random.Float64() - 2, 4*random.Float64() - 2, random.Float64()}
				f.add("nodes", object{"mesh": 0, "translation": place, "scale": []float64{0.2, 0.2, 0.2}})
			}
		}},
	} {
		b.Run(c.name, func(b *testing.B) {
			f := newFile().perspective()
			c.build(f)
			data := f.glb()
			for b.Loop() {
				if _, _, err := ModelContours(b.Context(), data, 1024, 1024); err != nil {
					b.Fatal(err)
				}
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "system-MB")
		})
	}
}

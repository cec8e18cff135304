package scene

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"maps"
	"math"
	"slices"
)

type object = map[string]any

// file builds a glTF file. Its first node holds a camera at z = 10, which shows x and y from −2 to 2.
type file struct {
	json object
	data []byte
}

func newFile() *file {
	f := &file{json: object{"asset": object{"version": "2.0"}}}
	f.add("cameras", object{"orthographic": object{"xmag": 2, "ymag": 2, "znear": 1, "zfar": 100}})
	f.add("nodes", object{"camera": 0, "translation": []int{0, 0, 10}})
	f.add("materials", object{"doubleSided": true})
	f.add("materials", object{"doubleSided": true})
	return f
}

func (f *file) add(list string, entry object) int {
	entries, _ := f.json[list].([]object)
	f.json[list] = append(entries, entry)
	return len(entries)
}

func (f *file) entry(list string, i int) object { return f.json[list].([]object)[i] }

func (f *file) with(list string, i int, more object) *file {
	maps.Copy(f.entry(list, i), more)
	return f
}

func (f *file) perspective() *file {
	f.json["cameras"] = []object{{"perspective": object{"yfov": 2 * math.Atan(0.2), "znear": 1}}}
	return f
}

func (f *file) view(values any) int {
	start := len(f.data)
	f.data, _ = binary.Append(f.data, binary.LittleEndian, values)
	return f.add("bufferViews", object{"buffer": 0, "byteOffset": start, "byteLength": len(f.data) - start})
}

func (f *file) accessor(kind string, componentType, count int, values any) int {
	return f.add("accessors", object{"bufferView": f.view(values), "componentType": componentType, "count": count, "type": kind})
}

func (f *file) vectors(v [][3]float32) int { return f.accessor("VEC3", 5126, len(v), v) }

type solid struct {
	positions, normals [][3]float32
	indices            []uint32
}

func (f *file) primitive(s solid) object {
	attributes := object{"POSITION": f.vectors(s.positions)}
	if s.normals != nil {
		attributes["NORMAL"] = f.vectors(s.normals)
	}
	return object{"attributes": attributes, "indices": f.accessor("SCALAR", 5125, len(s.indices), s.indices), "material": 0}
}

// show adds a node with a solid.
func (f *file) show(s solid, node object) *file { return f.showPrimitives(node, f.primitive(s)) }

func (f *file) showPrimitives(node object, primitives ...object) *file {
	node["mesh"] = f.add("meshes", object{"primitives": primitives})
	f.add("nodes", node)
	return f
}

func (f *file) text(buffer object) []byte {
	buffer["byteLength"] = len(f.data)
	f.json["buffers"] = []object{buffer}
	text, _ := json.Marshal(f.json)
	return text
}

func (f *file) gltf() []byte {
	return f.text(object{"uri": "data:application/octet-stream;base64," + base64.StdEncoding.EncodeToString(f.data)})
}

func (f *file) glb() []byte {
	text := f.text(object{})
	size := func(n int) []byte { return binary.LittleEndian.AppendUint32(nil, uint32(n)) }
	return slices.Concat([]byte("glTF"), size(2), size(28+len(text)+len(f.data)), size(len(text)), []byte("JSON"), text, size(len(f.data)), []byte("BIN\x00"), f.data)
}

// grid returns n by m quads of a surface over the unit square.
func grid(n, m int, at func(u, v float64) (position, normal [3]float64)) (s solid) {
	narrow := func(v [3]float64) [3]float32 { return [3]float32{float32(v[0]), float32(v[1]), float32(v[2])} }
	for i := range (n + 1) * (m + 1) {
		position, normal := at(float64(i%(n+1))/float64(n), float64(i/(n+1))/float64(m))
		s.positions = append(s.positions, narrow(position))
		s.normals = append(s.normals, narrow(normal))
		if a, above := uint32(i), uint32(i+n+1); i%(n+1) < n && i/(n+1) < m {
			s.indices = append(s.indices, a, a+1, above+1, a, above+1, above)
		}
	}
	return s
}

// square spans −1 to 1, and faces the camera.
func square(n int) solid {
	return grid(n, n, func(u, v float64) (position, normal [3]float64) {
		return [3]float64{2*u - 1, 2*v - 1}, [3]float64{2: 1}
	})
}

// ball has a radius of 1, its poles on the z axis, and a seam that rounding does not quite close.
func ball(n int) solid {
	return grid(2*n, n, func(u, v float64) (position, normal [3]float64) {
		radius, z := math.Sincos(math.Pi * (1 - v))
		y, x := math.Sincos(2 * math.Pi * u)
		return [3]float64{radius * x, radius * y, z}, [3]float64{radius * x, radius * y, z}
	})
}

func (s solid) flat() solid {
	s.normals = nil
	return s
}

func cube() (s solid) {
	for i := range 8 {
		s.positions = append(s.positions, [3]float32{float32(i&1*2 - 1), float32(i&2 - 1), float32(i&4/2 - 1)})
	}
	for _, q := range [6][4]uint32{{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}} {
		s.indices = append(s.indices, q[0], q[1], q[2], q[0], q[2], q[3])
	}
	return s
}

// turn returns the quaternion of an angle about an axis of unit length.
func turn(angle, x, y, z float64) []float64 {
	sin, cos := math.Sincos(angle / 2)
	return []float64{sin * x, sin * y, sin * z, cos}
}

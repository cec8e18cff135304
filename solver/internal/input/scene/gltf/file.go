// Package gltf reads the triangles of a glTF 2.0 scene, as its camera has them before it.
// It opens nothing outside the file, and never reads a texture.
package gltf

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/textfile"
)

// Limits on a file.
const (
	// MaxTriangles counts a mesh each time that it is shown.
	MaxTriangles = 2_000_000
	// The JSON's objects and commas bound the memory that decoding it takes.
	maxObjects = 500_000
	maxCommas  = 5_000_000
	maxText    = 256 << 20
)

var le = binary.LittleEndian

// document holds the parts of the JSON that bear on geometry. The names are those of the specification.
type document struct {
	Asset              struct{ Version string }
	ExtensionsRequired []string
	Scene              int
	Scenes             []struct{ Nodes []int }
	Nodes              []node
	Cameras            []camera
	Meshes             []mesh
	Skins              []skin
	Materials          []material
	Accessors          []accessor
	BufferViews        []bufferView
	Buffers            []buffer
}

type node struct {
	Children                             []int
	Camera, Mesh, Skin                   *int
	Matrix, Translation, Rotation, Scale []float64
	Weights                              []float64
	Extensions                           struct {
		Instancing *struct {
			Attributes struct{ Translation, Rotation, Scale *int }
		} `json:"EXT_mesh_gpu_instancing"`
	}
}

type mesh struct {
	Primitives []primitive
	Weights    []float64
}

type primitive struct {
	Attributes              map[string]int
	Indices, Material, Mode *int
	Targets                 []struct{ Position, Normal *int }
}

type material struct {
	Name, AlphaMode string
	DoubleSided     bool
	Extensions      struct {
		Transmission struct{ TransmissionFactor float64 } `json:"KHR_materials_transmission"`
	}
}

type buffer struct {
	URI  string
	data []byte
}

// Is reports whether a file is binary glTF, or JSON, which may be glTF.
func Is(data []byte) bool {
	return bytes.HasPrefix(data, []byte("glTF")) || bytes.HasPrefix(bytes.TrimLeft(data, "\x00\xef\xbb\xbf\xfe\xff \t\r\n"), []byte("{"))
}

func invalidf(format string, args ...any) error {
	return fault.Invalidf("the glTF file is damaged: "+format, args...)
}

var errTruncated = fault.Invalidf("the glTF file is truncated: it ends before its data does")

// item returns the entry of a list that an index in the file names.
func item[T any](list []T, index int, kind string) (*T, error) {
	if index < 0 || index >= len(list) {
		return nil, invalidf("it has no %s %d", kind, index)
	}
	return &list[index], nil
}

// chunks splits a binary file into its JSON and its buffer.
func chunks(data []byte) (text, bin []byte, err error) {
	const fileHeader, chunkHeader = 12, 8
	if len(data) < fileHeader {
		return nil, nil, errTruncated
	}
	if version := le.Uint32(data[4:]); version != 2 {
		return nil, nil, fault.Unsupportedf("glTF version %d is not read: export the scene as glTF 2.0", version)
	}
	size := uint64(le.Uint32(data[8:]))
	if size > uint64(len(data)) || size < fileHeader {
		return nil, nil, errTruncated
	}
	for rest := data[fileHeader:size]; len(rest) >= chunkHeader; {
		end := chunkHeader + uint64(le.Uint32(rest))
		if end > uint64(len(rest)) {
			return nil, nil, errTruncated
		}
		switch kind := string(rest[4:chunkHeader]); {
		case kind == "JSON" && text == nil:
			text = rest[chunkHeader:end]
		case kind == "BIN\x00" && bin == nil:
			bin = rest[chunkHeader:end]
		}
		rest = rest[end:]
	}
	return bytes.TrimRight(text, "\x00"), bin, nil
}

var zeroFraction = regexp.MustCompile(`\.0+([\s,\]}])`)

func decode(text []byte) (d *document, wrongType bool, err error) {
	d = &document{}
	err = json.NewDecoder(bytes.NewReader(text)).Decode(d)
	_, wrongType = errors.AsType[*json.UnmarshalTypeError](err)
	return d, wrongType, err
}

func parse(data []byte) (d *document, err error) {
	text, bin := data, []byte(nil)
	if bytes.HasPrefix(data, []byte("glTF")) {
		if text, bin, err = chunks(data); err != nil {
			return nil, err
		}
	}
	if text, err = textfile.UTF8(text, maxText); err != nil {
		return nil, err
	}
	if bytes.Count(text, []byte("{")) > maxObjects || bytes.Count(text, []byte(",")) > maxCommas {
		return nil, fault.TooLargef("the glTF file's JSON has more than the limit of %d objects, or of %d values", maxObjects, maxCommas)
	}
	// A wrong type does not stop the decoder, so version 1, whose lists are objects, is still told by its number.
	d, wrongType, err := decode(text)
	if wrongType { // the specification lets an integer be written as 1.0
		d, wrongType, err = decode(zeroFraction.ReplaceAll(text, []byte("$1")))
	}
	switch version := d.Asset.Version; {
	case err != nil && !wrongType:
		return nil, invalidf("its JSON is malformed or cut short: %.100v", err)
	case version == "":
		return nil, fault.Unsupportedf("the file is JSON, but not a glTF scene: it has no asset version")
	case !strings.HasPrefix(version, "2."):
		return nil, fault.Unsupportedf("glTF version %.20q is not read: export the scene as glTF 2.0", version)
	case err != nil:
		return nil, invalidf("%.200v", err)
	}
	if i := slices.IndexFunc(d.ExtensionsRequired, lacking); i >= 0 {
		return nil, fault.Unsupportedf("the glTF file requires the extension %.60q, which is not read: export the scene without it", d.ExtensionsRequired[i])
	}
	if len(d.Buffers) > 0 && d.Buffers[0].URI == "" {
		d.Buffers[0].data = bin
	}
	return d, nil
}

// lacking reports whether an extension may change the geometry in a way that we do not follow.
func lacking(extension string) bool {
	return !slices.ContainsFunc([]string{
		"KHR_mesh_quantization", "EXT_mesh_gpu_instancing", // read
		"KHR_lights_", "EXT_lights_", "KHR_materials_", "KHR_texture_", "EXT_texture_", // only shading
	}, func(prefix string) bool { return strings.HasPrefix(extension, prefix) })
}

// load returns a buffer's bytes, which it decodes the first time.
func (b *buffer) load() (_ []byte, err error) {
	if b.data != nil || b.URI == "" {
		return b.data, nil
	}
	header, body, _ := strings.Cut(b.URI, ",")
	if !strings.HasPrefix(header, "data:") {
		return nil, fault.Unsupportedf("the glTF file keeps its data in another file, %.60q, which is not opened: export the scene as .glb", b.URI)
	}
	if b.data, err = base64.RawStdEncoding.DecodeString(strings.TrimRight(body, "=")); err != nil {
		return nil, invalidf("a buffer is not valid base64")
	}
	return b.data, nil
}

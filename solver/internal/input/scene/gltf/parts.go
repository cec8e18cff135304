package gltf

import (
	"fmt"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
)

// The modes of a primitive that have faces. Points and lines have none.
const (
	modeTriangles = 4
	modeStrip     = 5
	modeFan       = 6
)

// maxDeformers bounds the work for one vertex: its morph targets in use, and its sets of four joints.
const maxDeformers = 32

// part is a primitive at a node, with its arrays open.
type part struct {
	*shape
	node      int
	instances *instances // nil if it is shown once
}

// shape is a primitive. Nodes that do not deform it share it.
type shape struct {
	positions, normals, indices *array
	mode, material, triangles   int
	morphs                      []morph
	joints, weights             []*array
}

type morph struct {
	weight             float64
	positions, normals *array
}

// instances holds the places of EXT_mesh_gpu_instancing.
type instances struct {
	count                        int
	translation, rotation, scale *array
}

func (s *Scene) findParts(shown []int) error {
	shapes, named := map[*primitive]*shape{}, map[int]bool{}
	for _, i := range shown {
		n := &s.doc.Nodes[i]
		if n.Mesh == nil {
			continue
		}
		m, err := item(s.doc.Meshes, *n.Mesh, "mesh")
		if err != nil {
			return err
		}
		copies, err := s.doc.instancesOf(n)
		if err != nil {
			return err
		}
		for k := range m.Primitives {
			p := part{shape: shapes[&m.Primitives[k]], node: i, instances: copies}
			if p.shape == nil || n.Weights != nil {
				if p.shape, err = s.doc.shapeOf(&m.Primitives[k], n.Weights, m.Weights); err != nil {
					return err
				}
			}
			if n.Weights == nil {
				shapes[&m.Primitives[k]] = p.shape
			}
			// Even a part with no faces takes time.
			if s.triangles += max(1, p.triangles, len(n.Weights)) * p.copies(); s.triangles > MaxTriangles {
				return errTooManyTriangles
			}
			if p.triangles == 0 {
				continue
			}
			s.parts = append(s.parts, p)
			if p.material >= 0 && !named[p.material] && s.doc.Materials[p.material].seeThrough() {
				named[p.material] = true
				s.SeeThrough = append(s.SeeThrough, s.doc.Materials[p.material].Name)
			}
		}
	}
	return nil
}

func (m *material) seeThrough() bool {
	return m.AlphaMode == "BLEND" || m.AlphaMode == "MASK" || m.Extensions.Transmission.TransmissionFactor > 0
}

func (p *part) copies() int {
	if p.instances == nil {
		return 1
	}
	return p.instances.count
}

func (d *document) instancesOf(n *node) (*instances, error) {
	if n.Extensions.Instancing == nil {
		return nil, nil
	}
	o, named := opener{document: d}, n.Extensions.Instancing.Attributes
	all := &instances{translation: o.next(named.Translation, "VEC3"), rotation: o.next(named.Rotation, "VEC4"), scale: o.next(named.Scale, "VEC3")}
	all.count = max(1, o.count)
	return all, o.err
}

func (p *primitive) attribute(name string) *int {
	if index, ok := p.Attributes[name]; ok {
		return &index
	}
	return nil
}

// shapeOf opens a primitive, morphed by the node's weights or else by the mesh's.
func (d *document) shapeOf(p *primitive, weights, meshWeights []float64) (s *shape, err error) {
	s = &shape{mode: modeTriangles, material: -1}
	if p.Mode != nil {
		s.mode = *p.Mode
	}
	if !slices.Contains([]int{modeTriangles, modeStrip, modeFan}, s.mode) || p.attribute("POSITION") == nil {
		return s, nil
	}
	if p.Material != nil {
		s.material = *p.Material
		if _, err := item(d.Materials, s.material, "material"); err != nil {
			return nil, err
		}
	}
	o := opener{document: d}
	s.positions = o.next(p.attribute("POSITION"), "VEC3")
	s.normals = o.next(p.attribute("NORMAL"), "VEC3")
	if weights == nil {
		weights = meshWeights
	}
	for i, weight := range weights[:min(len(weights), len(p.Targets))] {
		if weight != 0 {
			s.morphs = append(s.morphs, morph{weight, o.next(p.Targets[i].Position, "VEC3"), o.next(p.Targets[i].Normal, "VEC3")})
		}
	}
	for set := 0; ; set++ {
		joints, weights := p.attribute(fmt.Sprint("JOINTS_", set)), p.attribute(fmt.Sprint("WEIGHTS_", set))
		if joints == nil || weights == nil {
			break
		}
		s.joints = append(s.joints, o.next(joints, "VEC4"))
		s.weights = append(s.weights, o.next(weights, "VEC4"))
	}
	if o.err != nil {
		return nil, o.err
	}
	if len(s.morphs)+len(s.joints) > maxDeformers {
		return nil, fault.TooLargef("a glTF mesh has more than the limit of %d morph targets and sets of joints in use", maxDeformers)
	}
	corners := s.positions.count
	if s.indices, err = d.array(p.Indices, "SCALAR"); s.indices != nil {
		corners = s.indices.count
	}
	if s.triangles = corners / 3; s.mode != modeTriangles {
		s.triangles = max(0, corners-2)
	}
	return s, err
}

// corners returns where a triangle's corners stand among the indices.
func (s *shape) corners(triangle int) [3]int {
	switch odd := triangle % 2; s.mode {
	case modeStrip:
		return [3]int{triangle, triangle + 1 + odd, triangle + 2 - odd}
	case modeFan:
		return [3]int{triangle + 1, triangle + 2, 0}
	default:
		return [3]int{3 * triangle, 3*triangle + 1, 3*triangle + 2}
	}
}

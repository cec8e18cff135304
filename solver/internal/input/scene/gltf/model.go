package gltf

import (
	"context"
	"math"

	"gonum.org/v1/gonum/spatial/r3"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/scene/hiddenline"
)

type skin struct {
	Joints              []int
	InverseBindMatrices *int
	pose                []affine // from the mesh to the camera's space, for each joint
}

// assembler gathers the parts into one model.
type assembler struct {
	*Scene
	model hiddenline.Model
	// added holds, for each vertex of a shape, one more than its place in the model. Those from
	// before the current part are out of date. Shapes may share a long array and use little of it.
	added []int32
}

// Model returns the scene's triangles in the camera's space, in the pose that the file gives its nodes.
func (s *Scene) Model(ctx context.Context) (*hiddenline.Model, error) {
	a := assembler{Scene: s}
	a.model.Triangles = make([]hiddenline.Triangle, 0, s.triangles)
	for _, p := range s.parts {
		pose, err := s.poseOf(p)
		for i := 0; i < p.copies() && err == nil; i++ {
			place := s.places[p.node]
			if c := p.instances; c != nil {
				place = place.after(compose(c.translation.element(i, 3), c.rotation.element(i, 4), c.scale.element(i, 3)))
			}
			err = a.add(ctx, p.shape, &place, pose)
		}
		if err != nil {
			return nil, err
		}
	}
	return &a.model, nil
}

// poseOf returns nil for a part that has no skin.
func (s *Scene) poseOf(p part) ([]affine, error) {
	index := s.doc.Nodes[p.node].Skin
	if index == nil || p.joints == nil {
		return nil, nil
	}
	k, err := item(s.doc.Skins, *index, "skin")
	if err != nil {
		return nil, err
	}
	if k.pose != nil {
		return k.pose, nil
	}
	o := opener{document: s.doc, count: len(k.Joints)}
	unbind := o.next(k.InverseBindMatrices, "MAT4")
	if o.err != nil {
		return nil, o.err
	}
	if s.joints += len(k.Joints); s.joints > maxObjects {
		return nil, fault.TooLargef("the glTF file's skins have more than the limit of %d joints", maxObjects)
	}
	for i, joint := range k.Joints {
		place, err := item(s.places, joint, "node")
		if err != nil {
			return nil, err
		}
		bound := identity
		if unbind != nil {
			bound = fromColumns(unbind.element(i, 16))
		}
		k.pose = append(k.pose, place.after(bound))
	}
	return k.pose, nil
}

func (a *assembler) add(ctx context.Context, s *shape, place *affine, pose []affine) error {
	const trianglesPerPoll = 1 << 12
	if len(a.added) < s.positions.count {
		a.added = make([]int32, max(s.positions.count, 2*len(a.added)))
	}
	before := int32(len(a.model.Vertices))
	for i := range s.triangles {
		if i%trianglesPerPoll == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		t := hiddenline.Triangle{Material: int32(s.material), DoubleSided: s.material >= 0 && a.doc.Materials[s.material].DoubleSided}
		for k, index := range s.corners(i) {
			if s.indices != nil {
				index = int(s.indices.at(index, 0))
			}
			if index < 0 || index >= s.positions.count {
				return invalidf("a triangle names vertex %d of %d", index, s.positions.count)
			}
			if a.added[index] <= before {
				v, err := s.vertex(index, place, pose)
				if err != nil {
					return err
				}
				a.model.Vertices = append(a.model.Vertices, v)
				a.added[index] = int32(len(a.model.Vertices))
			}
			t.Corners[k] = a.added[index] - 1
		}
		if place.mirrors() {
			t.Corners[0], t.Corners[1] = t.Corners[1], t.Corners[0]
		}
		a.model.Triangles = append(a.model.Triangles, t)
	}
	return nil
}

// vertex morphs a vertex, and moves it by its joints or else to the place of its node.
func (s *shape) vertex(i int, place *affine, pose []affine) (hiddenline.Vertex, error) {
	position, normal := s.positions.vector(i), s.normals.vector(i)
	for _, m := range s.morphs {
		position = r3.Add(position, r3.Scale(m.weight, m.positions.vector(i)))
		normal = r3.Add(normal, r3.Scale(m.weight, m.normals.vector(i)))
	}
	if pose != nil {
		place = &affine{}
		for k := range 4 * len(s.joints) {
			if weight := s.weights[k/4].at(i, k%4); weight != 0 {
				joint, err := item(pose, int(s.joints[k/4].at(i, k%4)), "joint")
				if err != nil {
					return hiddenline.Vertex{}, err
				}
				place.add(weight, joint)
			}
		}
	}
	v := hiddenline.Vertex{Position: place.apply(position)}
	if !(r3.Norm2(v.Position) < math.MaxFloat64) {
		return v, invalidf("a vertex lies at no finite place")
	}
	if n := r3.Unit(place.normal(normal)); !math.IsNaN(n.X + n.Y + n.Z) {
		v.Normal = [3]float32{float32(n.X), float32(n.Y), float32(n.Z)}
	}
	return v, nil
}

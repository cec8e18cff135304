package gltf

import (
	"math"
	"slices"

	"github.com/diffcurve/diffcurve/solver/internal/fault"
	"github.com/diffcurve/diffcurve/solver/internal/input/scene/hiddenline"
)

var errTooManyTriangles = fault.TooLargef("the glTF scene has more than the limit of %d triangles, counting a mesh each time that it is shown", MaxTriangles)

type camera struct {
	Perspective  *struct{ AspectRatio, Yfov, Znear, Zfar float64 }
	Orthographic *struct{ Xmag, Ymag, Znear, Zfar float64 }
}

// Scene is a file whose structure has been checked.
type Scene struct {
	// Camera is the file's first. Its Aspect is zero if the file leaves that to the image.
	Camera hiddenline.Camera
	// SeeThrough names the materials in the scene that let light through.
	SeeThrough []string

	doc       *document
	places    []affine // of each node, in the camera's space
	parts     []part
	triangles int
	joints    int // in the skins that have been posed
}

// Open checks a file and finds its camera, without reading a vertex.
func Open(data []byte) (*Scene, error) {
	d, err := parse(data)
	if err != nil {
		return nil, err
	}
	s := &Scene{doc: d, places: make([]affine, len(d.Nodes))}
	shown, err := s.placeNodes()
	if err != nil {
		return nil, err
	}
	if err := s.findCamera(shown); err != nil {
		return nil, err
	}
	return s, s.findParts(shown)
}

// placeNodes works out where each node lies in the world, and returns those of the default scene.
func (s *Scene) placeNodes() (shown []int, err error) {
	nodes := s.doc.Nodes
	hasParent := make([]bool, len(nodes))
	for _, n := range nodes {
		for _, child := range n.Children {
			taken, err := item(hasParent, child, "node")
			if err != nil {
				return nil, err
			}
			if *taken {
				return nil, invalidf("node %d has two parents", child)
			}
			*taken = true
		}
	}
	var roots []int
	for i := range nodes {
		if !hasParent[i] {
			roots = append(roots, i)
			s.places[i] = identity
		}
	}
	all := s.descend(roots)
	if len(all) < len(nodes) {
		return nil, invalidf("a node is its own ancestor")
	}
	for _, i := range all {
		n := &nodes[i]
		own := compose(n.Translation, n.Rotation, n.Scale)
		if len(n.Matrix) == 16 {
			own = fromColumns(n.Matrix)
		}
		s.places[i] = s.places[i].after(own)
		for _, child := range n.Children {
			s.places[child] = s.places[i]
		}
	}
	if len(s.doc.Scenes) == 0 {
		return all, nil
	}
	scene, err := item(s.doc.Scenes, s.doc.Scene, "scene")
	if err != nil {
		return nil, err
	}
	for _, i := range scene.Nodes {
		if _, err := item(nodes, i, "node"); err != nil {
			return nil, err
		}
	}
	return s.descend(scene.Nodes), nil
}

// descend returns the nodes at and under the roots, once each, and each before its children.
func (s *Scene) descend(roots []int) (order []int) {
	seen := make([]bool, len(s.doc.Nodes))
	for queue := slices.Clone(roots); len(queue) > 0; queue = queue[1:] {
		if i := queue[0]; !seen[i] {
			seen[i] = true
			order = append(order, i)
			queue = append(queue, s.doc.Nodes[i].Children...)
		}
	}
	return order
}

// findCamera takes the first camera that the scene places, and moves the nodes into its space.
func (s *Scene) findCamera(shown []int) error {
	holder := -1
	for _, i := range shown {
		if c := s.doc.Nodes[i].Camera; c != nil && (holder < 0 || *c < *s.doc.Nodes[holder].Camera) {
			holder = i
		}
	}
	if holder < 0 {
		return fault.Invalidf("the glTF scene has no camera: export it with the camera of the rendering (in Blender, tick Include > Cameras)")
	}
	c, err := item(s.doc.Cameras, *s.doc.Nodes[holder].Camera, "camera")
	if err != nil {
		return err
	}
	if p := c.Perspective; p != nil && p.Yfov < math.Pi && p.Znear > 0 {
		s.Camera = hiddenline.Camera{Perspective: true, HalfHeight: math.Tan(p.Yfov / 2), Aspect: p.AspectRatio, Near: p.Znear, Far: p.Zfar}
	} else if o := c.Orthographic; o != nil {
		s.Camera = hiddenline.Camera{HalfHeight: math.Abs(o.Ymag), Aspect: math.Abs(o.Xmag / o.Ymag), Near: o.Znear, Far: o.Zfar}
	}
	if s.Camera.Far == 0 {
		s.Camera.Far = math.Inf(1)
	}
	view := s.places[holder].view()
	if c := s.Camera; !(c.HalfHeight > 0 && c.Aspect >= 0 && c.Near < c.Far) || math.IsNaN(view.origin.X+view.origin.Y+view.origin.Z) {
		return invalidf("its camera has no field of view, or no range of depth")
	}
	for i, place := range s.places {
		s.places[i] = view.after(place)
	}
	return nil
}

// Triangles returns how many the scene shows.
func (s *Scene) Triangles() int { return s.triangles }

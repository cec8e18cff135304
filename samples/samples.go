// Package samples holds the pictures that the playground offers: a logo, three 3D renderings,
// and a gradient mesh with a thumbnail, since browsers draw no meshes.
package samples

import (
	"embed"
	"io/fs"
)

//go:embed *.png *.svg
var files embed.FS

// Files returns the pictures.
func Files() fs.FS { return files }

//go:build unix

package folder

import (
	"os"
	"path/filepath"
	"syscall"
)

// takeParentsGroup succeeds if the process owns the file and is in that group.
func takeParentsGroup(path string) {
	if parent, err := os.Stat(filepath.Dir(path)); err == nil {
		_ = os.Lchown(path, -1, int(parent.Sys().(*syscall.Stat_t).Gid))
	}
}

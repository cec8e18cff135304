// Package folder keeps files in a local or network folder.
package folder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"

	"golang.org/x/sync/errgroup"
)

const (
	spoolName = "spool"
	// The modes let a group share the folder, as the containers of one pod or host do.
	folderMode, fileMode = 0o770, 0o660
	probeBytes           = 256 << 10
)

// Folder is a tree of files under a root.
type Folder struct{ root string }

// Open makes the folder if it is missing.
func Open(root string) (*Folder, error) {
	root, err := filepath.Abs(root)
	if err != nil {
		return nil, err
	}
	f := &Folder{root}
	spool := f.path(spoolName)
	f.shareOldFolders()
	if err := makeFolders(spool); err != nil {
		return nil, err
	}
	// A spool file has a name only for an instant, or where open files cannot be removed. So any
	// that can be removed now is of no use to anyone.
	entries, err := os.ReadDir(spool)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), "diffcurve-") {
			_ = os.Remove(filepath.Join(spool, entry.Name()))
		}
	}
	return f, err
}

func (f *Folder) path(name string) string { return filepath.Join(f.root, filepath.FromSlash(name)) }

// SpoolFolder lies on the same disk as the files: the system's temporary folder may be in memory.
func (f *Folder) SpoolFolder() string {
	spool := f.path(spoolName)
	_ = makeFolders(spool) // in case it was removed; a failure shows when a file is made there
	return spool
}

// Put writes beside the file and renames, so that a reader never sees a part of it.
func (f *Folder) Put(ctx context.Context, name string, data io.Reader, size int64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	path := f.path(name)
	// Syncs are most of a submission's time, so those of new folders run beside the file's own.
	var syncs errgroup.Group
	err := startFolders(filepath.Dir(path), &syncs)
	if err == nil {
		err = replace(path, data, size)
	}
	return cmp.Or(err, syncs.Wait())
}

func replace(path string, data io.Reader, size int64) error {
	part, err := os.CreateTemp(filepath.Dir(path), ".part-")
	if err != nil {
		return err
	}
	_ = part.Chmod(fileMode) // some network file systems have no modes
	if err = fill(part, data, size); err == nil {
		err = os.Rename(part.Name(), path)
	}
	if err != nil {
		_ = os.Remove(part.Name())
		return err
	}
	return syncFolder(filepath.Dir(path))
}

// fill writes, syncs and closes a file.
func fill(file *os.File, data io.Reader, size int64) error {
	n, err := io.Copy(file, data)
	if err == nil && n != size {
		err = fmt.Errorf("got %d bytes of %d", n, size)
	}
	if err == nil {
		err = file.Sync()
	}
	if closeErr := file.Close(); err == nil {
		err = closeErr
	}
	return err
}

// makeFolders is os.MkdirAll, with each new name synced to disk.
func makeFolders(path string) error {
	var syncs errgroup.Group
	err := startFolders(path, &syncs)
	return cmp.Or(err, syncs.Wait())
}

// startFolders makes the folders, and leaves their syncs running in the group.
func startFolders(path string, syncs *errgroup.Group) error {
	parent := filepath.Dir(path)
	err := os.Mkdir(path, folderMode)
	if errors.Is(err, fs.ErrNotExist) && parent != path {
		if err := startFolders(parent, syncs); err != nil {
			return err
		}
		err = os.Mkdir(path, folderMode)
	}
	if errors.Is(err, fs.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if shared(parent) {
		share(path)
	}
	syncs.Go(func() error { return syncFolder(parent) })
	return nil
}

// shared tells whether a folder's group may write to it.
func shared(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode()&0o020 != 0
}

// share opens a folder to the group of its parent, whatever the umask, and has its files inherit
// that group. It does what the process's rights and the file system allow.
func share(path string) {
	takeParentsGroup(path)
	_ = os.Chmod(path, folderMode|fs.ModeSetgid)
}

// shareOldFolders mends the folders that older versions made under a umask, if the root is a group's.
// It does each tree's top last, which then shows that the tree is done.
func (f *Folder) shareOldFolders() {
	for _, top := range []string{f.path(spoolName), f.path("v1")} {
		if !shared(f.root) || shared(top) {
			continue
		}
		takeParentsGroup(top)
		_ = filepath.WalkDir(top, func(path string, entry fs.DirEntry, err error) error {
			if err == nil && !entry.IsDir() {
				takeParentsGroup(path)
			} else if err == nil && path != top {
				share(path)
			}
			return nil
		})
		share(top)
	}
}

func syncFolder(path string) error {
	if runtime.GOOS == "windows" { // it cannot sync a folder
		return nil
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	err = folder.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) { // nor can some mounts
		err = nil
	}
	return errors.Join(err, folder.Close())
}

// Open returns a file and its size.
func (f *Folder) Open(_ context.Context, name string) (io.ReadCloser, int64, error) {
	file, err := os.Open(f.path(name))
	if err != nil {
		return nil, 0, err
	}
	info, err := file.Stat()
	if err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return file, info.Size(), nil
}

// List returns the names directly in a folder.
func (f *Folder) List(_ context.Context, folder string) ([]string, error) {
	entries, err := os.ReadDir(f.path(folder))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names, err
}

// Remove removes a file, or a folder with all in it.
func (f *Folder) Remove(_ context.Context, name string) error {
	path := f.path(name)
	if err := os.RemoveAll(path); err != nil {
		return err
	}
	if err := syncFolder(filepath.Dir(path)); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// Probe writes a file of the size of a small upload.
func (f *Folder) Probe(_ context.Context, folder string) error {
	if err := makeFolders(f.path(folder)); err != nil {
		return err
	}
	file, err := os.CreateTemp(f.path(folder), ".probe-")
	if err != nil {
		return err
	}
	if os.Remove(file.Name()) != nil {
		defer func() { _ = os.Remove(file.Name()) }()
	}
	return fill(file, strings.NewReader(strings.Repeat("?", probeBytes)), probeBytes)
}

package jobstore

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"strings"

	"github.com/diffcurve/diffcurve/internal/job"
)

// Files is a tree of files, with slashes in their names.
type Files interface {
	// Put stores a file whole or not at all. Once it returns, the file survives a power cut.
	Put(ctx context.Context, name string, data io.Reader, size int64) error
	// Open returns a file and its size, or an error that is [io/fs.ErrNotExist].
	Open(ctx context.Context, name string) (io.ReadCloser, int64, error)
	// List returns the files and folders directly in a folder. A missing folder is empty.
	List(ctx context.Context, folder string) ([]string, error)
	// Remove removes a file, or a folder with all in it. A missing one is no error.
	Remove(ctx context.Context, name string) error
	// Probe tells whether a file could be stored in the folder now.
	Probe(ctx context.Context, folder string) error
	// SpoolFolder returns a local folder for uploads that are still arriving.
	SpoolFolder() string
}

// FilesError is a failure of storage rather than of Redis.
type FilesError struct{ Err error }

func (e *FilesError) Error() string { return "storage: " + e.Err.Error() }
func (e *FilesError) Unwrap() error { return e.Err }

// The layout of the files, whose version is the first part of each name:
//
//	ROOT/ID/input-N                   the Nth of the record's inputs
//	ROOT/ID/ATTEMPT/FRAME-result.svg  and so curves.json and error.png
//	ROOT/ID/record.json               in embedded mode only
//	ROOT/secret                       see [Store.Derive]
//
// The roots differ so that embedded mode, which removes what its records do not name, never
// touches the jobs of a Redis.
const (
	sharedRoot   = "v1/jobs"
	embeddedRoot = "v1/embedded"
	inputPrefix  = "input-"
	recordFile   = "record.json"
	secretFile   = "secret"
)

func (s *Store) inputName(j *job.Job, i int) string {
	return path.Join(s.root, j.ID, fmt.Sprint(inputPrefix, i))
}

func (s *Store) outputName(j *job.Job, frame int, file string) string {
	return path.Join(s.root, j.ID, j.Attempt, fmt.Sprint(frame, "-", file))
}

// OpenInput returns the ith of the job's inputs, and its size.
func (s *Store) OpenInput(ctx context.Context, j *job.Job, i int) (io.ReadCloser, int64, error) {
	return s.open(ctx, s.inputName(j, i))
}

// OpenOutput returns a stored result of a job that succeeded, and its size.
func (s *Store) OpenOutput(ctx context.Context, j *job.Job, frame int, file string) (io.ReadCloser, int64, error) {
	return s.open(ctx, s.outputName(j, frame, file))
}

// PutOutput stores a result in the folder of the job's attempt, where no other attempt writes.
func (s *Store) PutOutput(ctx context.Context, j *job.Job, frame int, file string, data []byte) error {
	return s.put(ctx, s.outputName(j, frame, file), data)
}

// ReadAll reads and closes what one of the Open methods returned.
func ReadAll(file io.ReadCloser, size int64, err error) ([]byte, error) {
	if err != nil {
		return nil, err
	}
	data := make([]byte, size)
	_, err = io.ReadFull(file, data)
	if err = errors.Join(err, file.Close()); err != nil {
		return nil, &FilesError{err}
	}
	return data, nil
}

// NewSpool returns a local temporary file, and a function that disposes of it.
func (s *Store) NewSpool() (*os.File, func(), error) {
	file, err := os.CreateTemp(s.config.Files.SpoolFolder(), "diffcurve-upload-")
	if err != nil {
		return nil, nil, &FilesError{err}
	}
	// Where an open file can lose its name, nothing is left of it even after a kill.
	named := os.Remove(file.Name()) != nil
	return file, func() {
		_ = file.Close()
		if named {
			_ = os.Remove(file.Name())
		}
	}, nil
}

func (s *Store) open(ctx context.Context, name string) (io.ReadCloser, int64, error) {
	file, size, err := s.config.Files.Open(ctx, name)
	if err != nil {
		return nil, 0, &FilesError{err}
	}
	return file, size, nil
}

func (s *Store) put(ctx context.Context, name string, data []byte) error {
	if err := s.config.Files.Put(ctx, name, bytes.NewReader(data), int64(len(data))); err != nil {
		s.health.noteFailedWrite(err)
		return &FilesError{err}
	}
	return nil
}

// Tidy removes at once those files of a job that its record does not name. If it fails, the
// upkeep does the same a little later.
func (s *Store) Tidy(ctx context.Context, id string) {
	if err := s.sweep(ctx, id); err != nil {
		s.Log.Warn("files not removed yet", "job_id", id, "error", err)
	}
}

func (s *Store) sweep(ctx context.Context, id string) error {
	if !job.ValidID(id) { // it may come from a task, and must not name the root
		return nil
	}
	defer s.journal.lock(id)()
	folder := path.Join(s.root, id)
	// List first: an attempt that begins after the record was read is then not in the list.
	names, err := s.config.Files.List(ctx, folder)
	if err != nil {
		return err
	}
	j, err := s.Get(ctx, id)
	if errors.Is(err, ErrNotFound) {
		return s.config.Files.Remove(ctx, folder)
	}
	if err != nil {
		return err
	}
	for _, name := range names {
		if name != j.Attempt && name != recordFile && !strings.HasPrefix(name, inputPrefix) {
			err = errors.Join(err, s.config.Files.Remove(ctx, path.Join(folder, name)))
		}
	}
	return err
}

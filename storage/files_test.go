package storage

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/diffcurve/diffcurve/internal/jobstore"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
)

func TestFilesOnBothBackEnds(t *testing.T) {
	t.Parallel()
	for _, kind := range []string{"folder", "s3"} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			ctx, place := t.Context(), newPlace(t, "embedded", kind)
			trust, err := loadTrust(place.config.CAFile)
			Must(t, err)
			files, err := openFiles(place.config.Files, trust)
			Must(t, err)
			large := make([]byte, 17<<20) // past the size at which S3 clients begin to send parts
			_, _ = rand.NewChaCha8([32]byte{}).Read(large)
			contents := map[string][]byte{"a/one": []byte("first"), "a/empty": {}, "a/b/large": large, "ab/other": []byte("x")}
			Must(t, files.Put(ctx, "a/one", strings.NewReader("to be replaced"), 14))
			for name, data := range contents {
				Must(t, files.Put(ctx, name, bytes.NewReader(data), int64(len(data))))
			}
			broken := io.MultiReader(strings.NewReader("half"), iotest.ErrReader(errors.New("cut")))
			if files.Put(ctx, "a/one", broken, 8) == nil {
				t.Error("a file that was cut short was stored")
			}
			for name, want := range contents {
				if got, err := jobstore.ReadAll(files.Open(ctx, name)); err != nil || !bytes.Equal(got, want) {
					t.Errorf("%s came back as %d bytes, %v; want its %d", name, len(got), err, len(want))
				}
			}
			if _, _, err := files.Open(ctx, "a/missing"); !errors.Is(err, fs.ErrNotExist) {
				t.Errorf("opening a missing file: %v", err)
			}
			wantList := func(folder string, want ...string) {
				t.Helper()
				got, err := files.List(ctx, folder)
				if slices.Sort(got); err != nil || !slices.Equal(got, want) {
					t.Errorf("%s holds %v, %v; want %v", folder, got, err, want)
				}
			}
			wantList("a", "b", "empty", "one")
			Must(t, files.Remove(ctx, "a/one"))
			wantList("a", "b", "empty")
			Must(t, files.Remove(ctx, "a"))
			Must(t, files.Remove(ctx, "a/gone/already"))
			wantList("a")
			Must(t, files.Probe(ctx, "ab"))
			if left := place.files(); len(left) != 1 || !strings.HasSuffix(left[0], "ab/other") {
				t.Errorf("left in storage: %v; want only ab/other", left)
			}
		})
	}
}

func TestBadAddressesAreNamedWithoutTheirSecrets(t *testing.T) {
	t.Parallel()
	for want, config := range map[string]Config{
		"give a folder":     {Files: "gs://bucket"},
		"AWS_ACCESS_KEY_ID": {Files: "s3://id:hunter2@bucket"},
		`parameter "host"`:  {Files: "s3://bucket?host=x"},
		"http or https":     {Files: "s3://bucket?endpoint=127.0.0.1"},
		"percent-encoded":   {Files: t.TempDir(), Redis: "redis://:hunter2%zz@127.0.0.1"},
		"scheme":            {Files: t.TempDir(), Redis: "http://:hunter2@127.0.0.1"},
	} {
		_, err := Open(t.Context(), config)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%+v: got %v, want an error with %q", config, err, want)
		}
	}
}

package servicetest

import (
	"crypto/x509"
	"encoding/json"
	"encoding/pem"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/johannesboyne/gofakes3"
	"github.com/johannesboyne/gofakes3/backend/s3mem"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

// Port returns the port of an address.
func Port(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}

// StartRedis runs a real Redis that keeps its data across a restart. In its arguments, which
// override the defaults, "PORT" stands for its port.
func StartRedis(t testing.TB, args ...string) *Process {
	t.Helper()
	address := FreeAddress(t)
	command := []string{testenv.Tool(t, "redis-server"), "--bind", "127.0.0.1", "--port", Port(address),
		"--dir", t.TempDir(), "--save", "", "--appendonly", "yes", "--appendfsync", "always"}
	for _, arg := range args {
		if arg == "PORT" {
			arg = Port(address)
		}
		command = append(command, arg)
	}
	return StartProcess(t, address, nil, command...)
}

// StartReceiver returns the URL of a server that takes one webhook, and a channel for its job.
func StartReceiver(t testing.TB) (string, <-chan job.View) {
	hooked := make(chan job.View, 1)
	server := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		var event struct{ Data job.View }
		_ = json.NewDecoder(r.Body).Decode(&event) // a failure shows as an empty job
		hooked <- event.Data
	}))
	t.Cleanup(server.Close)
	return server.URL, hooked
}

// S3 is an S3 server in memory, with one bucket. It speaks TLS, without which gofakes3 misreads
// signed uploads.
type S3 struct {
	// URL is a value for --storage, and CertFile one for --ca-file.
	URL, CertFile string
	// KeyFile holds the key of the certificate, which is good for any server on 127.0.0.1.
	KeyFile string
	// Full makes it refuse uploads.
	Full atomic.Bool

	backend *s3mem.Backend
	mu      sync.Mutex
	written []string
}

const bucketName = "curves"

// StartS3 runs a server until the test ends.
func StartS3(t testing.TB) *S3 {
	t.Helper()
	s := &S3{backend: s3mem.New(), CertFile: filepath.Join(t.TempDir(), "cert.pem"), KeyFile: filepath.Join(t.TempDir(), "key.pem")}
	Must(t, s.backend.CreateBucket(bucketName))
	fake := gofakes3.New(s.backend).Server()
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPut && s.Full.Load() {
			w.WriteHeader(http.StatusInsufficientStorage)
			_, _ = w.Write([]byte(`<Error><Code>StorageFull</Code><Message>no room is left</Message></Error>`))
			return
		}
		if r.Method == http.MethodPut {
			s.mu.Lock()
			s.written = append(s.written, r.URL.Path)
			s.mu.Unlock()
		}
		fake.ServeHTTP(w, r)
	}))
	server.Config.ErrorLog = slog.NewLogLogger(slog.DiscardHandler, slog.LevelError)
	server.StartTLS()
	t.Cleanup(server.Close)
	key, err := x509.MarshalPKCS8PrivateKey(server.TLS.Certificates[0].PrivateKey)
	Must(t, err)
	Must(t, os.WriteFile(s.KeyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	Must(t, os.WriteFile(s.CertFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600))
	s.URL = "s3://" + bucketName + "/some/prefix?region=us-east-1&endpoint=" + server.URL
	return s
}

// Written returns the path of every upload so far.
func (s *S3) Written() []string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.written)
}

// Keys returns the names of all objects.
func (s *S3) Keys(t testing.TB) []string {
	t.Helper()
	list, err := s.backend.ListBucket(bucketName, nil, gofakes3.ListBucketPage{})
	Must(t, err)
	var keys []string
	for _, object := range list.Contents {
		keys = append(keys, object.Key)
	}
	return keys
}

// UseTestCredentials keeps the S3 client from reading those of whoever runs the tests. It is for
// TestMain, since tests that run in parallel cannot set the environment.
func UseTestCredentials() {
	for name, value := range map[string]string{"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test", "AWS_SESSION_TOKEN": ""} {
		_ = os.Setenv(name, value) // the names are valid
	}
}

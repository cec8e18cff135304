// Package storage opens the place where jobs are kept: records and the queue in Redis, files in a
// folder or in S3. The api and worker packages do their work on it.
package storage

import (
	"cmp"
	"context"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/storage/internal/bucket"
	"github.com/diffcurve/diffcurve/storage/internal/folder"
	"github.com/diffcurve/diffcurve/storage/internal/redisconn"
)

// Config says where jobs are kept. docs/operations.md gives the forms of the addresses.
type Config struct {
	// Redis is a redis:// or rediss:// URL. If it is empty, the queue runs inside this process, the
	// records are kept with the files, and no other process may use them.
	Redis string
	// Files is a folder, or s3://BUCKET/PREFIX.
	Files string
	// CAFile names a PEM file of certificate authorities to trust besides the system's.
	CAFile string
	// OrphanGrace is how long the files of a job are kept once Redis is found to have no record of it.
	// 0 is for ever.
	OrphanGrace time.Duration
	// Log gets the records of the store and of all that works on it. Nil means [slog.Default].
	Log *slog.Logger
}

// Store is an open place for jobs. While it is open it recovers the jobs of dead workers and
// removes those past their retention.
type Store jobstore.Store

// Open opens a store. A shared Redis or S3 need not be up yet.
func Open(ctx context.Context, config Config) (*Store, error) {
	return open(ctx, config, jobstore.DefaultLease)
}

func open(ctx context.Context, config Config, lease time.Duration) (*Store, error) {
	trust, err := loadTrust(config.CAFile)
	if err != nil {
		return nil, err
	}
	parts := jobstore.Config{Embedded: config.Redis == "", Lease: lease, OrphanGrace: config.OrphanGrace, Log: cmp.Or(config.Log, slog.Default())}
	if parts.Files, err = openFiles(config.Files, trust); err != nil {
		return nil, fmt.Errorf("storage: %w", err)
	}
	if parts.Embedded {
		err = embed(&parts, config.Files)
	} else if parts.Connect, err = redisconn.Parse(config.Redis, trust); err != nil {
		err = fmt.Errorf("the Redis address: %w", err)
	}
	if err != nil {
		return nil, err
	}
	store, err := jobstore.Open(ctx, parts)
	return (*Store)(store), err
}

// Close frees the store. Whatever works on it must have stopped.
func (s *Store) Close() error { return (*jobstore.Store)(s).Close() }

func isBucket(address string) bool { return strings.HasPrefix(address, "s3://") }

func openFiles(address string, trust *tls.Config) (jobstore.Files, error) {
	if isBucket(address) {
		return bucket.Open(address, trust)
	}
	if address == "" || strings.Contains(address, "://") {
		return nil, errors.New("give a folder or s3://BUCKET/PREFIX")
	}
	return folder.Open(address)
}

// embed locks the files against a second process, and starts the embedded Redis.
func embed(parts *jobstore.Config, address string) error {
	lockFile := filepath.Join(address, "lock")
	if isBucket(address) { // this guards only against processes on the same machine
		lockFile = filepath.Join(os.TempDir(), fmt.Sprintf("diffcurve-%x.lock", sha256.Sum256([]byte(address))))
	}
	lock := flock.New(lockFile)
	if held, err := lock.TryLock(); err != nil {
		return fmt.Errorf("storage: %w", err)
	} else if !held {
		return fmt.Errorf("another diffcurve is using %s; processes can share storage only through Redis", address)
	}
	connect, stop, err := redisconn.Embed()
	if err != nil {
		return errors.Join(err, lock.Close())
	}
	parts.Connect = connect
	parts.Release = func() error {
		stop()
		return lock.Close()
	}
	return nil
}

func loadTrust(caFile string) (*tls.Config, error) {
	if caFile == "" {
		return nil, nil
	}
	pem, err := os.ReadFile(caFile)
	if err != nil {
		return nil, err
	}
	pool, err := x509.SystemCertPool()
	if err != nil {
		pool = x509.NewCertPool()
	}
	if !pool.AppendCertsFromPEM(pem) {
		return nil, fmt.Errorf("%s holds no PEM certificate", caFile)
	}
	return &tls.Config{RootCAs: pool, MinVersion: tls.VersionTLS12}, nil
}

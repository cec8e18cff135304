package jobstore

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"io/fs"
	"path"
	"sync"
	"sync/atomic"
	"time"

	"github.com/redis/go-redis/v9"
)

// secretMaxAge bounds how long processes disagree after the secret was replaced or lost.
const secretMaxAge = 10 * time.Second

type secretCache struct {
	sync.Mutex
	at    time.Time
	value string
	// copied says that the files are known to hold a secret.
	copied atomic.Bool
}

// Derive returns 32 bytes that every process of the service agrees on for a purpose, and that
// nobody else can tell. They come from a secret that is made on first use, and kept with the files.
func (s *Store) Derive(ctx context.Context, purpose string) ([]byte, error) {
	secret, err := s.loadSecret(ctx)
	if err != nil {
		return nil, err
	}
	mac := hmac.New(sha256.New, []byte(secret))
	mac.Write([]byte(purpose))
	return mac.Sum(nil), nil
}

func (s *Store) loadSecret(ctx context.Context) (string, error) {
	cache := &s.secret
	cache.Lock()
	defer cache.Unlock()
	if cache.value != "" && (s.config.Embedded || time.Since(cache.at) < secretMaxAge) {
		return cache.value, nil
	}
	load := s.secretFromRedis
	if s.config.Embedded {
		load = s.secretFromFiles
	}
	value, err := load(ctx, rand.Text()+rand.Text())
	if err == nil {
		cache.value = value
	} else if cache.value == "" {
		return "", err
	}
	cache.at = time.Now()
	return cache.value, nil
}

// secretFromRedis lets Redis settle which secret the processes use, since the files have no way to
// settle a race. If Redis has lost it, it gets that of the files.
func (s *Store) secretFromRedis(ctx context.Context, fresh string) (string, error) {
	value, err := s.redis.Get(ctx, keySecret).Result()
	if !errors.Is(err, redis.Nil) {
		return value, err
	}
	if value, err = s.readSecret(ctx); errors.Is(err, fs.ErrNotExist) {
		value = cmp.Or(s.secret.value, fresh)
		s.secret.copied.Store(false)
	} else if err != nil {
		return "", err
	}
	if err := s.redis.SetNX(ctx, keySecret, value, 0).Err(); err != nil {
		return "", err
	}
	_ = s.copySecret(ctx) // the upkeep tries again, and reports a failure
	return s.redis.Get(ctx, keySecret).Result()
}

// copySecret stores the secret of Redis with the files, unless they have one.
func (s *Store) copySecret(ctx context.Context) error {
	if s.secret.copied.Load() {
		return nil
	}
	value, err := s.redis.Get(ctx, keySecret).Result()
	if errors.Is(err, redis.Nil) {
		return nil
	}
	if err != nil {
		return err
	}
	stored, err := s.secretFromFiles(ctx, value)
	if err != nil {
		return err
	}
	if stored != value {
		s.Log.Warn("Redis and storage hold different secrets, and that of Redis is used; they may belong to two services")
	}
	s.secret.copied.Store(true)
	return nil
}

func (s *Store) secretFromFiles(ctx context.Context, fresh string) (string, error) {
	value, err := s.readSecret(ctx)
	if errors.Is(err, fs.ErrNotExist) {
		return fresh, s.put(ctx, path.Join(s.root, secretFile), []byte(fresh))
	}
	return value, err
}

func (s *Store) readSecret(ctx context.Context) (string, error) {
	value, err := ReadAll(s.open(ctx, path.Join(s.root, secretFile)))
	return string(value), err
}

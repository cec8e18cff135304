package jobstore

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"io/fs"
	"path"
	"sync"
	"time"

	"github.com/redis/go-redis/v9"
)

// secretMaxAge bounds how long processes disagree after the secret was replaced or lost.
const secretMaxAge = 10 * time.Second

type secretCache struct {
	sync.Mutex
	at    time.Time
	value string
}

// Derive returns 32 bytes that every process of the service agrees on for a purpose, and that
// nobody else can tell. They come from a secret that is made on first use.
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

func (s *Store) secretFromRedis(ctx context.Context, fresh string) (string, error) {
	value, err := s.redis.Get(ctx, keySecret).Result()
	if !errors.Is(err, redis.Nil) {
		return value, err
	}
	if err := s.redis.SetNX(ctx, keySecret, fresh, 0).Err(); err != nil {
		return "", err
	}
	return s.redis.Get(ctx, keySecret).Result()
}

func (s *Store) secretFromFiles(ctx context.Context, fresh string) (string, error) {
	name := path.Join(s.root, "secret")
	value, err := ReadAll(s.open(ctx, name))
	if errors.Is(err, fs.ErrNotExist) {
		return fresh, s.put(ctx, name, []byte(fresh))
	}
	return string(value), err
}

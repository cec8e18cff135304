// Package redisconn connects to a Redis, or runs one inside the process.
package redisconn

import (
	"cmp"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/alicebob/miniredis/v2"
	wire "github.com/alicebob/miniredis/v2/server"
	"github.com/redis/go-redis/v9"
)

// A request must get its 503 within seconds when Redis is away, so tries are few and short.
const (
	dialTimeout = 2 * time.Second
	readTimeout = 3 * time.Second
	maxRetries  = 1
	poolSize    = 64
)

// Parse returns a function that makes clients for a URL in the form of go-redis, or for HOST:PORT.
// A master_name parameter says that the address is a Sentinel's. trust, if not nil, holds the
// certificate authorities to accept.
func Parse(address string, trust *tls.Config) (func() *redis.Client, error) {
	if !strings.Contains(address, "://") {
		address = "redis://" + address
	}
	u, err := url.Parse(address)
	if err != nil { // its text would show the password
		return nil, errors.New("the form is redis://[USER:PASSWORD@]HOST[:PORT][/DB], with special characters percent-encoded")
	}
	if u.Query().Has("master_name") {
		return parseSentinel(address, trust)
	}
	o, err := redis.ParseURL(address)
	if err != nil {
		return nil, err
	}
	if o.TLSConfig != nil && trust != nil {
		o.TLSConfig.RootCAs = trust.RootCAs
	}
	return connector(*o), nil
}

func connector(o redis.Options) func() *redis.Client {
	o.DialTimeout, o.ReadTimeout = cmp.Or(o.DialTimeout, dialTimeout), cmp.Or(o.ReadTimeout, readTimeout)
	o.MaxRetries, o.DialerRetries = cmp.Or(o.MaxRetries, maxRetries), cmp.Or(o.DialerRetries, 1)
	o.PoolSize, o.ContextTimeoutEnabled = cmp.Or(o.PoolSize, poolSize), true
	return func() *redis.Client {
		own := o
		return redis.NewClient(&own)
	}
}

func parseSentinel(address string, trust *tls.Config) (func() *redis.Client, error) {
	o, err := redis.ParseFailoverURL(address)
	if err != nil {
		return nil, err
	}
	if o.TLSConfig != nil {
		o.TLSConfig.ServerName = "" // each Sentinel and each master is checked against its own address
		if trust != nil {
			o.TLSConfig.RootCAs = trust.RootCAs
		}
	}
	o.DialTimeout, o.ReadTimeout = cmp.Or(o.DialTimeout, dialTimeout), cmp.Or(o.ReadTimeout, readTimeout)
	o.MaxRetries, o.DialerRetries = cmp.Or(o.MaxRetries, maxRetries), cmp.Or(o.DialerRetries, 1)
	o.PoolSize, o.ContextTimeoutEnabled = cmp.Or(o.PoolSize, poolSize), true
	return func() *redis.Client {
		own := *o
		return redis.NewFailoverClient(&own)
	}, nil
}

// Embed starts a Redis that lives in this process's memory, on a loopback port with a random
// password. (Its in-memory connections deadlock on long pipelines.)
//
// Its keys never expire: ClockTTL would sort them all on every command. Nothing relies on expiry,
// and only a handful of keys ask for it.
func Embed() (connect func() *redis.Client, stop func(), err error) {
	server := miniredis.NewMiniRedis()
	password := rand.Text()
	server.RequireAuth(password)
	if err := server.StartAddr("127.0.0.1:0"); err != nil {
		return nil, nil, fmt.Errorf("starting the embedded queue: %w", err)
	}
	server.Server().SetPreHook(skipEmptyDequeue(server))
	// It is never away, only slow on a loaded machine, and a command given up on would still run.
	return connector(redis.Options{Addr: server.Addr(), Password: password,
		DialTimeout: time.Minute, ReadTimeout: time.Minute}), server.Close, nil
}

// skipEmptyDequeue answers asynq's dequeue script itself when the queue is empty. An idle worker runs
// it 200 times a second, and each run would start a Lua interpreter: a twentieth of a core in all.
func skipEmptyDequeue(server *miniredis.Miniredis) wire.Hook {
	return func(peer *wire.Peer, command string, args ...string) bool {
		const firstKey = 2 // after the script's hash and the number of keys
		empty := command == "EVALSHA" && len(args) > firstKey+1 && strings.HasSuffix(args[firstKey], "}:pending") &&
			strings.HasSuffix(args[firstKey+1], "}:paused") && !server.Exists(args[firstKey])
		if empty {
			peer.WriteNull()
		}
		return empty
	}
}

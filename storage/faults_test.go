package storage

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
	"github.com/diffcurve/diffcurve/internal/testenv"
)

func TestTheFilesOfADeadUploadAreRemoved(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "redis", "folder")
	dying := p.open(shortLease)
	j := draft("ann")
	j.Inputs = append(j.Inputs, j.Inputs[0])
	stalled, resume := io.Pipe()
	outcome := make(chan error)
	go func() {
		_, err := dying.Submit(t.Context(), j, []io.Reader{strings.NewReader("image"), stalled}, 0)
		outcome <- err
	}()
	Eventually(t, "the first file is stored", func() bool { return p.hasFile("input-0") })
	dying.close()
	p.open(shortLease)
	Eventually(t, "it is removed", func() bool { return len(p.files()) == 0 })
	Must(t, resume.Close())
	if Receive(t, outcome) == nil {
		t.Error("the upload was accepted without its files")
	}
}

func TestEmbeddedModeLocksItsFolderAndKeepsWhatItCannotRead(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "embedded", "folder")
	orphan, future, shared := job.NewID(time.Now()), job.NewID(time.Now()), job.NewID(time.Now())
	for name, content := range map[string]string{
		"v1/embedded/" + orphan + "/input-0":     "its upload was killed",
		"v1/embedded/" + future + "/record.json": `{"version": 2}`,
		"v1/jobs/" + shared + "/input-0":         "a job in some Redis",
	} {
		path := filepath.Join(p.config.Files, name)
		Must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		Must(t, os.WriteFile(path, []byte(content), 0o600))
	}
	p.open(longLease)
	if p.hasFile(orphan) || !p.hasFile(future) || !p.hasFile(shared) {
		t.Errorf("the files are %v", p.files())
	}
	if _, err := Open(t.Context(), p.config); err == nil || !strings.Contains(err.Error(), "another diffcurve") {
		t.Errorf("a second process on the folder: %v", err)
	}
}

func TestARedisOutageIsNotCountedAgainstRunningJobs(t *testing.T) {
	t.Parallel()
	const lease = 6 * time.Second
	p := newPlace(t, "redis", "folder")
	s := p.open(lease)
	attempt := s.claim(s.submit(draft("ann")).ID)
	p.redis.Kill()
	s.awaitReadiness(http.StatusServiceUnavailable, "redis: ")
	if _, err := s.trySubmit(draft("ann"), 0); err == nil {
		t.Error("a job was accepted with no Redis")
	}
	time.Sleep(lease)
	p.redis.Start()
	s.awaitReady()
	time.Sleep(lease / 16) // long enough for the upkeep to look at the lapsed lease
	Must(t, s.Beat(t.Context(), attempt, jobstore.Report{}))
	s.submit(draft("ann"))
}

func TestAFullRedisRefusesNewJobsAndLetsOthersEnd(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "redis", "folder")
	s, ctx, admin := p.open(longLease), t.Context(), p.client()
	attempt := s.claim(s.submit(draft("ann")).ID)
	Must(t, admin.ConfigSet(ctx, "maxmemory", "1").Err())
	s.awaitReadiness(http.StatusOK, "maxmemory")
	if _, err := s.trySubmit(draft("ann"), 0); !redis.IsOOMError(err) {
		t.Errorf("submitting to a full Redis: %v", err)
	}
	Must(t, s.Beat(ctx, attempt, jobstore.Report{Progress: &job.Progress{}}))
	Must(t, s.succeed(attempt, "picture"))
	Must(t, s.Delete(ctx, attempt.ID))
	Must(t, admin.ConfigSet(ctx, "maxmemory", "0").Err())
	s.awaitReady()
	s.submit(draft("ann"))
}

func TestFullStorageChangesNothingAndIsReported(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "embedded", "s3")
	s := p.open(longLease)
	queued := s.submit(draft("ann"))
	p.s3.Full.Store(true)
	s.awaitReadiness(http.StatusOK, `"storage":"no room is left"},"status":"degraded"`)
	if _, err := s.trySubmit(draft("ann"), 0); !errors.As(err, new(*jobstore.FilesError)) {
		t.Errorf("submitting to full storage: %v", err)
	}
	if _, err := s.Cancel(t.Context(), queued.ID); err == nil || s.get(queued.ID).Status != job.Queued {
		t.Errorf("a change that could not be made durable was shown (%v)", err)
	}
	p.s3.Full.Store(false)
	s.awaitReady()
	s.submit(draft("ann"))
}

func TestRedisWithAUserAPasswordAndTLS(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "embedded", "s3")
	server := StartRedis(t, "--port", "0", "--tls-port", "PORT", "--tls-cert-file", p.s3.CertFile, "--tls-key-file", p.s3.KeyFile,
		"--tls-auth-clients", "no", "--requirepass", "unused", "--user", "curves", "on", ">s3cr@t", "~*", "&*", "+@all")
	p.config.Redis = "rediss://curves:s3cr%40t@" + server.Address + "/3"
	s := p.open(longLease)
	id := s.submit(draft("ann")).ID
	s.awaitTasks(jobstore.LaneQueue(0), id)
	Must(t, s.succeed(s.claim(id), "picture"))

	good := p.config.Redis
	p.config.Redis = strings.Replace(good, "s3cr", "wrong", 1)
	p.open(longLease).awaitReadiness(http.StatusServiceUnavailable, "WRONGPASS")
	p.config.Redis, p.config.CAFile, p.config.Files = good, "", t.TempDir()
	p.open(longLease).awaitReadiness(http.StatusServiceUnavailable, "unknown authority")
}

func TestJobsFollowASentinelFailover(t *testing.T) {
	t.Parallel()
	ctx, auth := t.Context(), []string{"--requirepass", "data", "--masterauth", "data", "--repl-diskless-sync-delay", "0"}
	master := StartRedis(t, auth...)
	replica := StartRedis(t, append(auth, "--replicaof", "127.0.0.1", Port(master.Address))...)
	copied := redis.NewClient(&redis.Options{Addr: replica.Address, Password: "data"})
	defer func() { Must(t, copied.Close()) }()
	Eventually(t, "the replica follows", func() bool { return strings.Contains(copied.Info(ctx).Val(), "master_link_status:up") })

	address, settings := FreeAddress(t), filepath.Join(t.TempDir(), "sentinel.conf")
	Must(t, os.WriteFile(settings, fmt.Appendf(nil, "bind 127.0.0.1\nport %s\ndir %s\nrequirepass watch\nsentinel monitor main 127.0.0.1 %s 1\n"+
		"sentinel auth-pass main data\nsentinel down-after-milliseconds main 2000\nsentinel failover-timeout main 4000\n",
		Port(address), t.TempDir(), Port(master.Address)), 0o600))
	sentinel := StartProcess(t, address, nil, testenv.Tool(t, "redis-server"), settings, "--sentinel")
	Eventually(t, "the Sentinel knows the replica", func() bool { return strings.Contains(string(testenv.Read(t, sentinel.Log)), "+slave") })

	p := newPlace(t, "embedded", "folder")
	p.config.Redis = "redis://:watch@" + address + "?master_name=main&password=data"
	s := p.open(longLease)
	attempt := s.claim(s.submit(draft("ann")).ID)
	Eventually(t, "the replica has the job", func() bool { return copied.HGet(ctx, "diffcurve:v1:job:"+attempt.ID, "status").Val() == "running" })
	master.Kill()
	Eventually(t, "the job ends on the new master", func() bool { return s.succeed(attempt, "picture") == nil })
	s.submit(draft("ann"))
}

func TestAFullRedisStillRemovesExpiredJobs(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "redis", "folder")
	s, brief := p.open(shortLease), draft("ann")
	brief.RetentionSeconds = 2
	_, err := s.Cancel(t.Context(), s.submit(brief).ID)
	Must(t, err)
	Must(t, p.client().ConfigSet(t.Context(), "maxmemory", "1").Err())
	Eventually(t, "the job is gone", func() bool { return !p.hasFile(brief.ID) })
}

func TestStorageThatCannotBeReadIsNotReady(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "redis", "s3")
	p.config.Files = strings.Replace(p.config.Files, "s3://curves", "s3://missing", 1)
	p.open(longLease).awaitReadiness(http.StatusServiceUnavailable, "storage: ")
}

func TestProbesNeverWriteOneKeyTwice(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "redis", "s3")
	stores := []testStore{p.open(longLease), p.open(longLease)}
	Eventually(t, "each has probed twice", func() bool {
		for _, s := range stores {
			s.awaitReady()
		}
		return len(p.s3.Written()) >= 2*len(stores)
	})
	if keys := slices.Sorted(slices.Values(p.s3.Written())); len(slices.Compact(slices.Clone(keys))) < len(keys) || len(p.files()) > 0 {
		t.Errorf("written: %v; left: %v", keys, p.files())
	}
}

func TestTheSecretOutlivesRedisAndLostJobsFilesDoNot(t *testing.T) {
	t.Parallel()
	for _, files := range []string{"folder", "s3"} {
		t.Run(files, func(t *testing.T) {
			t.Parallel()
			p, ctx := newPlace(t, "redis", files), t.Context()
			p.config.OrphanGrace = 2 * time.Second
			s := p.open(shortLease)
			lost := s.submit(draft("ann"))
			secret, err := s.Derive(ctx, "test")
			Must(t, err)
			s.close()
			Must(t, p.client().FlushAll(ctx).Err())

			began := time.Now()
			s = p.open(shortLease)
			kept := s.submit(draft("ann"))
			if same, err := s.Derive(ctx, "test"); !bytes.Equal(same, secret) {
				t.Errorf("the secret has changed (%v)", err)
			}
			Eventually(t, "the lost job's files are gone", func() bool { return !p.hasFile(lost.ID) })
			if time.Since(began) < p.config.OrphanGrace || !p.hasFile(kept.ID) {
				t.Errorf("after %v the files are %v", time.Since(began), p.files())
			}
		})
	}
}

func TestTheWrongRedisDestroysNothingWithinTheGrace(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "redis", "folder")
	log, right := p.keepLog(), p.config.Redis
	s := p.open(longLease)
	id := s.submit(draft("ann")).ID
	Must(t, s.succeed(s.claim(id), "picture"))
	s.close()
	old := time.Now().AddDate(-1, 0, 0)
	Must(t, os.Chtimes(filepath.Join(p.config.Files, "v1/jobs", id), old, old))

	p.config.Redis, p.config.OrphanGrace = right+"/7", time.Hour
	s = p.open(shortLease)
	Eventually(t, "the log warns", func() bool { return strings.Contains(log(), "check --redis") })
	time.Sleep(2 * shortLease)
	s.close()
	p.config.Redis = right
	if got := p.open(longLease).picture(id); got != "picture" {
		t.Errorf("the picture is %q", got)
	}
}

func TestAnOldRedisIsNamedAtStartUp(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "embedded", "folder")
	p.config.Redis = StartRedis(t, "--rename-command", "ZRANDMEMBER", "").Address // which came with 6.2
	log := p.keepLog()
	p.open(longLease).awaitReadiness(http.StatusServiceUnavailable, "Redis 6.2 or later is needed")
	Eventually(t, "the log says so", func() bool { return strings.Contains(log(), `msg="Redis 6.2 or later is needed"`) })
}

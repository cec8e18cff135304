package storage

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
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
	s, ctx := p.open(longLease), t.Context()
	attempt := s.claim(s.submit(draft("ann")).ID)
	Must(t, s.QueueClient().ConfigSet(ctx, "maxmemory", "1").Err())
	s.awaitReadiness(http.StatusServiceUnavailable, "maxmemory")
	if _, err := s.trySubmit(draft("ann"), 0); !redis.IsOOMError(err) {
		t.Errorf("submitting to a full Redis: %v", err)
	}
	Must(t, s.Beat(ctx, attempt, jobstore.Report{Progress: &job.Progress{}}))
	Must(t, s.succeed(attempt, "picture"))
	Must(t, s.Delete(ctx, attempt.ID))
	Must(t, s.QueueClient().ConfigSet(ctx, "maxmemory", "0").Err())
	s.awaitReady()
	s.submit(draft("ann"))
}

func TestFullStorageChangesNothingAndIsReported(t *testing.T) {
	t.Parallel()
	p := newPlace(t, "embedded", "s3")
	s := p.open(longLease)
	queued := s.submit(draft("ann"))
	p.s3.Full.Store(true)
	s.awaitReadiness(http.StatusServiceUnavailable, "storage: no room is left")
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
	Must(t, s.succeed(s.claim(s.submit(draft("ann")).ID), "picture"))
	if pending := s.QueueClient().LLen(t.Context(), "asynq:{diffcurve}:pending"); pending.Val() != 1 {
		t.Errorf("asynq did not get in as that user: %v", pending)
	}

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

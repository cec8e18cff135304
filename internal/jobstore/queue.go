package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"time"

	"github.com/hibiken/asynq"
	"github.com/redis/go-redis/v9"

	"github.com/diffcurve/diffcurve/internal/job"
)

// Lanes is the number of asynq queues for new jobs. A server's queues are fixed, and a worker knows
// no owners. So an owner whose jobs begin to wait is lent the emptiest lane, until none waits.
const Lanes = 8

// LaneQueue returns the name of a lane's queue.
func LaneQueue(lane int64) string { return fmt.Sprint("diffcurve:lane:", lane%Lanes) }

// JobQueues returns every queue of jobs with its weight.
func JobQueues() map[string]int {
	const ahead = 100 // nearly always first; strict priority would also rank the lanes
	queues := map[string]int{job.FirstQueue: ahead, job.SpareQueue: ahead}
	for lane := range int64(Lanes) {
		queues[LaneQueue(lane)] = 1
	}
	return queues
}

// The queues of other work.
const (
	WebhookQueue = "diffcurve:webhooks"
	upkeepQueue  = "diffcurve:upkeep"
)

// The types of task.
const (
	taskRun     = "diffcurve:run"
	taskWebhook = "diffcurve:webhook"
	taskExpire  = "diffcurve:expire"
	taskSweep   = "diffcurve:sweep"
	taskScan    = "diffcurve:scan"
	taskOrphan  = "diffcurve:orphan"
)

const (
	// taskTimeout keeps asynq from ever freeing a slot by itself. Handlers have their own limits.
	taskTimeout = 365 * 24 * time.Hour
	// retryDelay follows a task that failed, which only a fault of Redis or storage causes.
	retryDelay = 5 * time.Second
	// forwardInterval is how often a server of one queue looks for delayed tasks. Each queue costs a look,
	// so one of many queues, whose jobs are never delayed, looks that much less often.
	forwardInterval = 500 * time.Millisecond
)

// Task is the payload of an asynq task. The record has the last word, so a task that comes twice,
// or too late, does nothing.
type Task struct {
	Type  string `json:"-"`
	JobID string `json:"job_id,omitempty"`
	// Tries is how often the job's webhook was tried before.
	Tries int       `json:"tries,omitempty"`
	Due   time.Time `json:"due,omitzero"`
}

func decodeTask(taskType string, payload []byte) Task {
	task := Task{Type: taskType}
	_ = json.Unmarshal(payload, &task) // one that is not ours then names no job
	return task
}

// enqueue adds a task, unless the queue has one with that id.
func (s *Store) enqueue(ctx context.Context, queue, id string, task Task, options ...asynq.Option) error {
	payload, err := json.Marshal(task)
	if err != nil {
		return err
	}
	options = append(options, asynq.Queue(queue), asynq.TaskID(id), asynq.MaxRetry(math.MaxInt32), asynq.Timeout(taskTimeout))
	if time.Until(task.Due) > 0 { // asynq rounds down to a whole second
		options = append(options, asynq.ProcessAt(task.Due.Add(time.Second-1)))
	}
	_, err = s.tasks.Load().EnqueueContext(ctx, asynq.NewTask(task.Type, payload), options...)
	if errors.Is(err, asynq.ErrTaskIDConflict) {
		return nil
	}
	return err
}

// renewClient is called often, because a client tells the Inspector of each queue only once, and Redis
// may have lost its data since.
func (s *Store) renewClient() { s.tasks.Store(asynq.NewClientFromRedisClient(s.redis)) }

// Inspector returns asynq's view of the queues.
func (s *Store) Inspector() *asynq.Inspector { return asynq.NewInspectorFromRedisClient(s.redis) }

// PutOff is a handler's wish to have its task again after that time. It counts as no failure.
type PutOff time.Duration

func (p PutOff) Error() string { return "put off for " + time.Duration(p).String() }

// Serve starts an asynq server that looks for tasks at the given interval.
func (s *Store) Serve(queues map[string]int, concurrency int, interval time.Duration, handle func(Task) error) *asynq.Server {
	server := asynq.NewServerFromRedisClient(serverClient{s.queue}, asynq.Config{
		Queues: queues, Concurrency: concurrency, TaskCheckInterval: interval,
		DelayedTaskCheckInterval: time.Duration(len(queues)) * forwardInterval,
		Logger:                   queueLog{s.Log}, LogLevel: asynq.WarnLevel,
		IsFailure: func(err error) bool { return !errors.As(err, new(PutOff)) },
		RetryDelayFunc: func(_ int, err error, _ *asynq.Task) time.Duration {
			if delay, ok := errors.AsType[PutOff](err); ok {
				return time.Duration(delay)
			}
			return retryDelay
		},
	})
	_ = server.Start(asynq.HandlerFunc(func(_ context.Context, t *asynq.Task) error { // it fails only on a second call
		task := decodeTask(t.Type(), t.Payload())
		err := handle(task)
		if err != nil && !errors.As(err, new(PutOff)) {
			s.Log.Warn("task to be tried again", "type", task.Type, "job_id", task.JobID, "error", err)
		}
		return err
	}))
	return server
}

// serverClient keeps asynq's servers off their cancel channel. A cancel there would free the slot of
// a job that runs on, and with no right to the channel they leak a connection every five seconds.
type serverClient struct{ *redis.Client }

func (c serverClient) Subscribe(ctx context.Context, _ ...string) *redis.PubSub {
	silent := c.Client.Subscribe(ctx)
	if silent.Ping(ctx) != nil { // asynq waits for one reply, or tries again after an error
		_ = silent.Close()
	}
	return silent
}

// pauseOnFailure slows a client down while Redis fails, because asynq then polls with no delay.
type pauseOnFailure struct{}

func (pauseOnFailure) DialHook(next redis.DialHook) redis.DialHook { return next }

func (pauseOnFailure) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (pauseOnFailure) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, cmd redis.Cmder) error {
		err := next(ctx, cmd)
		if err != nil && cmd.Name() == "evalsha" && !errors.Is(err, redis.Nil) && !redis.HasErrorPrefix(err, "NOSCRIPT") {
			Pause(ctx, 100*time.Millisecond)
		}
		return err
	}
}

// queueLog turns asynq's messages into structured ones.
type queueLog struct{ log *slog.Logger }

func (q queueLog) Debug(args ...any) { q.write(slog.LevelDebug, args) }
func (q queueLog) Info(args ...any)  { q.write(slog.LevelInfo, args) }
func (q queueLog) Warn(args ...any)  { q.write(slog.LevelWarn, args) }
func (q queueLog) Error(args ...any) { q.write(slog.LevelError, args) }
func (q queueLog) Fatal(args ...any) { q.write(slog.LevelError, args) }

func (q queueLog) write(level slog.Level, args []any) {
	q.log.Log(context.Background(), level, "queue", "detail", fmt.Sprint(args...))
}

// Package job defines the record that is kept of each job, and the rules by which it changes.
package job

import (
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/diffcurve/diffcurve/solver"
)

// FormatVersion is the version of the stored record. Fields may be added without changing it.
const FormatVersion = 1

// Status is where a job stands.
type Status string

// The states of a job. The last three are final.
const (
	Queued    Status = "queued"
	Running   Status = "running"
	Succeeded Status = "succeeded"
	Failed    Status = "failed"
	Canceled  Status = "canceled"
)

// Statuses lists every state.
var Statuses = []Status{Queued, Running, Succeeded, Failed, Canceled}

// Ended tells whether the state is final.
func (s Status) Ended() bool { return s != Queued && s != Running }

// Job is the stored record. Clients see its [View].
type Job struct {
	Version int    `json:"version"`
	ID      string `json:"id"`
	// Owner stands for the API key. It is never the key itself.
	Owner string `json:"owner"`
	// Revision counts writes, and Step changes of status.
	Revision int64  `json:"revision"`
	Step     int64  `json:"step"`
	Status   Status `json:"status"`

	RequestID      string `json:"request_id,omitempty"`
	IdempotencyKey string `json:"idempotency_key,omitempty"`
	// Fingerprint tells a repeated request from another with the same IdempotencyKey.
	Fingerprint string            `json:"fingerprint,omitempty"`
	Options     solver.Options    `json:"options"`
	Inputs      []Input           `json:"inputs"`
	Webhook     *Webhook          `json:"webhook,omitempty"`
	Metadata    map[string]string `json:"metadata,omitempty"`
	// RetentionSeconds is how long the job is kept once it has ended. 0 is for ever.
	RetentionSeconds float64 `json:"retention_seconds"`

	CreatedAt  time.Time `json:"created_at"`
	QueuedAt   time.Time `json:"queued_at"`
	StartedAt  time.Time `json:"started_at,omitzero"`
	FinishedAt time.Time `json:"finished_at,omitzero"`

	// Queue is the asynq queue of a waiting job, unless that is its owner's lane. Moves counts the
	// changes to it, since each needs a task with an id of its own.
	Queue string `json:"queue,omitempty"`
	Moves int    `json:"moves,omitempty"`

	// Attempt names the one run that may write to the job, and the folder of its results.
	Attempt string `json:"attempt,omitempty"`
	// Attempts counts the runs begun, and Crashes those whose worker vanished.
	Attempts int `json:"attempts"`
	Crashes  int `json:"crashes"`

	Progress Progress `json:"progress"`
	// ProgressEvent is the id of the event that carries Progress.
	ProgressEvent int64          `json:"progress_event,omitempty"`
	History       []PassEvent    `json:"history,omitempty"`
	Result        *solver.Result `json:"result,omitempty"`
	Error         *Problem       `json:"error,omitempty"`
}

// The roles of an uploaded file, which are also the names of the form's parts.
const (
	RoleFile       = "file"
	RoleBoundaries = "boundaries"
	RoleDepth      = "depth"
	RoleInitial    = "initial"
)

// Input describes one uploaded file.
type Input struct {
	Role      string `json:"role"`
	Name      string `json:"name"`
	Bytes     int64  `json:"bytes"`
	MediaType string `json:"media_type"`
	// Pixels is 0 where the file has none, or its header does not tell.
	Pixels int64 `json:"pixels,omitempty"`
}

// Progress is the latest report of the running attempt.
type Progress struct {
	Fraction   float64 `json:"fraction"`
	Stage      string  `json:"stage"`
	Frame      int     `json:"frame"`
	Pass       int     `json:"pass"`
	RMSE       float64 `json:"rmse"`
	Complexity float64 `json:"complexity"`
	// Components is 0 while it is not known, and in records that were stored without it.
	Components int `json:"components"`
}

// Pass is the state of the fit at the end of one pass of the optimizer.
type Pass struct {
	Frame      int     `json:"frame"`
	Pass       int     `json:"pass"`
	RMSE       float64 `json:"rmse"`
	Complexity float64 `json:"complexity"`
	Components int     `json:"components"`
	// Seconds have passed since the attempt began.
	Seconds float64 `json:"seconds"`
}

// PassEvent is a pass with the id of the event that carries it.
type PassEvent struct {
	Pass
	Event int64 `json:"event"`
}

// Problem says why a job failed.
type Problem struct {
	Code   string `json:"code"`
	Title  string `json:"title"`
	Detail string `json:"detail"`
}

// The codes of a failure that is not the input's fault. The others are [solver.ErrorKind] values.
const (
	CodeCrashed  = "crashed"
	CodeTimeout  = "timeout"
	CodeInternal = "internal"
)

// The states of a webhook.
const (
	WebhookPending   = "pending"
	WebhookDelivered = "delivered"
	WebhookFailed    = "failed"
)

// Webhook is the call to make when the job ends.
type Webhook struct {
	WebhookState
	Secret string    `json:"secret"`
	NextAt time.Time `json:"next_at,omitzero"`
	// PublicURL is that of the API which accepted the job, if it has one.
	PublicURL string `json:"public_url,omitempty"`
}

// WebhookState is what a client may know of a webhook.
type WebhookState struct {
	URL       string `json:"url"`
	Status    string `json:"status"`
	Attempts  int    `json:"attempts"`
	LastError string `json:"last_error,omitempty"`
}

const idBytes = 16

// NewID returns an id that sorts by time: 7 bytes of microseconds, then 9 random ones.
func NewID(now time.Time) string {
	var id [idBytes]byte
	binary.BigEndian.PutUint64(id[:], uint64(now.UnixMicro())<<8)
	_, _ = rand.Read(id[7:]) // never fails
	return hex.EncodeToString(id[:])
}

// ValidID tells whether text has the form of an id, and so is safe in a key or a path.
func ValidID(text string) bool {
	return len(text) == 2*idBytes && strings.Trim(text, "0123456789abcdef") == ""
}

// record is a job as it is stored. The options' own JSON leaves out whether the caller gave them.
type record struct {
	*Job
	AutoComplexity bool `json:"auto_complexity,omitempty"`
	AutoSize       bool `json:"auto_size,omitempty"`
}

// Encode returns the record to store.
func (j *Job) Encode() ([]byte, error) {
	return json.Marshal(record{j, j.Options.AutoComplexity, j.Options.AutoSize})
}

// ErrUnreadable is the error of a record that is damaged, or from a later version.
var ErrUnreadable = errors.New("the job's record cannot be read")

// Decode reads a stored record.
func Decode(data []byte) (*Job, error) {
	j := &Job{Options: solver.DefaultOptions()} // an option newer than the record takes its default
	stored := record{Job: j}
	if err := json.Unmarshal(data, &stored); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnreadable, err)
	}
	j.Options.AutoComplexity = stored.AutoComplexity
	j.Options.AutoSize = stored.AutoSize
	if j.Version != FormatVersion {
		return nil, fmt.Errorf("%w: it has format version %d, and this build reads version %d", ErrUnreadable, j.Version, FormatVersion)
	}
	return j, nil
}

// Frames returns the positions, in Inputs, of the files to convert.
func (j *Job) Frames() []int {
	var frames []int
	for i, in := range j.Inputs {
		if in.Role == RoleFile {
			frames = append(frames, i)
		}
	}
	return frames
}

// Small tells whether the job is one picture, with no more detail than the default options give.
func (j *Job) Small() bool {
	usual, frames := solver.DefaultOptions(), j.Frames()
	pixels := j.Inputs[frames[0]].Pixels
	smallFit := j.Options.MaxSize <= usual.MaxSize || pixels > 0 && pixels <= int64(usual.MaxSize)*int64(usual.MaxSize)
	return len(frames) == 1 && smallFit && j.Options.MaxComplexity <= 2*usual.MaxComplexity
}

// ExpiresAt returns when the job is to be removed, or the zero time if that is not fixed.
func (j *Job) ExpiresAt() time.Time {
	if !j.Status.Ended() || j.RetentionSeconds == 0 {
		return time.Time{}
	}
	return j.FinishedAt.Add(time.Duration(j.RetentionSeconds * float64(time.Second)))
}

// AddTo puts a file's data where its role belongs in the solver's input.
func (in Input) AddTo(all *solver.Input, data []byte) {
	switch in.Role {
	case RoleFile:
		all.Frames = append(all.Frames, data)
	case RoleBoundaries:
		all.Boundaries = data
	case RoleDepth:
		all.Depth = data
	case RoleInitial:
		all.Initial = data
	}
}

// InputProblem describes an error that the files or the options caused.
func InputProblem(err *solver.InputError) Problem {
	title := "Invalid input"
	switch err.Kind {
	case solver.Unsupported:
		title = "Unsupported file"
	case solver.TooLarge:
		title = "Input past a limit"
	}
	return Problem{Code: string(err.Kind), Title: title, Detail: err.Detail}
}

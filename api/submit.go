package api

import (
	"cmp"
	"context"
	"io"
	"maps"
	"net/http"
	"strings"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/solver"
)

const (
	// checkingBytes bounds the uploads that are in memory at once, to be checked.
	checkingBytes    = 96 << 20
	checkingPatience = 2 * time.Minute
	longestKey       = 255
)

func (s *Server) submit(w http.ResponseWriter, r *http.Request, owner string) error {
	j, err := s.begin(w, r, owner)
	if err != nil {
		return err
	}
	if j, err = s.await(w, r, j); err != nil {
		return err
	}
	if !j.Status.Ended() || preferredWait(r) == 0 {
		return s.writeJob(w, r, http.StatusAccepted, j)
	}
	if !prefersSVG(r) {
		return s.writeJob(w, r, http.StatusOK, j)
	}
	return s.answerWith(w, r, j, job.ResultSVG)
}

// convert is a submission that is answered with its picture, or with a problem.
func (s *Server) convert(w http.ResponseWriter, r *http.Request, owner string) error {
	file, err := acceptedPicture(w, r)
	if err != nil {
		return err
	}
	// What can be refused now should not be refused after the work.
	if _, err := wholeNumber(r, "width", 1, solver.MaxRenderSize, 0); err != nil {
		return err
	}
	if _, err := wholeNumber(r, "frame", 0, solver.MaxFrames-1, 0); err != nil {
		return err
	}
	j, err := s.begin(w, r, owner, "width", "frame")
	if err != nil {
		return err
	}
	wait := cmp.Or(preferredWait(r), longestWait)
	if j, err = s.awaitFor(r, j, wait); err != nil {
		return err
	}
	if j.Status.Ended() {
		return s.answerWith(w, r, j, file)
	}
	if s.closed.Err() != nil {
		return refuse(http.StatusServiceUnavailable, "unavailable", "the service is shutting down; job %s goes on", j.ID).retryAfter(time.Second)
	}
	return refuse(http.StatusGatewayTimeout, "not_ready", "job %s is still %s after %v; it goes on", j.ID, j.Status, wait).retryAfter(time.Second)
}

// answerWith answers a submission whose job has ended with one of the job's files.
func (s *Server) answerWith(w http.ResponseWriter, r *http.Request, j *job.Job, file string) error {
	if j.Status == job.Failed {
		return jobProblem(*j.Error)
	}
	location := s.config.PublicURL + j.Path() + "/" + file
	which := r.URL.Query()
	maps.DeleteFunc(which, func(name string, _ []string) bool { return name != "frame" && name != "width" })
	if len(which) > 0 {
		location += "?" + which.Encode()
	}
	w.Header().Set("Content-Location", location)
	return s.result(file)(w, r, j)
}

// begin accepts a submission, and names its job in the headers. The route has read its own parameters.
func (s *Server) begin(w http.ResponseWriter, r *http.Request, owner string, ownParameters ...string) (*job.Job, error) {
	j, replayed, err := s.accept(r, owner, ownParameters)
	if err != nil {
		if p := asProblem(err); p.Code == "rate_limited" || p.Code == "queue_full" || p.Code == "unavailable" {
			s.store.Metrics.Refused.WithLabelValues(p.Code).Inc()
		}
		return nil, err
	}
	noteOf(r).jobID = j.ID
	w.Header().Set("Location", s.config.PublicURL+j.Path())
	if replayed {
		w.Header().Set("Idempotent-Replayed", "true")
	}
	return j, nil
}

// accept reads, checks and stores a submission. replayed says that the job was there before.
func (s *Server) accept(r *http.Request, owner string, ownParameters []string) (j *job.Job, replayed bool, err error) {
	ctx := r.Context()
	key := r.Header.Get("Idempotency-Key")
	if len(key) > longestKey || strings.ContainsFunc(key, func(c rune) bool { return c < ' ' || c > '~' }) {
		return nil, false, invalid("Idempotency-Key must be at most %d characters of printable ASCII", longestKey)
	}
	if err := s.throttle(ctx, owner, key); err != nil {
		return nil, false, err
	}
	if len(s.keys) > 0 { // fail now, and not in signing the links of a job that was accepted
		if _, err := s.store.Derive(ctx, ""); err != nil {
			return nil, false, err
		}
	}
	up := s.newUpload()
	up.hashed = key != ""
	defer up.close()
	if err := up.read(r, ownParameters...); err != nil {
		return nil, false, err
	}
	if err := s.check(ctx, up); err != nil {
		return nil, false, err
	}
	j = &job.Job{Owner: owner, RequestID: noteOf(r).id, IdempotencyKey: key, Fingerprint: up.fingerprint(),
		Options: up.options, Metadata: up.metadata, RetentionSeconds: s.config.Retention.Seconds()}
	if up.webhook != "" {
		j.Webhook = &job.Webhook{WebhookState: job.WebhookState{URL: up.webhook, Status: job.WebhookPending}, PublicURL: s.config.PublicURL}
		if j.Webhook.Secret, err = s.webhookSecret(ctx, owner); err != nil {
			return nil, false, err
		}
	}
	var contents []io.Reader
	for _, file := range up.files {
		j.Inputs = append(j.Inputs, file.Input)
		contents = append(contents, file.open())
	}
	stored, err := s.store.Submit(ctx, j, contents, s.config.MaxQueued)
	return stored, stored != j, err
}

// throttle counts a submission against the rate limit, unless its idempotency key keeps it from making a job.
func (s *Server) throttle(ctx context.Context, owner, key string) error {
	if s.config.RateLimit == 0 {
		return nil
	}
	if key != "" {
		if repeated, err := s.store.KeyInUse(ctx, owner, key); repeated || err != nil {
			return err
		}
	}
	wait, err := s.store.Throttle(ctx, owner, s.config.RateLimit)
	if err != nil || wait == 0 {
		return err
	}
	return refuse(http.StatusTooManyRequests, "rate_limited", "the limit is %d submissions a minute", s.config.RateLimit).retryAfter(wait)
}

// check refuses what the solver would, and notes what each file is.
func (s *Server) check(ctx context.Context, up *upload) error {
	release, err := s.checking.take(ctx, up.size, checkingPatience)
	if err != nil {
		return err
	}
	defer release()
	var in solver.Input
	for _, file := range up.files {
		data, err := file.load()
		if err != nil {
			return err
		}
		file.AddTo(&in, data)
		file.MediaType, file.Pixels = describe(data)
	}
	if err := solver.Check(in, up.options); err != nil {
		return solverProblem(err)
	}
	return nil
}

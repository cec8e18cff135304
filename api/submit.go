package api

import (
	"context"
	"io"
	"mime"
	"net/http"
	"net/url"
	"strconv"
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
	j, replayed, err := s.accept(r, owner)
	if err != nil {
		if p := asProblem(err); p.Code == "rate_limited" || p.Code == "queue_full" || p.Code == "unavailable" {
			s.store.Metrics.Refused.WithLabelValues(p.Code).Inc()
		}
		return err
	}
	noteOf(r).jobID = j.ID
	w.Header().Set("Location", j.Path())
	if replayed {
		w.Header().Set("Idempotent-Replayed", "true")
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
	if j.Status == job.Failed {
		return jobProblem(*j.Error)
	}
	w.Header().Set("Content-Location", j.Path()+"/"+job.ResultSVG)
	return s.result(job.ResultSVG)(w, r, j)
}

// accept reads, checks and stores a submission. replayed says that the job was there before.
func (s *Server) accept(r *http.Request, owner string) (j *job.Job, replayed bool, err error) {
	ctx := r.Context()
	key := r.Header.Get("Idempotency-Key")
	if len(key) > longestKey || strings.ContainsFunc(key, func(c rune) bool { return c < ' ' || c > '~' }) {
		return nil, false, invalid("Idempotency-Key must be at most %d characters of printable ASCII", longestKey)
	}
	if err := s.throttle(ctx, owner); err != nil {
		return nil, false, err
	}
	if len(s.keys) > 0 { // fail now, and not in signing the links of a job that was accepted
		if _, err := s.store.Derive(ctx, ""); err != nil {
			return nil, false, err
		}
	}
	up := &upload{store: s.store, limit: s.config.MaxUploadBytes, options: solver.DefaultOptions(), given: url.Values{}, hashed: key != ""}
	defer up.close()
	if err := up.read(r); err != nil {
		return nil, false, err
	}
	if err := s.check(ctx, up); err != nil {
		return nil, false, err
	}
	j = &job.Job{Owner: owner, RequestID: noteOf(r).id, IdempotencyKey: key, Fingerprint: up.fingerprint(),
		Options: up.options, RetentionSeconds: s.config.Retention.Seconds()}
	if up.webhook != "" {
		j.Webhook = &job.Webhook{WebhookState: job.WebhookState{URL: up.webhook, Status: job.WebhookPending}}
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

func (s *Server) throttle(ctx context.Context, owner string) error {
	if s.config.RateLimit == 0 {
		return nil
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

// prefersSVG tells whether Accept names SVG, and wants JSON no more.
func prefersSVG(r *http.Request) bool {
	quality := map[string]float64{}
	for item := range strings.SplitSeq(strings.Join(r.Header.Values("Accept"), ","), ",") {
		mediaType, parameters, _ := mime.ParseMediaType(item)
		q, err := strconv.ParseFloat(parameters["q"], 64)
		if err != nil {
			q = 1
		}
		quality[mediaType] = q
	}
	return quality[svgType] > quality["application/json"]
}

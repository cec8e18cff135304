package api

import (
	"context"
	"errors"
	"math"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/internal/webhooksig"
)

const (
	defaultPage, largestPage = 50, 200
	longestWait              = time.Hour
)

func (s *Server) writeJob(w http.ResponseWriter, r *http.Request, status int, j *job.Job) error {
	view, err := s.view(r, j)
	if err == nil {
		writeJSON(w, status, view)
	}
	return err
}

func (s *Server) show(w http.ResponseWriter, r *http.Request, j *job.Job) error {
	j, err := s.await(w, r, j)
	if err != nil {
		return err
	}
	return s.writeJob(w, r, http.StatusOK, j)
}

func (s *Server) cancel(w http.ResponseWriter, r *http.Request, j *job.Job) error {
	j, err := s.store.Cancel(r.Context(), j.ID)
	if errors.Is(err, jobstore.ErrEnded) {
		return refuse(http.StatusConflict, "ended", "the job has already %s", j.Status)
	}
	if err != nil {
		return err
	}
	return s.writeJob(w, r, http.StatusOK, j)
}

func (s *Server) remove(w http.ResponseWriter, r *http.Request, j *job.Job) error {
	if err := s.store.Delete(context.WithoutCancel(r.Context()), j.ID); err != nil {
		return err
	}
	w.WriteHeader(http.StatusNoContent)
	return nil
}

func (s *Server) list(w http.ResponseWriter, r *http.Request, owner string) error {
	query := r.URL.Query()
	for name := range query {
		if name != "status" && name != "cursor" && name != "limit" {
			return invalid("unknown parameter %.40q; the parameters are status, limit and cursor", name)
		}
	}
	status, cursor := job.Status(query.Get("status")), query.Get("cursor")
	if status != "" && !slices.Contains(job.Statuses, status) {
		return invalid("status must be one of %v, not %.40q", job.Statuses, status)
	}
	if cursor != "" && !job.ValidID(cursor) {
		return invalid("cursor must be the next_cursor of an earlier page")
	}
	limit, err := wholeNumber(r, "limit", 1, largestPage, defaultPage)
	if err != nil {
		return err
	}
	jobs, next, err := s.store.List(r.Context(), owner, status, cursor, limit)
	if err != nil {
		return err
	}
	page := struct {
		Jobs []job.View `json:"jobs"`
		Next string     `json:"next_cursor,omitempty"`
	}{make([]job.View, len(jobs)), next}
	for i, j := range jobs {
		j.History = nil
		if page.Jobs[i], err = s.view(r, j); err != nil {
			return err
		}
	}
	writeJSON(w, http.StatusOK, page)
	return nil
}

// wholeNumber reads a query parameter.
func wholeNumber(r *http.Request, name string, least, most, otherwise int) (int, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return otherwise, nil
	}
	n, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if err != nil || n != math.Trunc(n) || n < float64(least) || n > float64(most) {
		return 0, invalid("%s must be a whole number from %d to %d, not %.40q", name, least, most, text)
	}
	return int(n), nil
}

// preferredWait reads "wait=N" from the Prefer headers. RFC 7240 has the rest ignored.
func preferredWait(r *http.Request) time.Duration {
	for preference := range strings.SplitSeq(strings.Join(r.Header.Values("Prefer"), ","), ",") {
		preference, _, _ = strings.Cut(preference, ";")
		name, value, _ := strings.Cut(preference, "=")
		seconds, err := strconv.ParseFloat(strings.Trim(value, `" `), 64)
		if strings.EqualFold(strings.TrimSpace(name), "wait") && err == nil && seconds > 0 {
			return time.Duration(min(seconds, longestWait.Seconds()) * float64(time.Second))
		}
	}
	return 0
}

// await returns the job once it has ended, or as it is when the wait that the client prefers is over.
func (s *Server) await(w http.ResponseWriter, r *http.Request, j *job.Job) (*job.Job, error) {
	wait := preferredWait(r)
	if wait == 0 {
		return j, nil
	}
	w.Header().Set("Preference-Applied", "wait="+strconv.Itoa(int(math.Ceil(wait.Seconds()))))
	return s.awaitFor(r, j, wait)
}

func (s *Server) awaitFor(r *http.Request, j *job.Job, wait time.Duration) (*job.Job, error) {
	if j.Status.Ended() {
		return j, nil
	}
	ctx, cancel := context.WithTimeout(r.Context(), wait)
	defer cancel()
	for state := range s.follow(ctx, r, j.ID) {
		if state.job == nil {
			return nil, jobstore.ErrNotFound
		}
		j = state.job
	}
	return j, nil
}

func (s *Server) webhookSecret(ctx context.Context, owner string) (string, error) {
	if s.config.WebhookSecret != "" {
		return s.config.WebhookSecret, nil
	}
	key, err := s.store.Derive(ctx, "webhooks of "+owner)
	return webhooksig.Secret(key).Text(), err
}

func (s *Server) showWebhookSecret(w http.ResponseWriter, r *http.Request, owner string) error {
	secret, err := s.webhookSecret(r.Context(), owner)
	if err == nil {
		writeJSON(w, http.StatusOK, map[string]string{"secret": secret})
	}
	return err
}

package api

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"

	"github.com/diffcurve/diffcurve/internal/job"
)

type event struct {
	id   int64
	name string
	data any
}

// events streams a job. No log of events is kept: each part of a job's state carries the id of its
// event, so a client that comes back gets the parts that are newer than the last id it saw.
func (s *Server) events(w http.ResponseWriter, r *http.Request, j *job.Job) error {
	last, err := strconv.ParseInt(cmp.Or(r.Header.Get("Last-Event-ID"), r.URL.Query().Get("last_event_id"), "0"), 10, 64)
	if err != nil {
		return invalid("Last-Event-ID must be the id of an event of this job")
	}
	if j.Status.Ended() && last == j.StatusEvent() {
		w.WriteHeader(http.StatusNoContent) // which tells an EventSource not to come back
		return nil
	}
	if last >= j.StatusEvent()+job.EventsPerStep || j.Status.Ended() && last > j.StatusEvent() {
		last = 0 // an id that this job has not reached: better to repeat events than to hold back its end
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Accel-Buffering", "no")
	if r.Method == http.MethodHead {
		return nil
	}
	s.store.Metrics.Streams.Inc()
	defer s.store.Metrics.Streams.Dec()
	ctx := r.Context()
	if token := s.tokenOf(r); token != "" {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, tokenExpiry(token))
		defer cancel()
	}

	out := bytes.NewBufferString("retry: 1000\n\n")
	for state := range s.follow(ctx, r, j.ID) {
		if state.job == nil {
			fmt.Fprintf(out, "event: deleted\ndata: {\"id\":%q}\n\n", j.ID)
		} else if last, err = s.writeEvents(out, r, state, last); err != nil {
			break
		}
		if out.Len() == 0 {
			out.WriteString(": waiting\n\n")
		}
		if _, err := out.WriteTo(w); err != nil || http.NewResponseController(w).Flush() != nil {
			break
		}
		out = new(bytes.Buffer) // an idle stream should not hold on to the room for a sketch
	}
	return nil
}

// writeEvents writes the events after last, in order, and returns the new last id.
func (s *Server) writeEvents(out *bytes.Buffer, r *http.Request, state *jobState, last int64) (int64, error) {
	j := state.job
	var events []event
	if j.StatusEvent() > last {
		view, err := s.view(r, j)
		if err != nil {
			return last, err
		}
		name := "status"
		if j.Status.Ended() {
			name = "done"
		}
		events = append(events, event{j.StatusEvent(), name, view})
	}
	for _, pass := range j.History {
		if pass.Event > last {
			events = append(events, event{pass.Event, "pass", pass.Pass})
		}
	}
	if state.curves != nil && state.curves.Event > last && r.URL.Query().Get("curves") != "false" {
		events = append(events, event{state.curves.Event, "curves", state.curves.Data})
	}
	if j.ProgressEvent > last {
		events = append(events, event{j.ProgressEvent, "progress", j.Progress})
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Compare(a.id, b.id) })
	for _, e := range events {
		data, encoded := e.data.(json.RawMessage)
		if !encoded {
			var err error
			if data, err = json.Marshal(e.data); err != nil {
				return last, err
			}
		}
		fmt.Fprintf(out, "id: %d\nevent: %s\ndata: %s\n\n", e.id, e.name, data)
		last = e.id
	}
	return last, nil
}

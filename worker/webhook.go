package worker

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/http"
	"net/url"
	"sync"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/internal/webhooksig"
)

const (
	// concurrentWebhooks is how many deliveries a worker has under way, and webhooksPerOwner how many of
	// them may be one owner's, whose receiver may hang.
	concurrentWebhooks = 1024
	webhooksPerOwner   = 32
	// longestPutOff bounds the wait of a webhook that found its owner's share taken.
	longestPutOff = time.Minute
)

// webhookDelays are the waits between tries: about eight hours in all.
var webhookDelays = []time.Duration{time.Second, 5 * time.Second, 30 * time.Second, 2 * time.Minute,
	10 * time.Minute, 30 * time.Minute, time.Hour, 2 * time.Hour, 4 * time.Hour}

var errGone = errors.New("the receiver answered 410 Gone")

// webhookSender delivers webhooks, at least once each.
type webhookSender struct {
	store     *jobstore.Store
	client    *http.Client
	publicURL string

	mu       sync.Mutex
	underWay map[string]int // by owner
}

func newWebhookSender(store *jobstore.Store, config Config) *webhookSender {
	dialer := &net.Dialer{Control: refusePrivate}
	if config.AllowPrivateWebhooks {
		dialer.Control = nil
	}
	return &webhookSender{store: store, publicURL: config.PublicURL, underWay: map[string]int{}, client: &http.Client{
		// There is no proxy: it would connect for us, past the check of the address.
		Transport:     &http.Transport{DialContext: dialer.DialContext, DisableKeepAlives: true, MaxResponseHeaderBytes: 64 << 10},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Timeout:       jobstore.WebhookTimeout,
	}}
}

// enter counts a delivery against its owner's share, if there is room in that.
func (w *webhookSender) enter(owner string) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.underWay[owner] == webhooksPerOwner {
		return false
	}
	w.underWay[owner]++
	return true
}

func (w *webhookSender) leave(owner string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.underWay[owner]--; w.underWay[owner] == 0 {
		delete(w.underWay, owner)
	}
}

// deliver makes one try, and records how it went.
func (w *webhookSender) deliver(ctx context.Context, task jobstore.Task) error {
	j, err := w.store.Get(ctx, task.JobID)
	if err != nil && !errors.Is(err, jobstore.ErrNotFound) {
		return err
	}
	if j == nil || j.Webhook == nil || j.Webhook.Status != job.WebhookPending || j.Webhook.Attempts != task.Tries {
		return nil
	}
	if !w.enter(j.Owner) { // the later it is, the longer it waits, so that a backlog does not keep the queue busy
		return jobstore.PutOff(time.Second + rand.N(min(max(time.Since(j.Webhook.NextAt), 1), longestPutOff)))
	}
	defer w.leave(j.Owner)
	failure := w.post(ctx, j)
	if ctx.Err() != nil {
		return jobstore.PutOff(0)
	}
	after := afterTry(*j.Webhook, failure, time.Now().UTC())
	outcome := after.Status
	if outcome == job.WebhookPending {
		outcome = "retried"
	}
	w.store.Metrics.Webhooks.WithLabelValues(outcome).Inc()
	w.store.JobLog(j).Info("webhook "+outcome, "attempts", after.Attempts, "detail", after.LastError)
	return w.store.RecordDelivery(ctx, j.ID, after)
}

// afterTry returns a webhook's state after a try that ended in failure, which may be nil.
func afterTry(hook job.Webhook, failure error, now time.Time) job.Webhook {
	hook.Attempts++
	hook.NextAt, hook.LastError = time.Time{}, ""
	if failure == nil {
		hook.Status = job.WebhookDelivered
		return hook
	}
	hook.LastError = failure.Error()
	if hook.Attempts > len(webhookDelays) || errors.Is(failure, errGone) || errors.Is(failure, errPrivateTarget) {
		hook.Status = job.WebhookFailed
		return hook
	}
	delay := webhookDelays[hook.Attempts-1]
	hook.NextAt = now.Add(delay + rand.N(delay/5)) // so that a receiver which comes back is not hit by all at once
	return hook
}

func (w *webhookSender) post(ctx context.Context, j *job.Job) error {
	view := j.View(cmp.Or(j.Webhook.PublicURL, w.publicURL), "")
	view.Webhook, view.History = nil, nil // every try has the same, small body
	body, err := json.Marshal(map[string]any{"type": "job." + string(j.Status), "timestamp": j.FinishedAt, "data": view})
	if err != nil {
		return err
	}
	secret, err := webhooksig.ParseSecret(j.Webhook.Secret)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, j.Webhook.URL, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("User-Agent", "diffcurve")
	secret.Sign(request.Header, "msg_"+j.ID, time.Now(), body)
	response, err := w.client.Do(request)
	if err != nil {
		return withoutAddresses(err)
	}
	_ = response.Body.Close()
	switch {
	case response.StatusCode == http.StatusGone:
		return errGone
	case response.StatusCode/100 != 2:
		return fmt.Errorf("the receiver answered %d", response.StatusCode)
	}
	return nil
}

// withoutAddresses strips an error of the URL, which may hold a secret that does not belong in the
// log, and of our network's addresses, which are not the client's business.
func withoutAddresses(err error) error {
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return errors.New("the host's name does not resolve")
	}
	if failed, ok := errors.AsType[*net.OpError](err); ok {
		return failed.Err
	}
	if failed, ok := errors.AsType[*url.Error](err); ok {
		return failed.Err
	}
	return err
}

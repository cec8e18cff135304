package worker

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"net/netip"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	. "github.com/diffcurve/diffcurve/internal/servicetest"
)

// This test connects to nothing.
func TestOnlyPublicAddressesPass(t *testing.T) {
	for want, addresses := range map[bool]string{
		true: "1.1.1.1 100.63.255.255 100.128.0.0 172.15.255.255 172.32.0.0 2606:4700::1 ::ffff:1.1.1.1 64:ff9b::101:101",
		false: `127.0.0.1 127.9.9.9 0.0.0.0 0.1.2.3 10.0.0.1 172.16.0.1 172.31.255.255 192.168.1.1 169.254.0.1 100.64.0.1 192.0.0.8
			198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fec0::1 fc00::1 fd00::1 ff02::1 ::ffff:127.0.0.1
			::ffff:10.0.0.1 ::10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 2002:a00:1:: 2001::1 2001:db8::1%eth0`,
	} {
		for address := range strings.FieldsSeq(addresses) {
			if isPublic(netip.MustParseAddr(address)) != want {
				t.Errorf("isPublic(%s) is not %v", address, want)
			}
		}
	}
}

func TestWebhooksBackOffAndThenGiveUp(t *testing.T) {
	hook, now := job.Webhook{WebhookState: job.WebhookState{Status: job.WebhookPending}}, time.Now()
	var last time.Duration
	for hook = afterTry(hook, errors.New("down"), now); hook.Status == job.WebhookPending; hook = afterTry(hook, errors.New("down"), now) {
		delay := hook.NextAt.Sub(now)
		if delay <= last {
			t.Errorf("try %d is followed by %v, after %v", hook.Attempts, delay, last)
		}
		last = delay
	}
	if hook.Status != job.WebhookFailed || hook.Attempts != 10 || !hook.NextAt.IsZero() || hook.LastError != "down" {
		t.Errorf("in the end it is %+v", hook)
	}
}

func TestWebhooksToOurOwnLoopbackServer(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		allowPrivate bool
		answer       int
		wantCalls    int32
		want, why    string
	}{
		"refused at connect time": {false, http.StatusOK, 0, job.WebhookFailed, "private"},
		"allowed by the setting":  {true, http.StatusNoContent, 1, job.WebhookDelivered, ""},
		"gone":                    {true, http.StatusGone, 1, job.WebhookFailed, "410"},
		"redirect not followed":   {true, http.StatusTemporaryRedirect, 1, job.WebhookPending, "307"},
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t)
			var calls atomic.Int32
			receiver := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
				calls.Add(1)
				w.Header().Set("Location", "/elsewhere")
				w.WriteHeader(c.answer)
			}))
			defer receiver.Close()
			id := r.submit("ann", "job", func(j *job.Job) {
				byName := strings.Replace(receiver.URL, "127.0.0.1", "localhost", 1)
				j.Webhook = &job.Webhook{WebhookState: job.WebhookState{URL: byName, Status: job.WebhookPending}, Secret: "whsec_c2VjcmV0"}
			})
			_, err := r.store.Cancel(t.Context(), id)
			Must(t, err)
			Must(t, newWebhookSender(r.store, Config{AllowPrivateWebhooks: c.allowPrivate}).deliver(t.Context(), jobstore.Task{JobID: id}))
			if hook := r.await(id, job.Canceled).Webhook; hook.Status != c.want || !strings.Contains(hook.LastError, c.why) || calls.Load() != c.wantCalls {
				t.Errorf("after %d calls the webhook is %+v", calls.Load(), hook)
			}
		})
	}
}

func TestAHangingReceiverHoldsUpOnlyItsOwnKeysWebhooks(t *testing.T) {
	r := newRig(t)
	var hanging, gaveUp atomic.Int32
	answer := make(chan struct{})
	receiver := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		if _, _ = io.Copy(io.Discard, request.Body); request.URL.Path == "/ann" {
			hanging.Add(1)
			select {
			case <-answer:
			case <-request.Context().Done():
				gaveUp.Add(1)
			}
		}
	}))
	t.Cleanup(receiver.Close)
	end := func(owner string) string {
		id := r.submit(owner, "job", func(j *job.Job) {
			j.Webhook = &job.Webhook{WebhookState: job.WebhookState{URL: receiver.URL + "/" + owner, Status: job.WebhookPending}, Secret: "whsec_c2VjcmV0"}
		})
		_, err := r.store.Cancel(t.Context(), id)
		Must(t, err)
		return id
	}
	delivered := func(j *job.Job) bool { return j.Webhook.Status == job.WebhookDelivered }
	var backlog []string
	for range 3 * webhooksPerOwner {
		backlog = append(backlog, end("ann"))
	}
	other := end("bob")
	r.start(Config{AllowPrivateWebhooks: true})
	r.awaitThat(other, "the other key's is delivered", delivered)
	if gaveUp.Load() > 0 || hanging.Load() > webhooksPerOwner {
		t.Errorf("meanwhile %d of the first key's were begun, and %d timed out", hanging.Load(), gaveUp.Load())
	}
	close(answer)
	for _, id := range backlog {
		if j := r.awaitThat(id, "the backlog is delivered", delivered); j.Webhook.Attempts != 1 {
			t.Errorf("being put off counted as a try: %+v", j.Webhook)
		}
	}
}

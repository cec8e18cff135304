package webhooksig

import (
	"net/http"
	"testing"
	"time"

	standard "github.com/standard-webhooks/standard-webhooks/libraries/go"
)

func TestSignaturesMatchTheReferenceLibrary(t *testing.T) {
	secret, now, body := Secret("twenty-four bytes or more"), time.Now(), []byte(`{"type":"job.succeeded"}`)
	reference, err := standard.NewWebhook(secret.Text())
	if err != nil {
		t.Fatal(err)
	}
	header := http.Header{}
	secret.Sign(header, "msg_1", now, body)
	if want, err := reference.Sign("msg_1", now, body); err != nil || header.Get("Webhook-Signature") != want {
		t.Errorf("signed as %s, want %s (%v)", header.Get("Webhook-Signature"), want, err)
	}

	header.Set("Webhook-Signature", "v1,b2xk "+header.Get("Webhook-Signature")) // as while a secret is rotated
	parsed, err := ParseSecret(secret.Text())
	if err != nil || parsed.Verify(header, now, body) != nil {
		t.Errorf("a good message was refused (%v)", err)
	}
	for name, err := range map[string]error{
		"another body":   secret.Verify(header, now, []byte("{}")),
		"another secret": Secret("other").Verify(header, now, body),
		"an old message": secret.Verify(header, now.Add(6*time.Minute), body),
		"a future one":   secret.Verify(header, now.Add(-6*time.Minute), body),
		"no headers":     secret.Verify(http.Header{}, now, body),
	} {
		if err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

// Package webhooksig signs and verifies webhooks by the Standard Webhooks specification
// (standardwebhooks.com). It needs only the standard library, so that clients can share it.
package webhooksig

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"errors"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const (
	secretPrefix = "whsec_"
	// tolerance bounds the age of a message, and so the time in which it can be replayed.
	tolerance = 5 * time.Minute
)

// Secret is a signing key.
type Secret []byte

// ParseSecret reads a secret in its usual form: "whsec_", which may be left out, and base64.
func ParseSecret(text string) (Secret, error) {
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(text, secretPrefix))
	if err != nil || len(key) == 0 {
		return nil, errors.New("a webhook secret is whsec_ followed by base64")
	}
	return key, nil
}

// Text returns the form that [ParseSecret] reads.
func (s Secret) Text() string { return secretPrefix + base64.StdEncoding.EncodeToString(s) }

// Sign sets the three headers of a message. The id stays the same on every delivery of it.
func (s Secret) Sign(header http.Header, id string, now time.Time, body []byte) {
	timestamp := strconv.FormatInt(now.Unix(), 10)
	header.Set("Webhook-Id", id)
	header.Set("Webhook-Timestamp", timestamp)
	header.Set("Webhook-Signature", s.signature(id, timestamp, body))
}

// Verify returns an error unless the message is recent and was signed with the secret.
func (s Secret) Verify(header http.Header, now time.Time, body []byte) error {
	id, timestamp := header.Get("Webhook-Id"), header.Get("Webhook-Timestamp")
	seconds, err := strconv.ParseInt(timestamp, 10, 64)
	if id == "" || err != nil {
		return errors.New("the webhook has no id or no timestamp")
	}
	if now.Sub(time.Unix(seconds, 0)).Abs() > tolerance {
		return errors.New("the webhook's timestamp is more than five minutes from now")
	}
	want := []byte(s.signature(id, timestamp, body))
	for got := range strings.FieldsSeq(header.Get("Webhook-Signature")) {
		if hmac.Equal([]byte(got), want) {
			return nil
		}
	}
	return errors.New("the webhook's signature does not match")
}

func (s Secret) signature(id, timestamp string, body []byte) string {
	mac := hmac.New(sha256.New, s)
	mac.Write([]byte(id + "." + timestamp + "."))
	mac.Write(body)
	return "v1," + base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

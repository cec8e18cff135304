package client

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/diffcurve/diffcurve/internal/webhooksig"
)

const longestWebhook = 16 << 20

// WebhookSecret returns the secret that signs this key's webhooks.
func (c *Client) WebhookSecret(ctx context.Context) (string, error) {
	answer, err := fetchJSON[struct{ Secret string }](ctx, c, call{method: http.MethodGet, path: "/v1/webhook-secret"})
	if err != nil {
		return "", err
	}
	return answer.Secret, nil
}

// VerifyWebhook reads a webhook's request, and returns the job that has ended. It fails unless the
// request was signed with the secret in the last five minutes. The same job can be reported twice.
func VerifyWebhook(r *http.Request, secret string) (*Job, error) {
	body, err := readSigned(r, secret)
	if err != nil {
		return nil, fmt.Errorf("diffcurve: %w", err)
	}
	event, err := decode[struct{ Data Job }](body)
	if err != nil {
		return nil, err
	}
	return &event.Data, nil
}

func readSigned(r *http.Request, secret string) ([]byte, error) {
	key, err := webhooksig.ParseSecret(secret)
	if err != nil {
		return nil, err
	}
	body, err := io.ReadAll(http.MaxBytesReader(nil, r.Body, longestWebhook))
	if err != nil {
		return nil, err
	}
	return body, key.Verify(r.Header, time.Now(), body)
}

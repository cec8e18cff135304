package api

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
)

// anonymous owns the jobs of a service with no keys. No key can have this name.
const anonymous = "-"

// keyring maps the hash of each key to its owner. The time of a look-up tells nothing of the keys.
type keyring map[[sha256.Size]byte]string

func parseKeys(entries []string) (keyring, error) {
	keys := keyring{}
	namedKey := regexp.MustCompile(`^([A-Za-z0-9][\w.-]{0,63}):(.*)$`)
	for i, entry := range entries {
		key := strings.TrimSpace(entry)
		owner := fmt.Sprintf("key-%.10x", sha256.Sum256([]byte(key)))
		if parts := namedKey.FindStringSubmatch(key); parts != nil {
			owner, key = parts[1], parts[2]
		}
		hash := sha256.Sum256([]byte(key))
		if other, taken := keys[hash]; key == "" || taken && other != owner {
			return nil, fmt.Errorf("API key number %d is empty, or is given twice", i+1)
		}
		keys[hash] = owner
	}
	return keys, nil
}

func (k keyring) hasOwner(owner string) bool {
	for _, name := range k {
		if name == owner {
			return true
		}
	}
	return false
}

func unauthorized(detail string) error {
	return refuse(http.StatusUnauthorized, "unauthorized", "%s", detail)
}

// identify returns the owner that a request speaks for.
func (s *Server) identify(r *http.Request) (string, error) {
	if len(s.keys) == 0 {
		return anonymous, s.guardAnonymous(r)
	}
	scheme, key, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	if !strings.EqualFold(scheme, "Bearer") {
		return "", unauthorized("send an API key as Authorization: Bearer KEY")
	}
	owner, ok := s.keys[sha256.Sum256([]byte(strings.TrimSpace(key)))]
	if !ok {
		return "", unauthorized("the API key is not known")
	}
	noteOf(r).owner = owner
	return owner, nil
}

// guardAnonymous keeps web pages from using a keyless service through their visitor's browser,
// either by pointing their own name at loopback or by posting across origins.
func (s *Server) guardAnonymous(r *http.Request) error {
	if !s.config.AllowAnonymous && !isLoopbackName((&url.URL{Host: r.Host}).Hostname()) {
		return refuse(http.StatusForbidden, "forbidden",
			"with no API keys the service answers only to localhost; start it with --api-keys or --allow-anonymous")
	}
	origin := r.Header.Get("Origin")
	own := strings.EqualFold(origin, s.public.Scheme+"://"+s.public.Host) // a proxy may have changed Host
	if new(http.CrossOriginProtection).Check(r) != nil && !own && !s.allowsOrigin(origin) {
		return refuse(http.StatusForbidden, "forbidden", "this web origin is not in the service's --cors-origins")
	}
	return nil
}

func isLoopbackName(host string) bool {
	if addr, err := netip.ParseAddr(host); err == nil {
		return addr.IsLoopback()
	}
	return strings.HasSuffix("."+strings.ToLower(host), ".localhost")
}

// allowsOrigin matches an origin against the settings, in which one * stands for any text.
func (s *Server) allowsOrigin(origin string) bool {
	origin = strings.ToLower(origin)
	return slices.ContainsFunc(s.config.CORSOrigins, func(pattern string) bool {
		before, after, wild := strings.Cut(strings.ToLower(pattern), "*")
		rest, ok := strings.CutPrefix(origin, before)
		return ok && (rest == "" && !wild || wild && strings.HasSuffix(rest, after))
	})
}

// forOwner wraps a handler that needs a key.
func (s *Server) forOwner(handler func(w http.ResponseWriter, r *http.Request, owner string) error) http.HandlerFunc {
	return s.handle(func(w http.ResponseWriter, r *http.Request) error {
		owner, err := s.identify(r)
		if err != nil {
			return err
		}
		return handler(w, r, owner)
	})
}

type jobHandler func(w http.ResponseWriter, r *http.Request, j *job.Job) error

// forJob wraps a handler that needs the key of the job in the path or, to read, a token for it.
func (s *Server) forJob(handler jobHandler) http.HandlerFunc {
	return s.handle(func(w http.ResponseWriter, r *http.Request) error {
		j, err := s.reachJob(r, chi.URLParam(r, "id"))
		if err != nil {
			return err
		}
		noteOf(r).jobID = j.ID
		return handler(w, r, j)
	})
}

func (s *Server) reachJob(r *http.Request, id string) (*job.Job, error) {
	if token := s.tokenOf(r); token != "" {
		if err := s.checkToken(r.Context(), id, token); err != nil {
			return nil, err
		}
		j, err := s.store.Get(r.Context(), id)
		if err == nil && !s.keys.hasOwner(j.Owner) {
			return nil, unauthorized("the key that signed this link was withdrawn")
		}
		return j, err
	}
	owner, err := s.identify(r)
	if err != nil {
		return nil, err
	}
	j, err := s.store.Get(r.Context(), id)
	if err == nil && j.Owner != owner {
		return nil, jobstore.ErrNotFound
	}
	return j, err
}

// tokenOf returns the token on which a request relies, if it does on one.
func (s *Server) tokenOf(r *http.Request) string {
	reads := r.Method == http.MethodGet || r.Method == http.MethodHead
	if len(s.keys) == 0 || !reads || strings.HasPrefix(strings.ToLower(r.Header.Get("Authorization")), "bearer ") {
		return ""
	}
	return r.URL.Query().Get("token")
}

// sign returns EXPIRY.SIGNATURE, which lets its bearer read one job until then.
func (s *Server) sign(ctx context.Context, id string, expiry time.Time) (string, error) {
	key, err := s.store.Derive(ctx, "signed URLs")
	if err != nil {
		return "", err
	}
	seconds := strconv.FormatInt(expiry.Unix(), 10)
	mac := hmac.New(sha256.New, key)
	mac.Write([]byte(id + "." + seconds))
	return seconds + "." + base64.RawURLEncoding.EncodeToString(mac.Sum(nil)[:24]), nil
}

func tokenExpiry(token string) time.Time {
	text, _, _ := strings.Cut(token, ".")
	seconds, _ := strconv.ParseInt(text, 10, 64) // a bad number fails the signature
	return time.Unix(seconds, 0).UTC()
}

func (s *Server) checkToken(ctx context.Context, id, token string) error {
	expiry := tokenExpiry(token)
	want, err := s.sign(ctx, id, expiry)
	switch {
	case err != nil:
		return err
	case !hmac.Equal([]byte(token), []byte(want)):
		return unauthorized("the link's token is not valid for this job")
	case time.Now().After(expiry):
		return unauthorized("the link has expired; get the job again for a new one")
	}
	return nil
}

// view returns a job for the client, with signed links if the service has keys. A request that came
// by a token gets the same token back, so that a link cannot renew itself.
func (s *Server) view(r *http.Request, j *job.Job) (v job.View, err error) {
	if len(s.keys) == 0 {
		return j.View(s.config.PublicURL, ""), nil
	}
	token := s.tokenOf(r)
	if token == "" {
		// Links stay the same for a while, so that browsers can cache what they lead to.
		step := max(s.config.SignedURLLifetime/10, time.Second)
		if token, err = s.sign(r.Context(), j.ID, time.Now().Truncate(step).Add(step+s.config.SignedURLLifetime)); err != nil {
			return v, err
		}
	}
	v = j.View(s.config.PublicURL, token)
	v.LinksExpireAt = tokenExpiry(token)
	return v, nil
}

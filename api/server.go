// Package api serves the HTTP API that openapi.yaml specifies.
package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"net/url"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"time"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/go-chi/cors"
	"golang.org/x/sync/semaphore"

	"github.com/diffcurve/diffcurve"
	"github.com/diffcurve/diffcurve/api/internal/playground"
	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/internal/jobstore"
	"github.com/diffcurve/diffcurve/internal/webhooksig"
	"github.com/diffcurve/diffcurve/solver"
	"github.com/diffcurve/diffcurve/storage"
)

// Config holds the settings of the API. Start from [DefaultConfig].
type Config struct {
	// APIKeys lists the keys, each as KEY or NAME:KEY. Keys of one name share their jobs and limits.
	APIKeys []string
	// AllowAnonymous lets a service with no keys answer to any host name, not only to loopback's.
	AllowAnonymous bool
	// CORSOrigins lists the web origins that may call the API. "*" is any.
	CORSOrigins []string
	// RateLimit is the submissions that a key may make in a minute. 0 is no limit.
	RateLimit int
	// MaxQueued is the number of waiting jobs at which submissions are refused. 0 is no limit.
	MaxQueued int
	// MaxUploadBytes bounds the files of one job together.
	MaxUploadBytes int64
	// MaxRenderPixels bounds one PNG that is drawn on request, and all that are being drawn together.
	MaxRenderPixels int64
	// Retention is how long a job is kept once it has ended. 0 is for ever.
	Retention time.Duration
	// SignedURLLifetime is how long the links in a job work without a key.
	SignedURLLifetime time.Duration
	// ClientTimeout is how long a client may stall while it sends or receives.
	ClientTimeout time.Duration
	// WebhookSecret signs every webhook. If it is empty, each key gets a secret of its own.
	WebhookSecret string
	// PublicURL is where users reach the service, with any path prefix. Links are then whole URLs.
	PublicURL string
}

// DefaultConfig returns the settings of a service on loopback, with no keys.
func DefaultConfig() Config {
	return Config{
		MaxQueued:         10000,
		MaxUploadBytes:    256 << 20,
		MaxRenderPixels:   36e6,
		Retention:         24 * time.Hour,
		SignedURLLifetime: time.Hour,
		ClientTimeout:     30 * time.Second,
	}
}

// Server is the API's handler.
type Server struct {
	config Config
	store  *jobstore.Store
	keys   keyring
	public *url.URL // empty if there is none
	feeds  *feeds
	router http.Handler
	// checking bounds the bytes of submissions that are in memory, documents those of /v1/render,
	// and drawing the pixels being drawn.
	checking, documents, drawing budget

	draining atomic.Bool
	closed   context.Context
	close    context.CancelFunc
}

// New returns a server, which must be closed before the store is.
func New(store *storage.Store, config Config) (*Server, error) {
	keys, err := parseKeys(config.APIKeys)
	if err != nil {
		return nil, err
	}
	if config.WebhookSecret != "" {
		if _, err := webhooksig.ParseSecret(config.WebhookSecret); err != nil {
			return nil, err
		}
	}
	if config.MaxUploadBytes <= 0 || config.MaxRenderPixels <= 0 || config.SignedURLLifetime <= 0 || config.ClientTimeout <= 0 {
		return nil, errors.New("the limits on uploads and renders, the signed URLs' lifetime and the client timeout must be above 0")
	}
	if config.PublicURL, err = job.CleanPublicURL(config.PublicURL); err != nil {
		return nil, err
	}
	public, _ := url.Parse(config.PublicURL) // it was just written from a URL
	s := &Server{config: config, public: public, store: (*jobstore.Store)(store), keys: keys,
		checking: newBudget(checkingBytes), documents: newBudget(checkingBytes), drawing: newBudget(config.MaxRenderPixels)}
	s.closed, s.close = context.WithCancel(context.Background())
	s.feeds = newFeeds(s.closed, s.store)
	s.router = s.routes()
	return s, nil
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.router.ServeHTTP(w, r) }

// Drain makes /readyz say that the process is shutting down.
func (s *Server) Drain() { s.draining.Store(true) }

// Close ends the event streams, and answers the requests that wait for a job with its present
// state. Without it [http.Server.Shutdown] would wait for them.
func (s *Server) Close() {
	s.Drain()
	s.close()
}

func (s *Server) routes() http.Handler {
	r := chi.NewRouter()
	r.Use(s.stripPrefix(r), s.observe, s.limitSlowClients)
	if len(s.config.CORSOrigins) > 0 {
		r.Use(cors.Handler(cors.Options{
			AllowOriginFunc: func(_ *http.Request, origin string) bool { return s.allowsOrigin(origin) },
			AllowedMethods:  []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodDelete},
			AllowedHeaders:  []string{"*"}, // tracing and HTTP libraries add their own
			ExposedHeaders: []string{"Location", "Retry-After", "ETag", "Content-Disposition", "Content-Location",
				"Preference-Applied", "Idempotent-Replayed", "X-Request-Id"},
			MaxAge: 600,
		}))
	}
	r.Use(middleware.GetHead)
	r.NotFound(s.handle(func(http.ResponseWriter, *http.Request) error {
		return refuse(http.StatusNotFound, "not_found", "there is no such route; /openapi.yaml lists them")
	}))
	r.MethodNotAllowed(s.handle(func(w http.ResponseWriter, request *http.Request) error {
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
			if r.Match(chi.NewRouteContext(), method, request.URL.Path) {
				w.Header().Add("Allow", method)
			}
		}
		return refuse(http.StatusMethodNotAllowed, "method_not_allowed", "this route does not take that method")
	}))

	for _, route := range []string{"/", "/reference", "/playground/*"} {
		r.Get(route, playground.Handler())
	}
	r.Get("/healthz", jobstore.Liveness)
	r.Get("/readyz", s.store.Readiness(s.draining.Load))
	r.Get("/metrics", s.store.Metrics.Handler().ServeHTTP)
	r.Get("/openapi.yaml", serveConstant("application/yaml", s.specification()))
	r.Get("/curves.schema.json", serveConstant("application/schema+json", solver.DocumentSchema()))

	r.Post("/v1/jobs", s.forOwner(s.submit))
	r.Post("/v1/convert", s.forOwner(s.convert))
	r.Post("/v1/render", s.forOwner(s.render))
	r.Get("/v1/jobs", s.forOwner(s.list))
	r.Get("/v1/webhook-secret", s.forOwner(s.showWebhookSecret))
	r.Get("/v1/jobs/{id}", s.forJob(s.show))
	r.Delete("/v1/jobs/{id}", s.forJob(s.remove))
	r.Post("/v1/jobs/{id}/cancel", s.forJob(s.cancel))
	r.Get("/v1/jobs/{id}/events", s.forJob(s.events))
	r.Get("/v1/jobs/{id}/input", s.forJob(s.input))
	for _, name := range []string{job.ResultSVG, job.ResultPDF, job.CurvesJSON, job.ErrorPNG, job.CurvesSVG, job.CurvesXML, job.RenderPNG} {
		r.Get("/v1/jobs/{id}/"+name, s.forJob(s.result(name)))
	}
	return r
}

// stripPrefix lets a proxy pass the public URL's prefix on, or take it off.
func (s *Server) stripPrefix(routes chi.Routes) func(http.Handler) http.Handler {
	isRoute := func(path string) bool {
		return routes.Match(chi.NewRouteContext(), http.MethodGet, path) || routes.Match(chi.NewRouteContext(), http.MethodPost, path)
	}
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			rest, prefixed := strings.CutPrefix(r.URL.Path, s.public.Path)
			switch {
			case s.public.Path == "" || !prefixed:
				next.ServeHTTP(w, r)
			case rest == "": // the playground's addresses are relative
				http.Redirect(w, r, s.config.PublicURL+"/", http.StatusTemporaryRedirect)
			case isRoute(rest):
				http.StripPrefix(s.public.Path, next).ServeHTTP(w, r)
			default:
				next.ServeHTTP(w, r)
			}
		})
	}
}

// specification returns openapi.yaml, with the public URL as its server.
func (s *Server) specification() []byte {
	if s.config.PublicURL == "" {
		return []byte(diffcurve.OpenAPI())
	}
	return []byte(strings.Replace(diffcurve.OpenAPI(), "- url: /\n", "- url: "+strconv.Quote(s.config.PublicURL)+"\n", 1))
}

// budget bounds the work that requests do at once, by its size and by the number of CPUs.
type budget struct {
	total, least int64
	free         *semaphore.Weighted
}

func newBudget(total int64) budget {
	return budget{total, cmp.Or(total/int64(2*runtime.GOMAXPROCS(0)), 1), semaphore.NewWeighted(total)}
}

// take waits its turn for a share. Work larger than the whole budget runs alone.
func (b budget) take(ctx context.Context, size int64, patience time.Duration) (release func(), err error) {
	size = min(max(size, b.least), b.total)
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	if b.free.Acquire(ctx, size) != nil {
		return nil, refuse(http.StatusServiceUnavailable, "busy", "too many requests like this one are under way").retryAfter(5 * time.Second)
	}
	return func() { b.free.Release(size) }, nil
}

package main

import (
	"flag"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/diffcurve/diffcurve/api"
	"github.com/diffcurve/diffcurve/internal/job"
	"github.com/diffcurve/diffcurve/storage"
	"github.com/diffcurve/diffcurve/worker"
)

// settings holds what serve and worker are told, by flag or by environment variable.
type settings struct {
	listen   string
	noWorker bool
	logJSON  bool
	logLevel slog.Level
	storage  storage.Config
	worker   worker.Config
	api      api.Config
}

// flags returns the flags of "serve" or "worker". Each writes to s, which gets its defaults.
func (s *settings) flags(command string) *flag.FlagSet {
	*s = settings{logJSON: true, api: api.DefaultConfig(), worker: worker.Config{MaxJobTime: 15 * time.Minute, DrainTimeout: 25 * time.Second},
		storage: storage.Config{OrphanGrace: 7 * 24 * time.Hour}}
	f := flag.NewFlagSet(command, flag.ContinueOnError)
	f.StringVar(&s.listen, "listen", "127.0.0.1:8080", "Listen on `HOST:PORT`.")
	f.StringVar(&s.storage.Redis, "redis", "", "The `URL` of Redis. Without it, serve runs an embedded queue.")
	f.StringVar(&s.storage.Files, "storage", "diffcurve-data", "Keep files in `DIR` or in s3://BUCKET/PREFIX.")
	f.StringVar(&s.storage.CAFile, "ca-file", "", "Also trust the certificate authorities in this PEM `FILE`, for Redis and S3.")
	f.Var(span{&s.storage.OrphanGrace}, "orphan-grace", "Remove the files of a job that Redis has not known for this `DURATION`. 0 keeps them.")
	f.Func("public-url", "Users reach the service at this `URL`, with any path prefix. Links begin with it.", func(text string) (err error) {
		s.api.PublicURL, err = job.CleanPublicURL(text)
		s.worker.PublicURL = s.api.PublicURL
		return err
	})
	f.Var(logFormat{&s.logJSON}, "log-format", "Write the log in this `FORMAT`: json or text.")
	f.TextVar(&s.logLevel, "log-level", slog.LevelInfo, "Log from this `LEVEL` up: debug, info, warn or error.")

	f.Var(count[int]{&s.worker.Concurrency, 1}, "concurrency", "Run `N` jobs at once. 0 is the number of CPUs.")
	f.Var(count[int64]{&s.worker.MemoryBytes, 1 << 20}, "memory-mb", "Run only as many jobs as fit in `N` MB. 0 is the container's limit.")
	f.Var(span{&s.worker.MaxJobTime}, "max-job-time", "Cap every job's time_limit at this `DURATION`. 0 is no cap.")
	f.Var(span{&s.worker.DrainTimeout}, "drain-timeout", "At shutdown, give running jobs this `DURATION` to end.")
	f.BoolVar(&s.worker.AllowPrivateWebhooks, "allow-private-webhooks", false, "Let webhooks go to loopback, private and link-local addresses.")
	if command == "worker" {
		return f
	}

	f.BoolVar(&s.noWorker, "no-worker", false, "Run the API alone.")
	f.Var(list{&s.api.APIKeys}, "api-keys", "Require one of these `KEYS`, each KEY or NAME:KEY, with commas between.")
	f.BoolVar(&s.api.AllowAnonymous, "allow-anonymous", false, "Serve beyond loopback although there are no keys.")
	f.Var(list{&s.api.CORSOrigins}, "cors-origins", "Let pages of these `ORIGINS` call the API, with commas between. * is any.")
	f.Var(count[int]{&s.api.RateLimit, 1}, "rate-limit", "Let each key submit `N` jobs a minute. 0 is no limit.")
	f.Var(count[int]{&s.api.MaxQueued, 1}, "max-queued", "Refuse submissions while `N` jobs wait. 0 is no limit.")
	f.Var(count[int64]{&s.api.MaxUploadBytes, 1 << 20}, "max-upload-mb", "Refuse a job whose files are larger than `N` MB together.")
	f.Var(count[int64]{&s.api.MaxRenderPixels, 1e6}, "max-render-megapixels", "Draw a PNG with at most `N` million pixels.")
	f.Var(span{&s.api.Retention}, "retention", "Remove a job this `DURATION` after its end. 0 keeps it.")
	f.Var(span{&s.api.SignedURLLifetime}, "signed-url-lifetime", "Let a job's links work without a key for this `DURATION`.")
	f.Var(span{&s.api.ClientTimeout}, "client-timeout", "Drop a client that stalls for this `DURATION`.")
	f.StringVar(&s.api.WebhookSecret, "webhook-secret", "", "Sign all webhooks with this `SECRET`, whsec_ and base64. Without it each key gets its own.")
	return f
}

func variableOf(flagName string) string {
	return "DIFFCURVE_" + strings.ToUpper(strings.ReplaceAll(flagName, "-", "_"))
}

// readSettings takes the defaults, then the environment, then the flags.
func readSettings(command string, args []string, stdout io.Writer) (*settings, error) {
	s := new(settings)
	flags := s.flags(command)
	operands, err := parseFlags(flags, "[FLAGS]\n\nEach flag is also an environment variable: --log-level is DIFFCURVE_LOG_LEVEL.", args, stdout)
	if err != nil {
		return nil, err
	}
	if len(operands) > 0 {
		return nil, usagef("%s takes only flags, not %q", command, operands[0])
	}
	given := map[string]bool{}
	flags.Visit(func(f *flag.Flag) { given[f.Name] = true })
	flags.VisitAll(func(f *flag.Flag) {
		if value := os.Getenv(variableOf(f.Name)); value != "" && !given[f.Name] && err == nil {
			if err = f.Value.Set(value); err != nil {
				err = usagef("%s: %v", variableOf(f.Name), err)
			}
		}
	})
	// A variable that came out empty in a script must not leave the service open.
	if err == nil && given["api-keys"] && len(s.api.APIKeys) == 0 {
		err = usagef("--api-keys was given with no key")
	}
	return s, err
}

func (s *settings) logger(w io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: s.logLevel}
	if s.logJSON {
		return slog.New(slog.NewJSONHandler(w, options))
	}
	return slog.New(slog.NewTextHandler(w, options))
}

// count is a flag for a number that is not negative, in some unit.
type count[T int | int64] struct {
	value *T
	unit  T
}

func (c count[T]) String() string {
	if c.value == nil {
		return ""
	}
	return fmt.Sprint(*c.value / c.unit)
}

func (c count[T]) Set(text string) error {
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return fmt.Errorf("%q is not a whole number, from 0 up", text)
	}
	*c.value = T(n) * c.unit
	return nil
}

// span is a flag for a duration that is not negative. It also takes days, as in 7d.
type span struct{ value *time.Duration }

func (s span) String() string {
	if s.value == nil {
		return ""
	}
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(s.value.String())
}

func (s span) Set(text string) error {
	d, err := time.ParseDuration(text)
	if number, inDays := strings.CutSuffix(text, "d"); inDays {
		d, err = time.ParseDuration(number + "h")
		d *= 24
	}
	if err != nil || d < 0 {
		return fmt.Errorf("%q is not a duration such as 90s, 15m, 24h or 7d", text)
	}
	*s.value = d
	return nil
}

// list is a flag for words with commas or spaces between them. It may be given several times.
type list struct{ values *[]string }

func (list) String() string { return "" }

func (l list) Set(text string) error {
	*l.values = append(*l.values, strings.Fields(strings.ReplaceAll(text, ",", " "))...)
	return nil
}

type logFormat struct{ json *bool }

func (f logFormat) String() string {
	if f.json != nil && *f.json {
		return "json"
	}
	return "text"
}

func (f logFormat) Set(text string) error {
	if text != "json" && text != "text" {
		return fmt.Errorf("%q is neither json nor text", text)
	}
	*f.json = text == "json"
	return nil
}

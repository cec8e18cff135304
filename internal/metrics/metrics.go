// Package metrics defines every Prometheus metric of the service. No label takes its value from
// a client.
package metrics

import (
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

// Set holds the metrics of one process.
type Set struct {
	Registry *prometheus.Registry

	Submitted    prometheus.Counter
	Refused      *prometheus.CounterVec // reason
	Ended        *prometheus.CounterVec // outcome
	Failures     *prometheus.CounterVec // code
	Retries      *prometheus.CounterVec // reason
	WaitSeconds  prometheus.Histogram
	RunSeconds   prometheus.Histogram
	StageSeconds *prometheus.HistogramVec // stage
	RMSE         prometheus.Histogram
	Slots, Busy  prometheus.Gauge
	Webhooks     *prometheus.CounterVec   // outcome
	Requests     *prometheus.CounterVec   // method, route, code
	HTTPSeconds  *prometheus.HistogramVec // method, route
	Streams      prometheus.Gauge
}

// The gauges that are read from the store at each scrape.
var (
	QueueDepth = prometheus.NewDesc("diffcurve_queue_depth", "Jobs waiting, in the whole service.", nil, nil)
	OldestWait = prometheus.NewDesc("diffcurve_queue_oldest_wait_seconds", "How long the oldest waiting job has waited.", nil, nil)
	Running    = prometheus.NewDesc("diffcurve_jobs_running", "Jobs running, in the whole service.", nil, nil)
	Up         = prometheus.NewDesc("diffcurve_dependency_up", "Whether Redis or storage takes writes.", []string{"dependency"}, nil)
)

// New returns a set in a registry of its own.
func New() *Set {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	// A counter's series start at 0, so that rate() sees the first event.
	counter := func(name, help, label string, values ...string) *prometheus.CounterVec {
		c := add.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, []string{label})
		for _, v := range values {
			c.WithLabelValues(v)
		}
		return c
	}
	gauge := func(name, help string) prometheus.Gauge {
		return add.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	timing := func(name, help string) prometheus.HistogramOpts {
		return prometheus.HistogramOpts{Name: name, Help: help,
			Buckets: []float64{.005, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30, 60, 300, 1800}}
	}
	return &Set{
		Registry:  registry,
		Submitted: add.NewCounter(prometheus.CounterOpts{Name: "diffcurve_jobs_submitted_total", Help: "Jobs accepted."}),
		Refused: counter("diffcurve_jobs_refused_total", "Submissions turned away through no fault of their own.",
			"reason", "rate_limited", "queue_full", "unavailable"),
		Ended: counter("diffcurve_jobs_total", "Jobs ended.", "outcome", "succeeded", "failed", "canceled"),
		Failures: counter("diffcurve_job_failures_total", "Failed jobs, by the code of their error.",
			"code", "invalid", "unsupported", "too_large", "crashed", "timeout", "internal"),
		Retries:      counter("diffcurve_job_retries_total", "Jobs put back in the queue.", "reason", "crash", "shutdown"),
		WaitSeconds:  add.NewHistogram(timing("diffcurve_job_wait_seconds", "Time in the queue before an attempt.")),
		RunSeconds:   add.NewHistogram(timing("diffcurve_job_run_seconds", "Time from the start of the last attempt to success.")),
		StageSeconds: add.NewHistogramVec(timing("diffcurve_job_stage_seconds", "Time that an attempt spent in each stage."), []string{"stage"}),
		RMSE: add.NewHistogram(prometheus.HistogramOpts{Name: "diffcurve_job_rmse", Help: "Final error of succeeded jobs.",
			Buckets: []float64{.001, .0025, .005, .01, .015, .02, .03, .05, .1, .2}}),
		Slots: gauge("diffcurve_worker_slots", "Jobs that this process runs at once."),
		Busy:  gauge("diffcurve_workers_busy", "Jobs that this process is running."),
		Webhooks: counter("diffcurve_webhook_deliveries_total", "Tries to deliver a webhook.",
			"outcome", "delivered", "retried", "failed"),
		Requests: add.NewCounterVec(prometheus.CounterOpts{Name: "diffcurve_http_requests_total", Help: "HTTP requests answered."},
			[]string{"method", "route", "code"}),
		HTTPSeconds: add.NewHistogramVec(timing("diffcurve_http_request_seconds", "Time to answer, without waiting for a job."),
			[]string{"method", "route"}),
		Streams: gauge("diffcurve_event_streams", "Event streams open."),
	}
}

// Handler serves the metrics to Prometheus.
func (s *Set) Handler() http.Handler { return promhttp.HandlerFor(s.Registry, promhttp.HandlerOpts{}) }

# Every process reports the queue's gauges for the whole service, hence max() and not sum().
groups:
  - name: diffcurve
    rules:
      - alert: DiffcurveDown
        expr: absent(diffcurve_dependency_up)
        for: 2m
        labels: {severity: critical}
        annotations: {summary: No diffcurve process can be scraped.}
      - alert: DiffcurveDependencyDown
        expr: min by (dependency) (diffcurve_dependency_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.dependency }} is down or full; /readyz says why."}
      - alert: DiffcurveNoWorkers
        expr: max(diffcurve_queue_depth) > 0 unless sum(diffcurve_worker_slots) > 0
        for: 2m
        labels: {severity: critical}
        annotations: {summary: Jobs are waiting and no worker is up.}
      - alert: DiffcurveQueueSlow
        expr: max(diffcurve_queue_oldest_wait_seconds) > 300
        for: 5m
        labels: {severity: warning}
        annotations: {summary: A job has waited for over five minutes; add workers.}
      - alert: DiffcurveQueueFull
        expr: sum(rate(diffcurve_jobs_refused_total{reason="queue_full"}[5m])) > 0
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Submissions are being refused because the queue is full.}
      - alert: DiffcurveJobsFailing
        expr: |
          sum(rate(diffcurve_job_failures_total{code=~"internal|crashed|timeout"}[10m]))
            / sum(rate(diffcurve_jobs_total[10m])) > 0.02
        for: 10m
        labels: {severity: warning}
        annotations: {summary: Over 2% of jobs fail through no fault of their input.}
      - alert: DiffcurveWorkersDying
        expr: sum(increase(diffcurve_job_retries_total{reason="crash"}[15m])) > 3
        labels: {severity: warning}
        annotations: {summary: Workers keep dying with jobs in hand; look for memory kills.}
      - alert: DiffcurveHTTPErrors
        expr: |
          sum(rate(diffcurve_http_requests_total{code=~"5..", route!="/readyz"}[5m]))
            / sum(rate(diffcurve_http_requests_total{route=~"/v1/.*"}[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations: {summary: Over 5% of requests get a server error.}
      - alert: DiffcurveWebhooksFailing
        expr: sum(increase(diffcurve_webhook_deliveries_total{outcome="failed"}[1h])) > 10
        labels: {severity: info}
        annotations: {summary: Webhooks are being given up on.}

# promtool test rules deploy/prometheus/rules_test.yml
rule_files: [rules.yml]
tests:
  - name: an API with a queue and no workers
    interval: 1m
    input_series:
      - {series: 'diffcurve_queue_depth{instance="api"}', values: 4x20}
      - {series: 'diffcurve_worker_slots{instance="api"}', values: 0x20}
      - {series: 'diffcurve_worker_slots{instance="worker"}', values: _x9 2x10}
    alert_rule_test:
      - eval_time: 5m
        alertname: DiffcurveNoWorkers
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations: {summary: Jobs are waiting and no worker is up.}
      - {eval_time: 15m, alertname: DiffcurveNoWorkers, exp_alerts: []}
  - name: storage is full for one process
    interval: 1m
    input_series:
      - {series: 'diffcurve_dependency_up{instance="a", dependency="storage"}', values: 0x5}
      - {series: 'diffcurve_dependency_up{instance="b", dependency="storage"}', values: 1x5}
      - {series: 'diffcurve_dependency_up{instance="a", dependency="redis"}', values: 1x5}
    alert_rule_test:
      - eval_time: 3m
        alertname: DiffcurveDependencyDown
        exp_alerts:
          - exp_labels: {severity: critical, dependency: storage}
            exp_annotations: {summary: storage is down or full; /readyz says why.}
      - {eval_time: 3m, alertname: DiffcurveDown, exp_alerts: []}
  - name: bad uploads alone raise no alert, and our own faults do
    interval: 1m
    input_series:
      - {series: 'diffcurve_jobs_total{outcome="failed"}', values: 0+10x60}
      - {series: 'diffcurve_job_failures_total{code="invalid"}', values: 0+9x60}
      - {series: 'diffcurve_job_failures_total{code="internal"}', values: 0x29 1+1x30}
    alert_rule_test:
      - {eval_time: 25m, alertname: DiffcurveJobsFailing, exp_alerts: []}
      - eval_time: 55m
        alertname: DiffcurveJobsFailing
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations: {summary: Over 2% of jobs fail through no fault of their input.}

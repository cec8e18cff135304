# Needs KEDA. It adds a worker for every four jobs that wait or run. Counting those that run keeps
# busy workers from being removed the moment that the queue is empty.
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: diffcurve-worker
spec:
  scaleTargetRef: {name: diffcurve-worker}
  minReplicaCount: 1
  maxReplicaCount: 20
  triggers:
    - type: prometheus
      metadata:
        serverAddress: http://prometheus.monitoring:9090
        query: max(diffcurve_queue_depth) + max(diffcurve_jobs_running)
        threshold: "4"
        # The gauges vanish while Redis or the scrape is down. KEDA would read that as 0, and scale down.
        ignoreNullValues: "false"

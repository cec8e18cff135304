apiVersion: v1
kind: ConfigMap
metadata:
  name: diffcurve
data:
  DIFFCURVE_STORAGE: s3://my-bucket/diffcurve?region=us-east-1
  DIFFCURVE_RATE_LIMIT: "600"
  DIFFCURVE_DRAIN_TIMEOUT: 60s

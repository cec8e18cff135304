apiVersion: apps/v1
kind: Deployment
metadata:
  name: diffcurve-worker
spec:
  selector:
    matchLabels: {app: diffcurve, role: worker}
  template:
    metadata:
      labels: {app: diffcurve, role: worker}
      annotations: {prometheus.io/scrape: "true", prometheus.io/port: "8080"}
    spec:
      terminationGracePeriodSeconds: 75 # longer than DIFFCURVE_DRAIN_TIMEOUT
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        fsGroup: 65532
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: diffcurve
          args: [worker]
          envFrom:
            - configMapRef: {name: diffcurve}
            - secretRef: {name: diffcurve}
          ports:
            - {name: http, containerPort: 8080}
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            timeoutSeconds: 5
            periodSeconds: 5
          resources: # the worker sizes itself to these limits
            requests: {cpu: "2", memory: 3Gi}
            limits: {cpu: "2", memory: 3Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}

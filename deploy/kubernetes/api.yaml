apiVersion: apps/v1
kind: Deployment
metadata:
  name: diffcurve-api
spec:
  replicas: 2
  selector:
    matchLabels: {app: diffcurve, role: api}
  template:
    metadata:
      labels: {app: diffcurve, role: api}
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
        - name: api
          image: diffcurve
          args: [serve, --no-worker]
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
          resources:
            requests: {cpu: 500m, memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          lifecycle:
            preStop:
              sleep: {seconds: 5} # until the Service has stopped sending requests
          volumeMounts:
            - {name: spool, mountPath: /tmp}
      volumes:
        - name: spool # uploads that are still arriving
          emptyDir: {sizeLimit: 8Gi}
---
apiVersion: v1
kind: Service
metadata:
  name: diffcurve
spec:
  selector: {app: diffcurve, role: api}
  ports:
    - {name: http, port: 80, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: diffcurve-api
spec:
  maxUnavailable: 1
  selector:
    matchLabels: {app: diffcurve, role: api}

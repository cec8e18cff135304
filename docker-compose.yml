# The whole service on one machine: docker compose up --build
# API http://localhost:8080, Prometheus http://localhost:9090, Grafana http://localhost:3000.
# Every port is published on loopback only. Set DIFFCURVE_API_KEYS before you publish one further.
x-diffcurve: &diffcurve
  build:
    context: .
    dockerfile: deploy/Dockerfile
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  volumes: ["files:/data"]
  stop_grace_period: 40s # longer than the drain timeout
  depends_on:
    redis: {condition: service_healthy}

x-settings: &settings
  DIFFCURVE_REDIS: redis://:${REDIS_PASSWORD:-diffcurve}@redis:6379
  DIFFCURVE_STORAGE: /data

services:
  api:
    <<: *diffcurve
    command: [serve, --no-worker]
    environment:
      <<: *settings
      DIFFCURVE_API_KEYS: ${DIFFCURVE_API_KEYS:-}
      DIFFCURVE_ALLOW_ANONYMOUS: "true" # has no effect once there are keys
    ports: ["127.0.0.1:8080:8080"]
    deploy:
      resources:
        limits: {memory: 2G}

  worker:
    <<: *diffcurve
    command: [worker]
    environment: *settings
    deploy:
      replicas: 2
      resources:
        limits: {cpus: "2", memory: 3G}

  redis:
    image: redis:7-alpine
    command: [redis-server, --appendonly, "yes", --appendfsync, always, --maxmemory, 512mb,
      --maxmemory-policy, noeviction, --requirepass, "${REDIS_PASSWORD:-diffcurve}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:-diffcurve}
    healthcheck:
      test: [CMD-SHELL, redis-cli ping | grep -q PONG]
      interval: 2s
      retries: 30
    restart: unless-stopped
    volumes: ["redis:/data"]

  prometheus:
    image: prom/prometheus:v2.53.0
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - prometheus:/prometheus

  grafana:
    image: grafana/grafana:11.1.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/diffcurve/dashboard.json
    ports: ["127.0.0.1:3000:3000"]
    restart: unless-stopped
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/diffcurve.yml:ro
      - ./deploy/grafana/provider.yml:/etc/grafana/provisioning/dashboards/diffcurve.yml:ro
      - ./deploy/grafana/dashboard.json:/etc/diffcurve/dashboard.json:ro

volumes:
  files:
  redis:
  prometheus:

# For docker-compose.yml. Each replica of a service is one address under the service's name.
global:
  scrape_interval: 10s
  evaluation_interval: 10s
rule_files: [rules.yml]
scrape_configs:
  - job_name: diffcurve-api
    dns_sd_configs: [{names: [api], type: A, port: 8080}]
  - job_name: diffcurve-worker
    dns_sd_configs: [{names: [worker], type: A, port: 8080}]

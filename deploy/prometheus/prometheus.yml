global:
  scrape_interval: 10s
  evaluation_interval: 10s

rule_files:
  - alerts.yml

scrape_configs:
  - job_name: web
    static_configs:
      - targets: ["web:9000"]
  - job_name: intake
    static_configs:
      - targets: ["intake-1:9000", "intake-2:9000"]
  - job_name: validator
    static_configs:
      - targets: ["validator-1:9000", "validator-2:9000"]
  - job_name: ledger
    static_configs:
      - targets: ["ledger:9000"]
  - job_name: filings
    static_configs:
      - targets: ["filings:9000"]
  - job_name: relay
    static_configs:
      - targets: ["relay:9000"]

# Each alert has a section in docs/runbook.md, and a case in alerts.test.yml.
groups:
  - name: ventanilla
    rules:
      - alert: ServiceDown
        expr: max by (job) (up{job=~"web|intake|validator|ledger|filings|relay"}) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No {{ $labels.job }} process answers.
          runbook: docs/runbook.md#servicedown

      - alert: ReplicaDown
        expr: >-
          up{job=~"web|intake|validator|ledger|filings|relay"} == 0 and on (job) max by (job) (up) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer, though another {{ $labels.job }} does."
          runbook: docs/runbook.md#replicadown

      - alert: DatabaseUnreachable
        expr: max(ventanilla_probe_success{probe="database"}) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: PostgreSQL does not answer, so nothing can be filed.
          runbook: docs/runbook.md#databaseunreachable

      - alert: KafkaUnreachable
        expr: max(ventanilla_probe_success{probe="lag"}) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: Kafka does not answer the relay. Files get receipts, but no verdicts.
          runbook: docs/runbook.md#kafkaunreachable

      - alert: FilesTurnedAway
        expr: >-
          sum(increase(ventanilla_refusals_total{code=~"unavailable|internal-error"}[5m])) > 0
          or sum(increase(ventanilla_http_failures_total{code=~"unavailable|internal-error"}[5m])) > 0
        labels: {severity: critical}
        annotations:
          summary: Senders are being told to retry, through no fault of theirs.
          runbook: docs/runbook.md#filesturnedaway

      - alert: OutboxStuck
        expr: max(ventanilla_outbox_age_seconds) > 30
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: Events are not leaving the outbox.
          runbook: docs/runbook.md#outboxstuck

      - alert: ConsumerBehind
        expr: max by (consumer) (ventanilla_consumer_lag) > 100
        for: 3m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.consumer }} consumer is falling behind.
          runbook: docs/runbook.md#consumerbehind

      - alert: OfferUndecided
        expr: max(ventanilla_undecided_age_seconds{kind="offer"}) > 60
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: An offer has a receipt and no verdict.
          runbook: docs/runbook.md#offerundecided

      - alert: FilingUndecided
        expr: max(ventanilla_undecided_age_seconds{kind="filing"}) > 1800
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: A filing has had no verdict for half an hour.
          runbook: docs/runbook.md#filingundecided

      - alert: VerdictsSlow
        expr: >-
          histogram_quantile(0.99,
            sum by (le) (rate(ventanilla_verdict_latency_seconds_bucket{kind="offer"}[5m]))) > 5
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: More than one offer in a hundred waits over 5 s for its verdict.
          runbook: docs/runbook.md#verdictsslow

      - alert: EventParked
        expr: max(ventanilla_parked_events) > 0
        labels: {severity: critical}
        annotations:
          summary: An event is parked, and waits for the operator.
          runbook: docs/runbook.md#eventparked

      - alert: DayNotSealed
        expr: max(ventanilla_unsealed_age_seconds) > 60
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A gate has closed, and dispatch does not have its day.
          runbook: docs/runbook.md#daynotsealed

      - alert: CertificateExpiring
        expr: >-
          min by (certificate) (ventanilla_certificate_expiry_timestamp_seconds) - time() < 30 * 86400
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.certificate }} certificate has under 30 days left.
          runbook: docs/runbook.md#certificateexpiring

      - alert: CredentialsExpiring
        expr: min(ventanilla_credentials_expiry_timestamp_seconds) - time() < 14 * 86400
        labels: {severity: warning}
        annotations:
          summary: An account's credentials have under 14 days left, or have run out.
          runbook: docs/runbook.md#credentialsexpiring

      - alert: DiskNearReserve
        expr: min by (disk) (ventanilla_disk_spare_bytes) < 1024 ^ 3
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: The {{ $labels.disk }} disk has under 1 GiB beyond the reserve for offers.
          runbook: docs/runbook.md#disknearreserve

      - alert: QuotaNearlyUsed
        expr: max(ventanilla_quota_used_ratio) > 0.9
        labels: {severity: warning}
        annotations:
          summary: A sender has used over 90% of its storage quota.
          runbook: docs/runbook.md#quotanearlyused

      - alert: ScratchFull
        expr: sum by (job) (increase(ventanilla_scratch_full_total[5m])) > 0
        labels: {severity: warning}
        annotations:
          summary: The scratch folder of {{ $labels.job }} has no room for a table.
          runbook: docs/runbook.md#scratchfull

      - alert: LogLinesLost
        expr: sum by (job) (increase(ventanilla_log_lines_lost_total[5m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.job }} cannot write its log."
          runbook: docs/runbook.md#loglineslost

      - alert: PortCrowded
        expr: >-
          sum by (job) (increase(ventanilla_connections_dropped_total{cause="crowded"}[5m])) > 100
        labels: {severity: warning}
        annotations:
          summary: Connections that show no credentials are crowding {{ $labels.job }}.
          runbook: docs/runbook.md#portcrowded

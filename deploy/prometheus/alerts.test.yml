# promtool test rules alerts.test.yml
# Each alert fires in its first case, and not in the healthy one after it.
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - interval: 1m
    input_series:
      - {series: 'up{job="intake", instance="a"}', values: 0+0x30}
      - {series: 'up{job="intake", instance="b"}', values: 0+0x30}
    alert_rule_test:
      - alertname: ServiceDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, job: intake}
            exp_annotations:
              summary: No intake process answers.
              runbook: docs/runbook.md#servicedown
  - interval: 1m
    input_series:
      - {series: 'up{job="intake", instance="a"}', values: 0+0x30}
      - {series: 'up{job="intake", instance="b"}', values: 1+0x30}
    alert_rule_test:
      - {alertname: ServiceDown, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'up{job="intake", instance="a"}', values: 0+0x30}
      - {series: 'up{job="intake", instance="b"}', values: 1+0x30}
    alert_rule_test:
      - alertname: ReplicaDown
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: intake, instance: a}
            exp_annotations:
              summary: a does not answer, though another intake does.
              runbook: docs/runbook.md#replicadown
  - interval: 1m
    input_series:
      - {series: 'up{job="intake", instance="a"}', values: 1+0x30}
      - {series: 'up{job="intake", instance="b"}', values: 1+0x30}
    alert_rule_test:
      - {alertname: ReplicaDown, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_probe_success{probe="database"}', values: 0+0x30}
    alert_rule_test:
      - alertname: DatabaseUnreachable
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: PostgreSQL does not answer, so nothing can be filed.
              runbook: docs/runbook.md#databaseunreachable
  - interval: 1m
    input_series:
      - {series: 'ventanilla_probe_success{probe="database"}', values: 1+0x30}
    alert_rule_test:
      - {alertname: DatabaseUnreachable, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_probe_success{probe="lag"}', values: 0+0x30}
    alert_rule_test:
      - alertname: KafkaUnreachable
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Kafka does not answer the relay. Files get receipts, but no verdicts.
              runbook: docs/runbook.md#kafkaunreachable
  - interval: 1m
    input_series:
      - {series: 'ventanilla_probe_success{probe="lag"}', values: 1+0x30}
    alert_rule_test:
      - {alertname: KafkaUnreachable, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_refusals_total{code="unavailable"}', values: 0+1x30}
      - {series: 'ventanilla_refusals_total{code="too-many-files"}', values: 0+9x30}
    alert_rule_test:
      - alertname: FilesTurnedAway
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Senders are being told to retry, through no fault of theirs.
              runbook: docs/runbook.md#filesturnedaway
  - interval: 1m
    input_series:
      - {series: 'ventanilla_refusals_total{code="unavailable"}', values: 3+0x30}
      - {series: 'ventanilla_refusals_total{code="too-many-files"}', values: 0+9x30}
    alert_rule_test:
      - {alertname: FilesTurnedAway, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_outbox_age_seconds', values: 0+60x30}
    alert_rule_test:
      - alertname: OutboxStuck
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: Events are not leaving the outbox.
              runbook: docs/runbook.md#outboxstuck
  - interval: 1m
    input_series:
      - {series: 'ventanilla_outbox_age_seconds', values: 1+0x30}
    alert_rule_test:
      - {alertname: OutboxStuck, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_consumer_lag{consumer="ledger"}', values: 0+50x30}
    alert_rule_test:
      - alertname: ConsumerBehind
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, consumer: ledger}
            exp_annotations:
              summary: The ledger consumer is falling behind.
              runbook: docs/runbook.md#consumerbehind
  - interval: 1m
    input_series:
      - {series: 'ventanilla_consumer_lag{consumer="ledger"}', values: 3+0x30}
    alert_rule_test:
      - {alertname: ConsumerBehind, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_undecided_age_seconds{kind="offer"}', values: 0+60x30}
      - {series: 'ventanilla_undecided_age_seconds{kind="filing"}', values: 600+0x30}
    alert_rule_test:
      - alertname: OfferUndecided
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: An offer has a receipt and no verdict.
              runbook: docs/runbook.md#offerundecided
  - interval: 1m
    input_series:
      - {series: 'ventanilla_undecided_age_seconds{kind="offer"}', values: 2+0x30}
      - {series: 'ventanilla_undecided_age_seconds{kind="filing"}', values: 600+0x30}
    alert_rule_test:
      - {alertname: OfferUndecided, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_undecided_age_seconds{kind="filing"}', values: 1800+60x30}
    alert_rule_test:
      - alertname: FilingUndecided
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: A filing has had no verdict for half an hour.
              runbook: docs/runbook.md#filingundecided
  - interval: 1m
    input_series:
      - {series: 'ventanilla_undecided_age_seconds{kind="filing"}', values: 600+0x30}
    alert_rule_test:
      - {alertname: FilingUndecided, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_verdict_latency_seconds_bucket{kind="offer", le="5.0"}', values: 0+90x30}
      - {series: 'ventanilla_verdict_latency_seconds_bucket{kind="offer", le="30.0"}', values: 0+100x30}
      - {series: 'ventanilla_verdict_latency_seconds_bucket{kind="offer", le="+Inf"}', values: 0+100x30}
    alert_rule_test:
      - alertname: VerdictsSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: More than one offer in a hundred waits over 5 s for its verdict.
              runbook: docs/runbook.md#verdictsslow
  - interval: 1m
    input_series:
      - {series: 'ventanilla_verdict_latency_seconds_bucket{kind="offer", le="5.0"}', values: 0+100x30}
      - {series: 'ventanilla_verdict_latency_seconds_bucket{kind="offer", le="30.0"}', values: 0+100x30}
      - {series: 'ventanilla_verdict_latency_seconds_bucket{kind="offer", le="+Inf"}', values: 0+100x30}
    alert_rule_test:
      - {alertname: VerdictsSlow, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_parked_events', values: 1+0x30}
    alert_rule_test:
      - alertname: EventParked
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: An event is parked, and waits for the operator.
              runbook: docs/runbook.md#eventparked
  - interval: 1m
    input_series:
      - {series: 'ventanilla_parked_events', values: 0+0x30}
    alert_rule_test:
      - {alertname: EventParked, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_unsealed_age_seconds', values: 0+60x30}
    alert_rule_test:
      - alertname: DayNotSealed
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: A gate has closed, and dispatch does not have its day.
              runbook: docs/runbook.md#daynotsealed
  - interval: 1m
    input_series:
      - {series: 'ventanilla_unsealed_age_seconds', values: 0+0x30}
    alert_rule_test:
      - {alertname: DayNotSealed, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_certificate_expiry_timestamp_seconds{certificate="server"}', values: 2500000+0x30}
    alert_rule_test:
      - alertname: CertificateExpiring
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, certificate: server}
            exp_annotations:
              summary: The server certificate has under 30 days left.
              runbook: docs/runbook.md#certificateexpiring
  - interval: 1m
    input_series:
      - {series: 'ventanilla_certificate_expiry_timestamp_seconds{certificate="server"}', values: 2700000+0x30}
    alert_rule_test:
      - {alertname: CertificateExpiring, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_credentials_expiry_timestamp_seconds', values: 1100000+0x30}
    alert_rule_test:
      - alertname: CredentialsExpiring
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: An account's credentials have under 14 days left, or have run out.
              runbook: docs/runbook.md#credentialsexpiring
  - interval: 1m
    input_series:
      - {series: 'ventanilla_credentials_expiry_timestamp_seconds', values: 1300000+0x30}
    alert_rule_test:
      - {alertname: CredentialsExpiring, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_disk_spare_bytes{job="web",disk="database"}', values: 5e8+0x30}
      - {series: 'ventanilla_quota_used_ratio{job="web"}', values: 0.95+0x30}
    alert_rule_test:
      - alertname: DiskNearReserve
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, disk: database}
            exp_annotations:
              summary: The database disk has under 1 GiB beyond the reserve for offers.
              runbook: docs/runbook.md#disknearreserve
      - alertname: QuotaNearlyUsed
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: A sender has used over 90% of its storage quota.
              runbook: docs/runbook.md#quotanearlyused
  - interval: 1m
    input_series:
      - {series: 'ventanilla_disk_spare_bytes{job="web",disk="database"}', values: 2e9+0x30}
      - {series: 'ventanilla_quota_used_ratio{job="web"}', values: 0.85+0x30}
    alert_rule_test:
      - {alertname: DiskNearReserve, eval_time: 20m, exp_alerts: []}
      - {alertname: QuotaNearlyUsed, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_scratch_full_total{job="filings"}', values: 0+1x30}
    alert_rule_test:
      - alertname: ScratchFull
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: filings}
            exp_annotations:
              summary: The scratch folder of filings has no room for a table.
              runbook: docs/runbook.md#scratchfull
  - interval: 1m
    input_series:
      - {series: 'ventanilla_scratch_full_total{job="filings"}', values: 4+0x30}
    alert_rule_test:
      - {alertname: ScratchFull, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_log_lines_lost_total{job="web"}', values: 0+1x30}
    alert_rule_test:
      - alertname: LogLinesLost
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: web}
            exp_annotations:
              summary: web cannot write its log.
              runbook: docs/runbook.md#loglineslost
  - interval: 1m
    input_series:
      - {series: 'ventanilla_log_lines_lost_total{job="web"}', values: 4+0x30}
    alert_rule_test:
      - {alertname: LogLinesLost, eval_time: 20m, exp_alerts: []}

  - interval: 1m
    input_series:
      - {series: 'ventanilla_connections_dropped_total{job="intake", cause="crowded"}', values: 0+500x30}
    alert_rule_test:
      - alertname: PortCrowded
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, job: intake}
            exp_annotations:
              summary: Connections that show no credentials are crowding intake.
              runbook: docs/runbook.md#portcrowded
  - interval: 1m
    input_series:
      - {series: 'ventanilla_connections_dropped_total{job="intake", cause="crowded"}', values: 0+1x30}
    alert_rule_test:
      - {alertname: PortCrowded, eval_time: 20m, exp_alerts: []}

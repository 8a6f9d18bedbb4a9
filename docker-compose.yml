# A whole installation on one machine. docs/deployment.md says how to use it.
#
#   ventanilla deploy secrets site --host NAME && ln -s site/compose.env .env
#   docker compose up --detach --build
name: ventanilla

x-container: &container
  user: ${VENTANILLA_USER:?run `ventanilla deploy secrets` first}
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: [no-new-privileges:true]
  restart: unless-stopped
  networks: [core]
  logging: {driver: local}

x-ventanilla: &ventanilla
  <<: *container
  image: ventanilla
  pull_policy: never
  env_file: [{path: "${SITE:-./site}/settings.env", required: false}]

x-service: &service
  <<: *ventanilla
  stop_grace_period: 45s
  depends_on:
    migrate: {condition: service_completed_successfully}
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - from http.client import HTTPConnection as C; c = C("127.0.0.1:9000"); c.request("GET", "/readyz"); exit(c.getresponse().status != 200)
    interval: 5s
    timeout: 10s
    start_period: 2m

x-kafka-client: &kafka-client
  <<: *service
  depends_on:
    migrate: {condition: service_completed_successfully}
    topics: {condition: service_completed_successfully}

x-settings: &settings
  VENTANILLA_HOME: /var/lib/ventanilla
  VENTANILLA_PREPARE: "false"
  VENTANILLA_HOST: ${VENTANILLA_HOST:?}
  VENTANILLA_BIND: 0.0.0.0
  VENTANILLA_HTTP_PORT: ${HTTPS_PORT:-8443}
  VENTANILLA_INTAKE_PORT: ${INTAKE_PORT:-7443}
  VENTANILLA_HEALTH_PORT: "9000"
  VENTANILLA_PROXY: ${EDGE_NETWORK:-172.29.74}.2
  VENTANILLA_DATABASE_URL: postgresql://${DATABASE:-postgres:5432/ventanilla?sslmode=disable}
  PGPASSFILE: /run/secrets/pgpass

x-kafka-settings: &kafka-settings
  VENTANILLA_KAFKA: kafka-1:9092,kafka-2:9092,kafka-3:9092
  VENTANILLA_KAFKA_REPLICAS: ${KAFKA_REPLICAS:-3}
  VENTANILLA_KAFKA_CA: /run/secrets/kafka-ca.pem
  VENTANILLA_KAFKA_CERTIFICATE: /run/secrets/kafka.pem

x-signing-keys: &signing-keys ${SITE:-./site}/keys/signing:/var/lib/ventanilla/keys/signing:ro

# An empty folder beside PostgreSQL's, through which a service sees how full that disk is.
x-disk: &disk ${SITE:-./site}/data/disk:/disk:ro

x-intake: &intake
  <<: *service
  command: [serve, intake]
  environment: {<<: *settings, PGUSER: ventanilla_intake, VENTANILLA_DATABASE_DISK: /disk}
  networks: [core, edge]
  volumes:
    - ${SITE:-./site}/secrets/intake:/run/secrets:ro
    - ${SITE:-./site}/keys/ca.pem:/var/lib/ventanilla/keys/ca.pem:ro
    - ${SITE:-./site}/keys/server.pem:/var/lib/ventanilla/keys/server.pem:ro
    - *signing-keys
    - *disk

x-validator: &validator
  <<: *kafka-client
  command: [serve, validator]
  environment: {<<: [*settings, *kafka-settings], PGUSER: ventanilla_validator}
  volumes: ["${SITE:-./site}/secrets/validator:/run/secrets:ro"]

x-broker: &broker
  <<: *container
  image: apache/kafka:4.2.2
  entrypoint: [sh, /etc/ventanilla/start.sh]
  tmpfs: [/tmp:exec] # Its compression libraries are unpacked there.
  stop_grace_period: 1m
  healthcheck: # A node opens this port once it has joined the others and caught up.
    test: [CMD, bash, -c, "exec 3<>/dev/tcp/127.0.0.1/9092"]
    interval: 5s
    start_period: 5m

x-broker-settings: &broker-settings
  CLUSTER_ID: ${KAFKA_CLUSTER_ID:?}
  JAVA_OPTIONS: ${KAFKA_JAVA_OPTIONS:--Xms1g -Xmx1g}

services:
  proxy:
    <<: *container
    image: haproxy:3.2
    entrypoint: [haproxy, -db, -f, /etc/ventanilla/haproxy.cfg]
    stop_signal: SIGUSR1
    stop_grace_period: 45s
    environment:
      HTTPS_PORT: ${HTTPS_PORT:-8443}
      INTAKE_PORT: ${INTAKE_PORT:-7443}
      OWN_ADDRESS: ${EDGE_NETWORK:-172.29.74}.2
    networks:
      edge: {ipv4_address: "${EDGE_NETWORK:-172.29.74}.2"}
    ports:
      - ${HTTPS_PORT:-8443}:${HTTPS_PORT:-8443}
      - ${INTAKE_PORT:-7443}:${INTAKE_PORT:-7443}
    volumes:
      - ./deploy/haproxy:/etc/ventanilla:ro
      - ${SITE:-./site}/secrets/proxy:/run/secrets:ro
    depends_on: [web, intake-1, intake-2]
    healthcheck:
      test:
        - CMD
        - bash
        - -c
        - exec 3<>/dev/tcp/127.0.0.1/9000 && printf 'GET /healthz HTTP/1.0\r\n\r\n' >&3 && grep -q ' 200 ' <&3
      interval: 5s
      start_period: 2m

  web:
    <<: *service
    command: [serve, web]
    environment:
      <<: *settings
      PGUSER: ventanilla_web
      VENTANILLA_SCRATCH: /scratch
      VENTANILLA_DATABASE_DISK: /disk
    networks: [core, edge]
    volumes:
      - ${SITE:-./site}/secrets/web:/run/secrets:ro
      # The console issues participants their certificates.
      - ${SITE:-./site}/keys/authority.pem:/var/lib/ventanilla/keys/authority.pem:ro
      - *signing-keys
      - ${SITE:-./site}/data/web:/scratch
      - *disk

  intake-1: *intake
  intake-2: *intake
  validator-1: *validator
  validator-2: *validator

  ledger:
    <<: *kafka-client
    command: [serve, ledger]
    environment: {<<: [*settings, *kafka-settings], PGUSER: ventanilla_ledger}
    volumes: ["${SITE:-./site}/secrets/ledger:/run/secrets:ro", *signing-keys]

  filings:
    <<: *service
    command: [serve, filings]
    environment:
      <<: *settings
      PGUSER: ventanilla_filings
      VENTANILLA_SCRATCH: /scratch
      VENTANILLA_DATABASE_DISK: /disk
    volumes:
      - ${SITE:-./site}/secrets/filings:/run/secrets:ro
      - *signing-keys
      - ${SITE:-./site}/data/filings:/scratch
      - *disk

  relay:
    <<: *kafka-client
    command: [serve, relay]
    environment: {<<: [*settings, *kafka-settings], PGUSER: ventanilla_relay}
    volumes: ["${SITE:-./site}/secrets/relay:/run/secrets:ro"]

  migrate:
    <<: *ventanilla
    build: .
    restart: "no"
    command: [deploy, migrate, --roles, /run/roles]
    environment: {<<: *settings, PGUSER: "${DATABASE_OWNER:-ventanilla}"}
    volumes:
      - ${SITE:-./site}/secrets/owner:/run/secrets:ro
      - ${SITE:-./site}/secrets/roles:/run/roles:ro
      - ${SITE:-./site}/keys:/var/lib/ventanilla/keys
    depends_on:
      postgres: {condition: service_healthy}

  topics:
    <<: *ventanilla
    restart: "no"
    command: [deploy, topics, --acls]
    environment: {<<: *kafka-settings, VENTANILLA_HOME: /var/lib/ventanilla}
    volumes:
      - ${SITE:-./site}/secrets/admin:/run/secrets:ro
      - ${SITE:-./site}/secrets/subscribers:/var/lib/ventanilla/subscribers:ro
    depends_on: [kafka-1, kafka-2, kafka-3]

  # docker compose run --rm admin add-participant G01 --equipment U1 --out G01
  admin:
    <<: *ventanilla
    profiles: [admin]
    restart: "no"
    entrypoint: [ventanilla, admin]
    working_dir: /site-out
    environment:
      <<: [*settings, *kafka-settings]
      PGUSER: ${DATABASE_OWNER:-ventanilla}
      PGPASSFILE: /run/owner/pgpass
      LOGNAME: ${SUDO_USER:-${USER:-unknown}} # Who the audit log names.
    volumes:
      - ${SITE:-./site}/secrets/admin:/run/secrets:ro
      - ${SITE:-./site}/secrets/owner:/run/owner:ro
      - ${SITE:-./site}/secrets/kafka-authority.pem:/var/lib/ventanilla/kafka-authority.pem:ro
      - ${SITE:-./site}/secrets/subscribers:/var/lib/ventanilla/subscribers
      - ${SITE:-./site}/keys:/var/lib/ventanilla/keys
      - ${SITE:-./site}/out:/site-out

  postgres:
    <<: *container
    image: postgres:17
    command: [postgres, -c, listen_addresses=0.0.0.0, -c, max_connections=200, -c, timezone=UTC]
    stop_signal: SIGINT
    stop_grace_period: 1m
    shm_size: 256m
    tmpfs: [/tmp, /var/run/postgresql]
    environment:
      POSTGRES_PASSWORD_FILE: /run/secrets/password
      POSTGRES_INITDB_ARGS: --auth=scram-sha-256 --encoding=UTF8 --locale=C --data-checksums
    volumes:
      - ${SITE:-./site}/secrets/postgres/password:/run/secrets/password:ro
      - ${SITE:-./site}/secrets/postgres/init:/docker-entrypoint-initdb.d:ro
      - ${SITE:-./site}/data/postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --dbname, "postgresql://postgres@127.0.0.1:5432"]
      interval: 2s
      start_period: 5m

  kafka-1:
    <<: *broker
    environment:
      <<: *broker-settings
      NODE_ID: "1"
      INSIDE: kafka-1:9092
      OUTSIDE: ${VENTANILLA_HOST:?}:9101
      LISTEN_OUTSIDE: 0.0.0.0:9101
    ports: ["${KAFKA_BIND:-0.0.0.0}:9101:9101"]
    volumes:
      - ./deploy/kafka:/etc/ventanilla:ro
      - ${SITE:-./site}/secrets/kafka-1:/run/secrets:ro
      - ${SITE:-./site}/data/kafka-1:/var/lib/kafka/data

  kafka-2:
    <<: *broker
    environment:
      <<: *broker-settings
      NODE_ID: "2"
      INSIDE: kafka-2:9092
      OUTSIDE: ${VENTANILLA_HOST:?}:9102
      LISTEN_OUTSIDE: 0.0.0.0:9102
    ports: ["${KAFKA_BIND:-0.0.0.0}:9102:9102"]
    volumes:
      - ./deploy/kafka:/etc/ventanilla:ro
      - ${SITE:-./site}/secrets/kafka-2:/run/secrets:ro
      - ${SITE:-./site}/data/kafka-2:/var/lib/kafka/data

  kafka-3:
    <<: *broker
    environment:
      <<: *broker-settings
      NODE_ID: "3"
      INSIDE: kafka-3:9092
      OUTSIDE: ${VENTANILLA_HOST:?}:9103
      LISTEN_OUTSIDE: 0.0.0.0:9103
    ports: ["${KAFKA_BIND:-0.0.0.0}:9103:9103"]
    volumes:
      - ./deploy/kafka:/etc/ventanilla:ro
      - ${SITE:-./site}/secrets/kafka-3:/run/secrets:ro
      - ${SITE:-./site}/data/kafka-3:/var/lib/kafka/data

  prometheus:
    <<: *container
    image: prom/prometheus:v3.5.0
    command:
      - --config.file=/etc/prometheus/prometheus.yml
      - --storage.tsdb.path=/prometheus
      - --storage.tsdb.retention.time=90d
      - --web.listen-address=0.0.0.0:9090
    networks: [core, monitoring]
    ports: ["127.0.0.1:9090:9090"]
    volumes:
      - ./deploy/prometheus:/etc/prometheus:ro
      - ${SITE:-./site}/data/prometheus:/prometheus
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:9090/-/ready"]
      interval: 5s
      start_period: 2m

  grafana:
    <<: *container
    image: grafana/grafana:12.1.0
    environment:
      GF_SECURITY_ADMIN_PASSWORD__FILE: /run/secrets/password
      GF_ANALYTICS_REPORTING_ENABLED: "false"
      GF_ANALYTICS_CHECK_FOR_UPDATES: "false"
    networks: [monitoring]
    ports: ["127.0.0.1:3000:3000"]
    volumes:
      - ./deploy/grafana/provisioning:/etc/grafana/provisioning:ro
      - ./deploy/grafana/dashboards:/var/lib/grafana/dashboards:ro
      - ${SITE:-./site}/secrets/grafana:/run/secrets:ro
      - ${SITE:-./site}/data/grafana:/var/lib/grafana
    healthcheck:
      test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:3000/api/health"]
      interval: 5s
      start_period: 2m

networks:
  core:
  monitoring:
  # The proxy has a fixed address, outside the range that is handed out, so that it can be trusted.
  edge:
    ipam:
      config:
        - subnet: ${EDGE_NETWORK:-172.29.74}.0/24
          ip_range: ${EDGE_NETWORK:-172.29.74}.128/25

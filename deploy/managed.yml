# Laid over docker-compose.yml, for a provider's PostgreSQL and Kafka: see docs/deployment.md.

x-kafka-settings: &kafka-settings
  VENTANILLA_KAFKA: ${KAFKA:?the provider's bootstrap servers}
  VENTANILLA_KAFKA_REPLICAS: ${KAFKA_REPLICAS:-} # One on each broker, up to three.
  VENTANILLA_KAFKA_TLS: "true"
  VENTANILLA_KAFKA_CA: ${KAFKA_CA:-}
  VENTANILLA_KAFKA_CERTIFICATE: ${KAFKA_CERTIFICATE:-}

services:
  postgres: {profiles: [own-servers]}
  kafka-1: {profiles: [own-servers]}
  kafka-2: {profiles: [own-servers]}
  kafka-3: {profiles: [own-servers]}

  # The provider's disk is out of sight.
  web: &storing
    environment: {VENTANILLA_DATABASE_DISK: ""}
  intake-1: *storing
  intake-2: *storing
  filings: *storing

  migrate:
    depends_on: !reset {}

  # Each SASL user and password is in a file that only its service reads.
  topics:
    command: [deploy, topics] # The provider keeps the ACLs.
    depends_on: !reset {}
    environment: *kafka-settings
    env_file: [{path: "${SITE:-./site}/secrets/admin/kafka.env", required: false}]
  admin:
    environment: *kafka-settings
    env_file: [{path: "${SITE:-./site}/secrets/admin/kafka.env", required: false}]
  validator-1: &validator
    environment: *kafka-settings
    env_file: [{path: "${SITE:-./site}/secrets/validator/kafka.env", required: false}]
  validator-2: *validator
  ledger:
    environment: *kafka-settings
    env_file: [{path: "${SITE:-./site}/secrets/ledger/kafka.env", required: false}]
  relay:
    environment: *kafka-settings
    env_file: [{path: "${SITE:-./site}/secrets/relay/kafka.env", required: false}]

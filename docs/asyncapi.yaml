asyncapi: 3.1.0
info:
  title: Ventanilla
  version: 0.2.0
  description: |
    The events of an electricity market's filing counter. Dispatch systems read `offersInForce`,
    `daysClosed`, `schedules` and `amendments`, as dispatch.md explains. A regulator's systems may
    read `filingsDecided`. The other channels are internal.

    A service writes each event to an outbox in PostgreSQL, and the relay sends it in a Kafka
    transaction: read with `isolation.level=read_committed`. Delivery is at least once.
    A value is a bare protobuf message, with no schema registry prefix. Each payload's `x-protobuf`
    names the message and its file, because AsyncAPI's parser cannot follow a `$ref` to these files.
    Keys and headers are UTF-8 text.
defaultContentType: application/protobuf

servers:
  local:
    host: 127.0.0.1:{port}
    protocol: kafka
    description: |
      The private broker of `ventanilla up --kafka local`. It has no TLS and no ACLs, so whoever
      can read the topics can read sealed prices.
    variables:
      port:
        description: See `kafka` in the home's `endpoints.json`.

# The partitions are the default of VENTANILLA_KAFKA_PARTITIONS. Tombstones are kept for 30 days.
channels:
  offersReceived:
    address: ventanilla.offers.received.v1
    description: Internal. Every stored submission, including those that will be rejected.
    messages:
      OfferReceived: {$ref: "#/components/messages/OfferReceived"}
    bindings:
      kafka:
        partitions: 6
        topicConfiguration:
          cleanup.policy: [delete]
  offersValidated:
    address: ventanilla.offers.validated.v1
    description: Internal. What the file alone shows, which is not yet a verdict.
    messages:
      OfferValidated: {$ref: "#/components/messages/OfferValidated"}
    bindings:
      kafka:
        partitions: 6
        topicConfiguration:
          cleanup.policy: [delete]
  offersInForce:
    address: ventanilla.offers.in-force.v1
    description: |
      A key's last record is the offer in force, or a tombstone if it was withdrawn. Ignore a record
      whose `ce_revision` is not above the highest that you have seen for its key.
    messages:
      OfferInForce: {$ref: "#/components/messages/OfferInForce"}
      OfferWithdrawn: {$ref: "#/components/messages/OfferWithdrawn"}
    bindings:
      kafka:
        partitions: 6
        topicConfiguration:
          cleanup.policy: [compact]
  daysClosed:
    address: ventanilla.days.closed.v1
    description: |
      One event for each sealed day, and no tombstones. It can overtake `offersInForce`, so it alone
      says what the final set is.
    messages:
      DayClosed: {$ref: "#/components/messages/DayClosed"}
    bindings:
      kafka:
        partitions: 6
        topicConfiguration:
          cleanup.policy: [compact]
  schedules:
    address: ventanilla.schedules.v1
    description: |
      A sealed day's schedule, in an event for each operator and direction, and no tombstones.
      `DayClosed.schedule_parts` says how many a day has.
    messages:
      ScheduleSealed: {$ref: "#/components/messages/ScheduleSealed"}
    bindings:
      kafka:
        partitions: 6
        topicConfiguration:
          cleanup.policy: [compact]
  amendments:
    address: ventanilla.amendments.v1
    description: Each approved amendment of a sealed day, with the parts of the schedule that it changes.
    messages:
      AmendmentApproved: {$ref: "#/components/messages/AmendmentApproved"}
    bindings:
      kafka:
        partitions: 6
        topicConfiguration:
          cleanup.policy: [compact]
  filingsReceived:
    address: ventanilla.filings.received.v1
    description: Internal. Every stored filing of Peru's forms.
    messages:
      FilingReceived: {$ref: "#/components/messages/FilingReceived"}
    bindings:
      kafka:
        partitions: 6
        topicConfiguration:
          cleanup.policy: [delete]
  filingsDecided:
    address: ventanilla.filings.decided.v1
    description: >-
      Every filing's verdict, and its constancia if it was accepted. If the regulator annuls a
      filing, its verdict is sent again with `annulled` set, and it no longer counts.
    messages:
      FilingDecided: {$ref: "#/components/messages/FilingDecided"}
    bindings:
      kafka:
        partitions: 6
        topicConfiguration:
          cleanup.policy: [delete]

# Each operation is tagged with the service that performs it.
operations:
  announceReceipt:
    action: send
    channel: {$ref: "#/channels/offersReceived"}
    summary: Sent with the receipt, and again if no verdict follows.
    tags: [{name: intake}]
  validate:
    action: receive
    channel: {$ref: "#/channels/offersReceived"}
    summary: Reads the file with the same code as `ventanilla check`.
    tags: [{name: validator}]
    bindings:
      kafka:
        groupId: {type: string, const: ventanilla-validator}
  announceReading:
    action: send
    channel: {$ref: "#/channels/offersValidated"}
    summary: Passes on the findings and the content.
    tags: [{name: validator}]
  decide:
    action: receive
    channel: {$ref: "#/channels/offersValidated"}
    summary: Gives the verdict, in the order of receipt within a key.
    tags: [{name: ledger}]
    bindings:
      kafka:
        groupId: {type: string, const: ventanilla-ledger}
  releaseDeferredReading:
    action: send
    channel: {$ref: "#/channels/offersValidated"}
    summary: Wakes itself for the submissions that waited behind one that the operator rejected.
    tags: [{name: ledger}]
  announceOfferInForce:
    action: send
    channel: {$ref: "#/channels/offersInForce"}
    summary: Sent for each accepted file or withdrawal, and again by `ventanilla admin republish`.
    tags: [{name: ledger}]
  announceClosure:
    action: send
    channel: {$ref: "#/channels/daysClosed"}
    summary: Sent when a day is sealed, and again by `ventanilla admin republish`.
    tags: [{name: ledger}]
  announceSchedule:
    action: send
    channel: {$ref: "#/channels/schedules"}
    summary: Sent with the closure, and again by `ventanilla admin republish`.
    tags: [{name: ledger}]
  announceAmendment:
    action: send
    channel: {$ref: "#/channels/amendments"}
    summary: Sent when the operator approves one, and again by `ventanilla admin republish`.
    tags: [{name: ledger}]
  announceFiling:
    action: send
    channel: {$ref: "#/channels/filingsReceived"}
    summary: Sent with the receipt, and again if the filing is parked and replayed. No verdict waits for it.
    tags: [{name: filings}]
  announceDecision:
    action: send
    channel: {$ref: "#/channels/filingsDecided"}
    summary: Sent with the verdict, and again if the filing is annulled.
    tags: [{name: filings}]

components:
  messages:
    OfferReceived:
      summary: A submission was stored and its receipt signed.
      payload:
        type: string
        format: binary
        x-protobuf: {file: ../proto/ventanilla/v1/pipeline.proto, message: ventanilla.v1.OfferReceived}
      headers:
        allOf:
          - $ref: "#/components/schemas/cloudEvent"
          - properties:
              ce_type: {const: ventanilla.offers.received.v1}
              ce_subject: {$ref: "#/components/schemas/submissionId"}
      bindings:
        kafka:
          key: {$ref: "#/components/schemas/submissionKey"}
    OfferValidated:
      summary: The rules that need only the file were applied.
      payload:
        type: string
        format: binary
        x-protobuf: {file: ../proto/ventanilla/v1/pipeline.proto, message: ventanilla.v1.OfferValidated}
      headers:
        allOf:
          - $ref: "#/components/schemas/cloudEvent"
          - properties:
              ce_type: {const: ventanilla.offers.validated.v1}
              ce_subject: {$ref: "#/components/schemas/submissionId"}
      bindings:
        kafka:
          key: {$ref: "#/components/schemas/submissionKey"}
    OfferInForce:
      summary: An accepted file, which replaces its key's earlier offer whole.
      payload:
        type: string
        format: binary
        x-protobuf: {file: ../proto/ventanilla/v1/dispatch.proto, message: ventanilla.v1.OfferInForce}
      headers: {$ref: "#/components/schemas/revisionHeaders"}
      bindings:
        kafka:
          key: {$ref: "#/components/schemas/offerKey"}
    OfferWithdrawn:
      summary: A tombstone. Its value is null, and its subject is the withdrawal's own submission.
      headers: {$ref: "#/components/schemas/revisionHeaders"}
      bindings:
        kafka:
          key: {$ref: "#/components/schemas/offerKey"}
    DayClosed:
      summary: A day's final offers and scheduled bilaterals.
      payload:
        type: string
        format: binary
        x-protobuf: {file: ../proto/ventanilla/v1/dispatch.proto, message: ventanilla.v1.DayClosed}
      headers:
        allOf:
          - $ref: "#/components/schemas/cloudEvent"
          - properties:
              ce_type: {const: ventanilla.days.closed.v1}
              ce_subject: {$ref: "#/components/schemas/day"}
      bindings:
        kafka:
          key: {$ref: "#/components/schemas/day"}
    ScheduleSealed:
      summary: One part of a day's schedule.
      payload:
        type: string
        format: binary
        x-protobuf: {file: ../proto/ventanilla/v1/dispatch.proto, message: ventanilla.v1.ScheduleSealed}
      headers:
        allOf:
          - $ref: "#/components/schemas/cloudEvent"
          - properties:
              ce_type: {const: ventanilla.schedules.v1}
              ce_subject: {type: string, format: uuid, description: The part's own id.}
      bindings:
        kafka:
          key: {$ref: "#/components/schemas/offerKey"}
    AmendmentApproved:
      summary: The operator approved an amendment, and the schedule has changed.
      payload:
        type: string
        format: binary
        x-protobuf: {file: ../proto/ventanilla/v1/dispatch.proto, message: ventanilla.v1.AmendmentApproved}
      headers:
        allOf:
          - $ref: "#/components/schemas/cloudEvent"
          - properties:
              ce_type: {const: ventanilla.amendments.v1}
              ce_subject: {type: string, format: uuid, description: The amendment's submission.}
      bindings:
        kafka:
          key: {type: string, pattern: "^[0-9]{4}-[0-9]{2}-[0-9]{2}/[0-9]+$", description: "The day and the amendment's number."}
    FilingReceived:
      summary: A table or a document was stored and its receipt signed.
      payload:
        type: string
        format: binary
        x-protobuf: {file: ../proto/ventanilla/v1/filings.proto, message: ventanilla.v1.FilingReceived}
      headers:
        allOf:
          - $ref: "#/components/schemas/cloudEvent"
          - properties:
              ce_type: {const: ventanilla.filings.received.v1}
              ce_subject: {$ref: "#/components/schemas/submissionId"}
      bindings:
        kafka:
          key: {$ref: "#/components/schemas/company"}
    FilingDecided:
      summary: A filing was accepted, rejected or annulled.
      payload:
        type: string
        format: binary
        x-protobuf: {file: ../proto/ventanilla/v1/filings.proto, message: ventanilla.v1.FilingDecided}
      headers:
        allOf:
          - $ref: "#/components/schemas/cloudEvent"
          - properties:
              ce_type: {const: ventanilla.filings.decided.v1}
              ce_subject:
                description: The submission's id, followed by `/annulled` if it was annulled.
                type: string
                pattern: ^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}(/annulled)?$
      bindings:
        kafka:
          key: {$ref: "#/components/schemas/company"}

  schemas:
    company:
      description: The filer's company.
      type: string
      pattern: ^[A-Z0-9_.#/-]{1,12}$
      examples: [EGAS]
    day:
      description: The delivery day.
      type: string
      pattern: ^\d{4}-\d{2}-\d{2}$
      examples: ["2026-03-15"]
    submissionId:
      description: As in the receipt.
      type: string
      pattern: ^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$
    offerKey:
      description: DAY/OPERATOR/DIRECTION. An operator's code may itself contain a slash.
      type: string
      pattern: ^\d{4}-\d{2}-\d{2}/[A-Z0-9_.#/-]{1,12}/(injection|withdrawal)$
      examples: [2026-03-15/G01/injection]
    submissionKey:
      description: |
        The offer's key. It is the submission's id if the header cannot be read, or names an
        operator for whom the sender may not file.
      oneOf:
        - $ref: "#/components/schemas/offerKey"
        - $ref: "#/components/schemas/submissionId"

    cloudEvent:
      description: CloudEvents 1.0, binary mode.
      type: object
      required: [ce_specversion, ce_id, ce_source, ce_type, ce_subject, ce_time, content-type]
      properties:
        ce_specversion: {type: string, const: "1.0"}
        ce_id:
          description: Follows from the type and the subject, so every copy of an event has the same.
          type: string
          format: uuid
        ce_source:
          description: Names the installation, by `VENTANILLA_EVENT_SOURCE`. Ids are unique only within one.
          type: string
          default: /ventanilla
        ce_type:
          description: The topic's name.
          type: string
        ce_subject:
          description: The submission or the day that the event is about.
          type: string
        ce_time:
          description: When it entered the outbox. A republished copy has a later time.
          type: string
          format: date-time
        content-type: {type: string, const: application/protobuf}
    revisionHeaders:
      allOf:
        - $ref: "#/components/schemas/cloudEvent"
        - required: [ce_revision]
          properties:
            ce_type: {const: ventanilla.offers.in-force.v1}
            ce_subject: {$ref: "#/components/schemas/submissionId"}
            ce_revision:
              description: Rises with every change to the key. A tombstone has it only here.
              type: string
              pattern: ^[1-9]\d*$

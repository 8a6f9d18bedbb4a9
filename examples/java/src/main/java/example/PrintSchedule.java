package example;

import com.google.protobuf.InvalidProtocolBufferException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.TreeMap;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import ventanilla.v1.DayClosed;
import ventanilla.v1.Direction;
import ventanilla.v1.FinalOffer;
import ventanilla.v1.ScheduleItem;
import ventanilla.v1.ScheduleSealed;
import ventanilla.v1.ScheduledBilateral;

/**
 * Prints a day's final offers, bilaterals and schedule by equipment, waiting for it to close.
 *
 * <p>For TLS or SASL, name a file of Kafka's own client properties in KAFKA_PROPERTIES.
 *
 * <p>Exit status: 0 printed, 1 no schedule came, 2 wrong call, 3 printed without something too large.
 */
public final class PrintSchedule {
  private static final String CLOSED = "ventanilla.days.closed.v1";
  private static final String SCHEDULES = "ventanilla.schedules.v1";
  private static final int DEFAULT_WAIT_S = 600;
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(20);

  private static final int PRINTED = 0;
  private static final int NO_SCHEDULE = 1;
  private static final int WRONG_CALL = 2;
  private static final int INCOMPLETE = 3;

  private record Day(DayClosed closed, Collection<ScheduleSealed> parts) {}

  /** Consecutive hours in which one subject has the same figures. {@code end} is excluded. */
  private record Run(String subject, int start, int end, String figures) {
    boolean continues(Run last) {
      return subject.equals(last.subject) && start == last.end && figures.equals(last.figures);
    }
  }

  private PrintSchedule() {}

  public static void main(String[] args) throws InvalidProtocolBufferException {
    if (args.length < 2 || args.length > 3) {
      System.exit(usage());
    }
    try {
      int waitS = args.length == 3 ? Integer.parseInt(args[2]) : DEFAULT_WAIT_S;
      System.exit(printSchedule(args[0], LocalDate.parse(args[1]), waitS));
    } catch (DateTimeParseException | NumberFormatException error) {
      System.err.println(error.getMessage());
      System.exit(usage());
    }
  }

  private static int usage() {
    System.err.println("usage: java -jar print-schedule.jar BOOTSTRAP DAY [WAIT_SECONDS]");
    return WRONG_CALL;
  }

  private static int printSchedule(String bootstrap, LocalDate day, int waitS)
      throws InvalidProtocolBufferException {
    Optional<Day> found;
    try {
      found = sealedDay(bootstrap, day, Instant.now().plusSeconds(waitS));
    } catch (KafkaException error) {
      System.err.println("Cannot read the topics at " + bootstrap + ": " + error.getMessage());
      return NO_SCHEDULE;
    }
    if (found.isEmpty()) {
      System.err.println("No schedule for " + day + " came within " + waitS + " s.");
      return NO_SCHEDULE;
    }
    var closed = found.get().closed;
    var parts = found.get().parts;
    show(closed);
    if (!parts.isEmpty()) {
      show(parts);
    }
    boolean isCut = closed.getOffersOmitted() || closed.getBilateralsOmitted();
    return isCut || !parts.stream().allMatch(ScheduleSealed::hasPart) ? INCOMPLETE : PRINTED;
  }

  private static Properties security() {
    var properties = new Properties();
    String file = System.getenv("KAFKA_PROPERTIES");
    if (file != null) {
      try (var reader = Files.newBufferedReader(Path.of(file))) {
        properties.load(reader);
      } catch (IOException error) {
        throw new KafkaException("cannot read " + file, error);
      }
    }
    return properties;
  }

  /** The closure says how many parts there are. Later records with a key are only copies. */
  private static Optional<Day> sealedDay(String bootstrap, LocalDate day, Instant deadline)
      throws InvalidProtocolBufferException {
    // With no group there are no offsets to keep: every run reads the topics from their start.
    var settings = security();
    settings.putAll(
        Map.of(
            ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG, bootstrap,
            ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest",
            ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed",
            ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false));
    try (var consumer =
        new KafkaConsumer<>(settings, new StringDeserializer(), new ByteArrayDeserializer())) {
      var assigned = new ArrayList<TopicPartition>();
      for (String topic : List.of(CLOSED, SCHEDULES)) {
        var partitions = consumer.partitionsFor(topic, CONNECT_TIMEOUT);
        if (partitions.isEmpty()) {
          throw new UnknownTopicOrPartitionException("there is no topic " + topic);
        }
        partitions.forEach(p -> assigned.add(new TopicPartition(topic, p.partition())));
      }
      consumer.assign(assigned);
      DayClosed closed = null;
      var parts = new TreeMap<String, ScheduleSealed>();
      while (Instant.now().isBefore(deadline)) {
        for (var record : consumer.poll(Duration.ofMillis(500))) {
          if (!record.key().startsWith(day.toString())) {
            continue;
          }
          if (record.topic().equals(CLOSED)) {
            closed = DayClosed.parseFrom(record.value());
          } else {
            var part = ScheduleSealed.parseFrom(record.value());
            parts.put(part.getOperator() + " " + part.getDirection(), part);
          }
        }
        if (closed != null && parts.size() >= closed.getScheduleParts()) {
          return Optional.of(new Day(closed, parts.values()));
        }
      }
      return Optional.empty();
    }
  }

  /** Takes runs of one hour, in order, and prints those that say the same as one. */
  private static void printRuns(List<Run> hours) {
    var runs = new ArrayList<Run>();
    for (Run run : hours) {
      int last = runs.size() - 1;
      if (last >= 0 && run.continues(runs.get(last))) {
        runs.set(last, new Run(run.subject, runs.get(last).start, run.end, run.figures));
      } else {
        runs.add(run);
      }
    }
    runs.forEach(r -> print("  %s %02d:00-%02d:00 %s", r.subject, r.start, r.end, r.figures));
  }

  private static String nameOf(Direction direction) {
    return direction.name().replace("DIRECTION_", "").toLowerCase(Locale.ROOT);
  }

  private static String figuresOf(ScheduleItem item) {
    var said = new ArrayList<String>();
    said.add(item.getScheduledMw() + " of " + item.getDeclaredMw() + " MW");
    if (item.hasOffer()) {
      said.add("inflexible " + item.getOffer().getInflexibleMw());
      item.getOffer().getBlocksList().forEach(b -> said.add(b.getMw() + " at " + b.getPrice()));
    }
    said.addAll(item.getCutsList());
    return String.join(", ", said);
  }

  private static void show(Collection<ScheduleSealed> parts) {
    print("%nBy equipment");
    for (ScheduleSealed sealed : parts) {
      String side = String.format("%-12s %-12s", sealed.getOperator(), nameOf(sealed.getDirection()));
      if (!sealed.hasPart()) {
        print(
            "  %s too many for Kafka: GET /v1/days/%s/schedule?operator=%s",
            side, sealed.getDay(), sealed.getOperator());
      }
      var hours = new ArrayList<Run>();
      for (ScheduleItem item : sealed.getPart().getItemsList()) {
        String equipment = item.getEquipment().isEmpty() ? "-" : item.getEquipment();
        String subject = String.format("%s %-12s", side, equipment);
        hours.add(new Run(subject, item.getHour(), item.getHour() + 1, figuresOf(item)));
      }
      printRuns(hours);
    }
  }

  private static void show(DayClosed closed) {
    print("Schedule for %s", closed.getDay());
    print("%nFinal offers");
    for (FinalOffer offer : closed.getOffersList()) {
      String direction = nameOf(offer.getDirection());
      print(
          "  %-12s %-12s v%-3d %s",
          offer.getOperator(), direction, offer.getVersion(), offer.getSubmissionId());
    }
    if (closed.getOffersOmitted()) {
      print("  too many for Kafka: GET /v1/days/%s/seal", closed.getDay());
    } else if (closed.getOffersCount() == 0) {
      print("  none");
    }

    print("%nScheduled bilaterals");
    if (closed.getBilateralsOmitted()) {
      print("  too many for Kafka: GET /v1/days/%s/bilaterals", closed.getDay());
    } else if (closed.getBilateralsCount() == 0) {
      print("  none");
    }
    var hours = new ArrayList<Run>();
    for (ScheduledBilateral b : closed.getBilateralsList()) {
      String pair = String.format("%-12s %-12s", b.getSeller(), b.getBuyer());
      hours.add(new Run(pair, b.getHour(), b.getHour() + 1, b.getScheduledMw() + " MW"));
    }
    printRuns(hours);
  }

  private static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}

package example;

import com.google.protobuf.InvalidProtocolBufferException;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.StringDeserializer;
import ventanilla.v1.DayClosed;
import ventanilla.v1.FinalOffer;
import ventanilla.v1.ScheduledBilateral;

/**
 * Prints a closed day's final offers and scheduled bilaterals, waiting for it to close.
 *
 * <p>For TLS or SASL, name a file of Kafka's own client properties in KAFKA_PROPERTIES.
 *
 * <p>Exit status: 0 printed, 1 no schedule came, 2 wrong call, 3 printed without the bilaterals.
 */
public final class PrintSchedule {
  private static final String TOPIC = "ventanilla.days.closed.v1";
  private static final int DEFAULT_WAIT_S = 600;
  private static final Duration CONNECT_TIMEOUT = Duration.ofSeconds(20);

  private static final int PRINTED = 0;
  private static final int NO_SCHEDULE = 1;
  private static final int WRONG_CALL = 2;
  private static final int INCOMPLETE = 3;

  /** Consecutive hours of one contract at the same MW. {@code end} is excluded. */
  private record Run(String seller, String buyer, int start, int end, BigDecimal mw) {
    static Run of(ScheduledBilateral b) {
      var mw = new BigDecimal(b.getScheduledMw());
      return new Run(b.getSeller(), b.getBuyer(), b.getHour(), b.getHour() + 1, mw);
    }

    boolean continues(Run last) {
      return seller.equals(last.seller)
          && buyer.equals(last.buyer)
          && start == last.end
          && mw.compareTo(last.mw) == 0;
    }

    Run since(int hour) {
      return new Run(seller, buyer, hour, end, mw);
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
    Optional<DayClosed> closed;
    try {
      closed = closureOf(bootstrap, day, Instant.now().plusSeconds(waitS));
    } catch (KafkaException error) {
      System.err.println("Cannot read " + TOPIC + " at " + bootstrap + ": " + error.getMessage());
      return NO_SCHEDULE;
    }
    if (closed.isEmpty()) {
      System.err.println("No schedule for " + day + " came within " + waitS + " s.");
      return NO_SCHEDULE;
    }
    show(closed.get());
    boolean isWhole = !closed.get().getOffersOmitted() && !closed.get().getBilateralsOmitted();
    return isWhole ? PRINTED : INCOMPLETE;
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

  /** A day closes once. Later records with its key are copies, so the first one is enough. */
  private static Optional<DayClosed> closureOf(String bootstrap, LocalDate day, Instant deadline)
      throws InvalidProtocolBufferException {
    // With no group there are no offsets to keep: every run reads the topic from its start.
    var settings = security();
    settings.putAll(
        Map.of(
            ConsumerConfig.BOOTSTRAP_SERVERS_CONFIG, bootstrap,
            ConsumerConfig.AUTO_OFFSET_RESET_CONFIG, "earliest",
            ConsumerConfig.ISOLATION_LEVEL_CONFIG, "read_committed",
            ConsumerConfig.ALLOW_AUTO_CREATE_TOPICS_CONFIG, false));
    try (var consumer =
        new KafkaConsumer<>(settings, new StringDeserializer(), new ByteArrayDeserializer())) {
      var partitions = consumer.partitionsFor(TOPIC, CONNECT_TIMEOUT);
      if (partitions.isEmpty()) {
        throw new UnknownTopicOrPartitionException("there is no such topic");
      }
      consumer.assign(
          partitions.stream().map(p -> new TopicPartition(TOPIC, p.partition())).toList());
      while (Instant.now().isBefore(deadline)) {
        for (var record : consumer.poll(Duration.ofMillis(500))) {
          if (day.toString().equals(record.key())) {
            return Optional.of(DayClosed.parseFrom(record.value()));
          }
        }
      }
      return Optional.empty();
    }
  }

  /** The event lists them by seller, buyer and hour. */
  private static List<Run> runsOf(List<ScheduledBilateral> bilaterals) {
    var runs = new ArrayList<Run>();
    for (ScheduledBilateral bilateral : bilaterals) {
      Run run = Run.of(bilateral);
      int last = runs.size() - 1;
      if (last >= 0 && run.continues(runs.get(last))) {
        runs.set(last, run.since(runs.get(last).start()));
      } else {
        runs.add(run);
      }
    }
    return runs;
  }

  private static void show(DayClosed closed) {
    print("Schedule for %s", closed.getDay());
    print("%nFinal offers");
    for (FinalOffer offer : closed.getOffersList()) {
      String direction =
          offer.getDirection().name().replace("DIRECTION_", "").toLowerCase(Locale.ROOT);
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
    for (Run run : runsOf(closed.getBilateralsList())) {
      print(
          "  %-12s %-12s %02d:00-%02d:00 %s MW",
          run.seller(), run.buyer(), run.start(), run.end(), run.mw().toPlainString());
    }
  }

  private static void print(String format, Object... values) {
    System.out.println(String.format(Locale.ROOT, format, values));
  }
}

import java.util.Map;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** BROKERS PREFIX COUNT CODEC...: writes COUNT records to the topic PREFIX + CODEC, in batches of many sizes. */
public class KafkaProduce {
  public static void main(String[] args) throws InterruptedException, ExecutionException {
    for (int arg = 3; arg < args.length; arg++) {
      Map<String, Object> settings =
          Map.of("bootstrap.servers", args[0], "compression.type", args[arg], "batch.size", 500_000, "linger.ms", 60_000);
      List<Future<?>> sent = new ArrayList<>();
      try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
        for (int i = 0; i < Integer.parseInt(args[2]); i++) {
          String value = i % 10 == 9 ? null : ("größe " + i * i + ";").repeat(i % 20);
          var record = new ProducerRecord<>(args[1] + args[arg], 0, 1_716_163_200_000L - i, "key " + i, value);
          record.headers().add("n", Integer.toString(i).getBytes());
          sent.add(producer.send(record));
          if (Integer.bitCount(i) <= 1) producer.flush();
        }
      }
      for (Future<?> each : sent) each.get();
    }
  }
}

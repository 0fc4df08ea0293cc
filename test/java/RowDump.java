import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.*;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.*;
import java.util.*;
import org.apache.avro.Conversions;
import org.apache.avro.data.TimeConversions;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.*;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hive.serde2.*;
import org.apache.hadoop.hive.serde2.objectinspector.*;
import org.apache.hadoop.io.*;
import org.apache.hadoop.io.compress.*;
import org.apache.hadoop.mapred.*;

/**
 * Reads files with Avro's, Hadoop's and Hive's own readers. Each line of input is {reader, path, serde}, and each
 * line of output is that file's rows. Text and bytes are hex, times are nanoseconds, and a map is a list of pairs.
 */
public class RowDump {
  static final ObjectMapper JSON = new ObjectMapper();
  /** Hadoop's own classes for these need its native library, so aircompressor's stand in. */
  static final Map<String, String> STAND_INS = Map.of(
      "org.apache.hadoop.io.compress.ZStandardCodec", "io.airlift.compress.zstd.ZstdCodec",
      "com.hadoop.compression.lzo.LzoCodec", "io.airlift.compress.lzo.LzoCodec");
  static final JobConf CONF = new JobConf(new Configuration()) {
    @Override public Class<?> getClassByName(String name) throws ClassNotFoundException {
      return super.getClassByName(STAND_INS.getOrDefault(name, name));
    }
  };
  static final int SPLITS = 3;

  public static void main(String[] args) throws Exception {
    CONF.set("io.compression.codecs", "io.airlift.compress.zstd.ZstdCodec");
    var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      Object result;
      try {
        result = read(JSON.readTree(line));
      } catch (Exception | LinkageError error) {
        var trace = new StringWriter();
        error.printStackTrace(new PrintWriter(trace));
        result = trace.toString();
      }
      System.out.println(JSON.writeValueAsString(result));
    }
  }

  static List<Object> read(JsonNode request) throws Exception {
    var file = new File(request.get("path").asText());
    AbstractSerDe serde = request.has("serde") ? serde(request.get("serde")) : null;
    return switch (request.get("reader").asText()) {
      case "avro" -> avro(file);
      case "sequence" -> sequence(file, serde);
      default -> lines(file, serde);
    };
  }

  static List<Object> avro(File file) throws IOException {
    var data = new GenericData();
    List.of(
            new Conversions.DecimalConversion(), new TimeConversions.DateConversion(),
            new TimeConversions.TimeMillisConversion(), new TimeConversions.TimeMicrosConversion(),
            new TimeConversions.TimestampMillisConversion(), new TimeConversions.TimestampMicrosConversion(),
            new TimeConversions.TimestampNanosConversion(), new TimeConversions.LocalTimestampMillisConversion(),
            new TimeConversions.LocalTimestampMicrosConversion(), new TimeConversions.LocalTimestampNanosConversion())
        .forEach(data::addLogicalTypeConversion);
    var rows = new ArrayList<Object>();
    try (var reader = new DataFileReader<>(file, new GenericDatumReader<GenericRecord>(null, null, data))) {
      for (int split = 0; split < SPLITS; split++) {
        reader.sync(edge(file, split));
        while (reader.hasNext() && !reader.pastSync(edge(file, split + 1))) rows.add(plain(reader.next()));
      }
    }
    return rows;
  }

  static long edge(File file, int split) {
    return file.length() * split / SPLITS;
  }

  static FileSplit split(File file, long from, long to) {
    return new FileSplit(new Path(file.toURI()), from, to - from, (String[]) null);
  }

  static List<Object> sequence(File file, AbstractSerDe serde) throws Exception {
    var rows = new ArrayList<Object>();
    // A split that starts within the header would read the first records again, as with Hadoop's own files.
    int splits = file.length() > 10_000 ? SPLITS : 1;
    for (int i = 0; i < splits; i++) {
      var part = split(file, file.length() * i / splits, file.length() * (i + 1) / splits);
      try (var reader = new SequenceFileRecordReader<Writable, Writable>(CONF, part)) {
        Writable key = reader.createKey(), value = reader.createValue();
        while (reader.next(key, value)) {
          if (serde != null) rows.add(hiveRow(serde, value));
          else rows.add(Arrays.asList(plain(key), plain(value)).stream().filter(Objects::nonNull).toList());
        }
      }
    }
    return rows;
  }

  static List<Object> lines(File file, AbstractSerDe serde) throws Exception {
    var codec = new CompressionCodecFactory(CONF).getCodec(new Path(file.toURI()));
    int splits = file.length() > 10_000 && (codec == null || codec instanceof SplittableCompressionCodec) ? SPLITS : 1;
    var rows = new ArrayList<Object>();
    for (int i = 0; i < splits; i++) {
      var part = split(file, file.length() * i / splits, file.length() * (i + 1) / splits);
      try (var reader = new LineRecordReader(CONF, part)) {
        for (var line = new Text(); reader.next(new LongWritable(), line); ) {
          rows.add(serde == null ? List.of(plain(line)) : hiveRow(serde, line));
        }
      }
    }
    return rows;
  }

  static AbstractSerDe serde(JsonNode settings) throws SerDeException {
    var properties = new Properties();
    settings.fields().forEachRemaining(entry -> properties.put(entry.getKey(), entry.getValue().asText()));
    AbstractSerDe serde = properties.getProperty("field.delim").length() > 1
        ? new MultiDelimitSerDe()
        : new org.apache.hadoop.hive.serde2.lazy.LazySimpleSerDe();
    serde.initialize(CONF, properties, null);
    return serde;
  }

  static Object hiveRow(AbstractSerDe serde, Writable line) throws SerDeException {
    return plain(ObjectInspectorUtils.copyToStandardJavaObject(serde.deserialize(line), serde.getObjectInspector()));
  }

  static String nanos(long seconds, int nanos) {
    return BigInteger.valueOf(seconds).multiply(BigInteger.TEN.pow(9)).add(BigInteger.valueOf(nanos)).toString();
  }

  static Object plain(Object value) {
    if (value == null || value instanceof NullWritable) return null;
    if (value instanceof Boolean flag) return flag ? "1" : "0";
    if (value instanceof Float number) return Double.toString(number);
    if (value instanceof BigDecimal number) return number.toPlainString();
    if (value instanceof byte[] bytes) return HexFormat.of().formatHex(bytes);
    if (value instanceof ByteBuffer bytes) return plain(Arrays.copyOfRange(bytes.array(), bytes.position(), bytes.limit()));
    if (value instanceof CharSequence text) return plain(text.toString().getBytes(StandardCharsets.UTF_8));
    if (value instanceof BinaryComparable text) return plain(Arrays.copyOf(text.getBytes(), text.getLength()));
    if (value instanceof LocalDate date) return Long.toString(date.toEpochDay());
    if (value instanceof LocalTime time) return Long.toString(time.toNanoOfDay());
    if (value instanceof LocalDateTime time) return plain(time.toInstant(ZoneOffset.UTC));
    if (value instanceof Instant time) return nanos(time.getEpochSecond(), time.getNano());
    if (value instanceof org.apache.hadoop.hive.common.type.Date date) return Integer.toString(date.toEpochDay());
    if (value instanceof org.apache.hadoop.hive.common.type.Timestamp time) return nanos(time.toEpochSecond(), time.getNanos());
    if (value instanceof Collection<?> items) return items.stream().map(RowDump::plain).toList();
    if (value instanceof Map<?, ?> map) {
      return map.entrySet().stream().map(entry -> Arrays.asList(plain(entry.getKey()), plain(entry.getValue()))).toList();
    }
    if (value instanceof GenericRecord record) {
      return record.getSchema().getFields().stream().map(field -> plain(record.get(field.pos()))).toList();
    }
    return value.toString();
  }
}

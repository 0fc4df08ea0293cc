import static org.apache.parquet.filter2.predicate.FilterApi.*;

import java.io.*;
import java.math.BigInteger;
import java.nio.*;
import java.util.*;
import java.util.stream.*;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.compress.CompressionCodec;
import org.apache.parquet.VersionParser;
import org.apache.parquet.column.statistics.Statistics;
import org.apache.parquet.HadoopReadOptions;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.convert.GroupRecordConverter;
import org.apache.parquet.filter2.compat.FilterCompat;
import org.apache.parquet.filter2.predicate.FilterPredicate;
import org.apache.parquet.hadoop.*;
import org.apache.parquet.hadoop.metadata.*;
import org.apache.parquet.io.*;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.*;
import org.apache.parquet.schema.LogicalTypeAnnotation.*;

/**
 * Reads each file that is named with parquet-hadoop, checksums on, and prints a line of JSON for it: the schema, the
 * rows, each row group's statistics, and what reads with a filter found. Every scalar is printed as exact text.
 */
public class ParquetDump {
  static final Configuration CONF = new Configuration(false);

  /** Hadoop's LZO needs a native library, so aircompressor's stands in. */
  static class Codecs extends CodecFactory {
    Codecs() {
      super(CONF, 0);
    }

    @Override
    protected CompressionCodec getCodec(CompressionCodecName name) {
      return name == CompressionCodecName.LZO ? new io.airlift.compress.lzo.LzoCodec() : super.getCodec(name);
    }
  }

  static ParquetFileReader open(String path, FilterCompat.Filter filter) throws IOException {
    var options = HadoopReadOptions.builder(CONF).withCodecFactory(new Codecs()).usePageChecksumVerification(true);
    return ParquetFileReader.open(new LocalInputFile(java.nio.file.Path.of(path)), options.withRecordFilter(filter).build());
  }

  /** The rows of every row group that the filter's statistics and dictionary checks keep. */
  static List<Group> rowsOf(ParquetFileReader reader) throws IOException {
    var schema = reader.getFileMetaData().getSchema();
    var rows = new ArrayList<Group>();
    for (var pages = reader.readNextRowGroup(); pages != null; pages = reader.readNextRowGroup()) {
      var records = new ColumnIOFactory().getColumnIO(schema).getRecordReader(pages, new GroupRecordConverter(schema));
      for (long i = 0; i < pages.getRowCount(); i++) rows.add(records.read());
    }
    return rows;
  }

  static Object scalarOf(Group group, int field) {
    if (group.getFieldRepetitionCount(field) == 0) return null;
    return switch (group.getType().getType(field).asPrimitiveType().getPrimitiveTypeName()) {
      case BOOLEAN -> group.getBoolean(field, 0);
      case INT32 -> group.getInteger(field, 0);
      case INT64 -> group.getLong(field, 0);
      case FLOAT -> group.getFloat(field, 0);
      case DOUBLE -> group.getDouble(field, 0);
      case INT96 -> group.getInt96(field, 0);
      default -> group.getBinary(field, 0);
    };
  }

  static BigInteger nanos(Object count, TimeUnit unit) {
    int digits = unit == TimeUnit.MILLIS ? 6 : unit == TimeUnit.MICROS ? 3 : 0;
    return BigInteger.valueOf(((Number) count).longValue()).multiply(BigInteger.TEN.pow(digits));
  }

  /** Times are nanoseconds, decimals are unscaled, and byte strings are hexadecimal. */
  static Object exact(Object value, PrimitiveType type) {
    var meaning = type.getLogicalTypeAnnotation();
    if (meaning instanceof TimeLogicalTypeAnnotation time) return nanos(value, time.getUnit());
    if (meaning instanceof TimestampLogicalTypeAnnotation time) return nanos(value, time.getUnit());
    if (value instanceof Float number) return number.doubleValue();
    if (!(value instanceof Binary binary)) return value;
    if (meaning instanceof DecimalLogicalTypeAnnotation) return new BigInteger(binary.getBytes());
    if (type.getPrimitiveTypeName() != PrimitiveType.PrimitiveTypeName.INT96) return HexFormat.of().formatHex(binary.getBytes());
    var bytes = ByteBuffer.wrap(binary.getBytes()).order(ByteOrder.LITTLE_ENDIAN);
    return nanos((bytes.getInt(8) - 2440588L) * 86400000L, TimeUnit.MILLIS).add(BigInteger.valueOf(bytes.getLong(0)));
  }

  static String json(Object value, PrimitiveType type) {
    return value == null ? "null" : "\"" + exact(value, type) + "\"";
  }

  static String array(Stream<?> items) {
    return items.map(String::valueOf).collect(Collectors.joining(",", "[", "]"));
  }

  static String json(Group row) {
    return array(IntStream.range(0, row.getType().getFieldCount()).mapToObj(field -> json(row, field)));
  }

  static String json(Group parent, int field) {
    var type = parent.getType().getType(field);
    if (type.isPrimitive()) return json(scalarOf(parent, field), type.asPrimitiveType());
    if (parent.getFieldRepetitionCount(field) == 0) return "null";
    var group = parent.getGroup(field, 0);
    if (type.getLogicalTypeAnnotation() == null) return json(group);
    var entries = IntStream.range(0, group.getFieldRepetitionCount(0)).mapToObj(i -> group.getGroup(0, i));
    boolean isList = type.getLogicalTypeAnnotation() instanceof ListLogicalTypeAnnotation;
    return array(entries.map(entry -> isList ? json(entry, 0) : json(entry)));
  }

  static String json(ColumnChunkMetaData chunk) {
    Statistics<?> statistics = chunk.getStatistics();
    var type = chunk.getPrimitiveType();
    var bounds = Stream.of(statistics.genericGetMin(), statistics.genericGetMax()).map(bound -> json(bound, type));
    return "{\"path\":\"%s\",\"codec\":\"%s\",\"nulls\":%d,\"bounds\":%s}"
        .formatted(chunk.getPath().toDotString(), chunk.getCodec(), statistics.getNumNulls(), statistics.hasNonNullValue() ? array(bounds) : null);
  }

  static FilterPredicate equalTo(PrimitiveType type, Object value) {
    return switch (type.getPrimitiveTypeName()) {
      case BOOLEAN -> eq(booleanColumn(type.getName()), (Boolean) value);
      case INT32 -> eq(intColumn(type.getName()), (Integer) value);
      case INT64 -> eq(longColumn(type.getName()), (Long) value);
      case FLOAT -> eq(floatColumn(type.getName()), (Float) value);
      case DOUBLE -> eq(doubleColumn(type.getName()), (Double) value);
      default -> eq(binaryColumn(type.getName()), (Binary) value);
    };
  }

  /** Looks for the value that each top-level scalar has in the middle row. */
  static Stream<String> searches(String path, MessageType schema, List<Group> rows) throws IOException {
    var results = new ArrayList<String>();
    for (int i = 0; i < schema.getFieldCount() && !rows.isEmpty(); i++) {
      int field = i;
      if (!schema.getType(field).isPrimitive()) continue;
      var value = scalarOf(rows.get(rows.size() / 2), field);
      try (var reader = open(path, FilterCompat.get(equalTo(schema.getType(field).asPrimitiveType(), value)))) {
        var kept = rowsOf(reader);
        long found = kept.stream().filter(row -> Objects.equals(scalarOf(row, field), value)).count();
        results.add("{\"column\":%d,\"read\":%d,\"found\":%d}".formatted(field, kept.size(), found));
      }
    }
    return results.stream();
  }

  public static void main(String[] paths) throws Exception {
    for (var path : paths) {
      try (var reader = open(path, FilterCompat.NOOP)) {
        VersionParser.parse(reader.getFileMetaData().getCreatedBy());
        var schema = reader.getFileMetaData().getSchema();
        var rows = rowsOf(reader);
        var groups = reader.getRowGroups().stream().map(group ->
            "{\"rows\":%d,\"chunks\":%s}".formatted(group.getRowCount(), array(group.getColumns().stream().map(ParquetDump::json))));
        System.out.println("{\"schema\":\"%s\",\"rows\":%s,\"groups\":%s,\"searches\":%s}".formatted(
            schema.toString().replaceAll("\\s+", " ").trim(),
            array(rows.stream().map(ParquetDump::json)),
            array(groups),
            array(searches(path, schema, rows))));
      } catch (Exception error) {
        throw new IOException(path, error);
      }
    }
  }
}

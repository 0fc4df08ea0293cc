import java.io.*;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.util.*;
import java.util.function.*;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hive.ql.exec.vector.*;
import org.apache.hadoop.hive.ql.io.sarg.*;
import org.apache.hadoop.hive.serde2.io.HiveDecimalWritable;
import org.apache.orc.*;
import org.apache.orc.Reader;
import org.apache.orc.Writer;
import org.apache.orc.impl.RecordReaderImpl;

/**
 * Reads ORC files with orc-core, and prints a line of JSON for each path on standard input: its rows, its statistics,
 * and what filtered reads got wrong. It also writes each file again as PATH.java, with the same codec.
 */
public class OrcCheck {
  static final Configuration CONF = new Configuration();

  /** A row as JSON, and its top-level cells as literals of a search argument. */
  record Row(String json, Comparable<?>[] cells) {}

  public static void main(String[] args) throws Exception {
    TimeZone.setDefault(TimeZone.getTimeZone("UTC"));
    FileSystem disk = FileSystem.getLocal(CONF).getRawFileSystem();
    PrintStream out = new PrintStream(new BufferedOutputStream(System.out), false, "UTF-8");
    for (String path : new BufferedReader(new InputStreamReader(System.in)).lines().toList()) {
      var options = OrcFile.readerOptions(CONF).filesystem(disk).useUTCTimestamp(true).convertToProlepticGregorian(true);
      try (Reader reader = OrcFile.createReader(new Path(path), options)) {
        out.println(new OrcCheck(reader).report());
        rewrite(reader, disk, new Path(path + ".java"));
      } catch (Exception error) {
        throw new IOException(path, error);
      }
    }
    out.flush();
  }

  final Reader reader;
  final TypeDescription schema;
  final SortedMap<Long, Row> all;
  final List<String> faults = new ArrayList<>();
  long skipped;

  OrcCheck(Reader reader) throws IOException {
    this.reader = reader;
    schema = reader.getSchema();
    all = read(reader.options());
  }

  String report() throws IOException {
    checkSeeks();
    for (int i = 0; i < schema.getChildren().size(); i++) checkFilters(i);
    return String.format("{\"type\":\"%s\",\"proleptic\":%b,\"skipped\":%d,\"faults\":%s,\"statistics\":%s,\"rows\":%s}",
        schema, reader.writerUsedProlepticGregorian(), skipped, faults,
        Arrays.stream(reader.getStatistics()).map(each -> hex(each.toString().getBytes())).toList(),
        all.values().stream().map(Row::json).toList());
  }

  SortedMap<Long, Row> read(Reader.Options options) throws IOException {
    SortedMap<Long, Row> rows = new TreeMap<>();
    VectorizedRowBatch batch = schema.createRowBatch(333);
    try (RecordReader records = reader.rows(options)) {
      for (long first = records.getRowNumber(); records.nextBatch(batch); first = records.getRowNumber()) {
        for (int i = 0; i < batch.size; i++) rows.put(first + i, rowOf(batch, i));
      }
    }
    return rows;
  }

  /** Starts at each entry of the row index, last first. */
  void checkSeeks() throws IOException {
    if (reader.getRowIndexStride() == 0) return;
    VectorizedRowBatch batch = schema.createRowBatch(20);
    try (RecordReaderImpl records = (RecordReaderImpl) reader.rows()) {
      // orc-core's seekToRow fails on any stripe that has Bloom filters. Filtered reads seek in those.
      for (StripeInformation stripe : reader.getStripes()) {
        if (records.readStripeFooter(stripe).getColumnsList().stream().anyMatch(it -> it.hasBloomEncoding())) return;
      }
      for (long row = all.size() - 1; row >= 0; row -= reader.getRowIndexStride() / 2) {
        records.seekToRow(row);
        records.nextBatch(batch);
        for (int i = 0; i < batch.size; i++) {
          if (!rowOf(batch, i).json.equals(all.get(row + i).json)) faults.add("\"seek to " + row + "\"");
        }
      }
    }
  }

  @SuppressWarnings({"unchecked", "rawtypes"})
  void checkFilters(int column) throws IOException {
    String name = schema.getFieldNames().get(column);
    PredicateLeaf.Type type = leafType(schema.getChildren().get(column));
    if (type == null) return;
    checkFilter(column, b -> b.isNull(name, type), Objects::isNull);
    List<Comparable> values = all.values().stream().map(row -> (Comparable) row.cells[column])
        .filter(Objects::nonNull).sorted().toList();
    if (values.isEmpty()) return;
    for (Comparable point : new TreeSet<>(List.of(values.get(0), values.get(values.size() / 3), values.get(values.size() - 1)))) {
      Object bound = point instanceof LocalDate day ? java.sql.Date.valueOf(day) : point;
      // A java.sql.Date cannot name the ten days that 1582 lost.
      if (bound instanceof java.sql.Date date && !date.toLocalDate().equals(point)) continue;
      checkFilter(column, b -> b.equals(name, type, bound), cell -> cell != null && point.compareTo(cell) == 0);
      checkFilter(column, b -> b.lessThanEquals(name, type, bound), cell -> cell != null && point.compareTo(cell) >= 0);
      checkFilter(column, b -> b.startNot().lessThan(name, type, bound).end(), cell -> cell != null && point.compareTo(cell) <= 0);
    }
  }

  /** A filtered read may bring rows that do not match, but must bring all that do. */
  void checkFilter(int column, UnaryOperator<SearchArgument.Builder> leaf, Predicate<Object> matches) throws IOException {
    SearchArgument argument = leaf.apply(SearchArgumentFactory.newBuilder().startAnd()).end().build();
    boolean[] include = new boolean[schema.getMaximumId() + 1];
    include[0] = include[schema.getChildren().get(column).getId()] = true;
    Set<Long> found = new HashSet<>();
    VectorizedRowBatch batch = schema.createRowBatch(1024);
    try (RecordReader records = reader.rows(reader.options().include(include).searchArgument(argument, new String[0]))) {
      for (long first = records.getRowNumber(); records.nextBatch(batch); first = records.getRowNumber()) {
        for (int i = 0; i < batch.size; i++) {
          Object cell = literal(schema.getChildren().get(column), batch.cols[column], i);
          if (Objects.equals(cell, all.get(first + i).cells[column])) found.add(first + i);
        }
      }
    }
    skipped += all.size() - found.size();
    if (all.entrySet().stream().anyMatch(row -> matches.test(row.getValue().cells[column]) && !found.contains(row.getKey()))) {
      faults.add("\"column " + column + " lost rows to " + argument.getLeaves().get(0).getOperator() + "\"");
    }
  }

  static PredicateLeaf.Type leafType(TypeDescription type) {
    return switch (type.getCategory()) {
      case BOOLEAN -> PredicateLeaf.Type.BOOLEAN;
      case BYTE, SHORT, INT, LONG -> PredicateLeaf.Type.LONG;
      case FLOAT, DOUBLE -> PredicateLeaf.Type.FLOAT;
      case STRING -> PredicateLeaf.Type.STRING;
      case DATE -> PredicateLeaf.Type.DATE;
      case DECIMAL -> PredicateLeaf.Type.DECIMAL;
      case TIMESTAMP, TIMESTAMP_INSTANT -> PredicateLeaf.Type.TIMESTAMP;
      default -> null;
    };
  }

  Row rowOf(VectorizedRowBatch batch, int row) {
    List<String> json = new ArrayList<>();
    Comparable<?>[] cells = new Comparable<?>[batch.numCols];
    for (int i = 0; i < batch.numCols; i++) {
      json.add(json(schema.getChildren().get(i), batch.cols[i], row));
      cells[i] = literal(schema.getChildren().get(i), batch.cols[i], row);
    }
    return new Row(json.toString(), cells);
  }

  static Comparable<?> literal(TypeDescription type, ColumnVector vector, int row) {
    int i = vector.isRepeating ? 0 : row;
    if (leafType(type) == null || !vector.noNulls && vector.isNull[i]) return null;
    return switch (leafType(type)) {
      case BOOLEAN -> ((LongColumnVector) vector).vector[i] == 1;
      case LONG -> ((LongColumnVector) vector).vector[i];
      case FLOAT -> ((DoubleColumnVector) vector).vector[i];
      case STRING -> ((BytesColumnVector) vector).toString(i);
      case DATE -> LocalDate.ofEpochDay(((LongColumnVector) vector).vector[i]);
      case DECIMAL -> new HiveDecimalWritable(((DecimalColumnVector) vector).vector[i]);
      case TIMESTAMP -> (Timestamp) ((TimestampColumnVector) vector).asScratchTimestamp(i).clone();
    };
  }

  static String hex(byte[] bytes) {
    return '"' + HexFormat.of().formatHex(bytes) + '"';
  }

  /** Scalars are strings: integers, a double's bits, hexadecimal bytes, unscaled decimals, and millis:nanos. */
  static String json(TypeDescription type, ColumnVector vector, int row) {
    int i = vector.isRepeating ? 0 : row;
    if (!vector.noNulls && vector.isNull[i]) return "null";
    List<TypeDescription> types = type.getChildren();
    List<String> parts = new ArrayList<>();
    if (vector instanceof LongColumnVector longs) return "\"" + longs.vector[i] + "\"";
    if (vector instanceof DoubleColumnVector doubles) return "\"" + Double.doubleToLongBits(doubles.vector[i]) + "\"";
    if (vector instanceof TimestampColumnVector times) return "\"" + times.getTime(i) + ":" + times.getNanos(i) % 1_000_000 + "\"";
    if (vector instanceof BytesColumnVector bytes) {
      return bytes.length[i] == 0 ? "\"\"" : hex(Arrays.copyOfRange(bytes.vector[i], bytes.start[i], bytes.start[i] + bytes.length[i]));
    }
    if (vector instanceof DecimalColumnVector decimals) {
      return "\"" + decimals.vector[i].getHiveDecimal().bigDecimalValue().setScale(type.getScale()).unscaledValue() + "\"";
    }
    if (vector instanceof StructColumnVector struct) {
      for (int f = 0; f < types.size(); f++) parts.add(json(types.get(f), struct.fields[f], i));
    } else if (vector instanceof MultiValuedColumnVector many) {
      for (int at = (int) many.offsets[i]; at < many.offsets[i] + many.lengths[i]; at++) {
        parts.add(many instanceof MapColumnVector map
            ? List.of(json(types.get(0), map.keys, at), json(types.get(1), map.values, at)).toString()
            : json(types.get(0), ((ListColumnVector) many).child, at));
      }
    }
    return parts.toString();
  }

  static void rewrite(Reader reader, FileSystem disk, Path target) throws IOException {
    var options = OrcFile.writerOptions(CONF).fileSystem(disk).setSchema(reader.getSchema())
        .compress(reader.getCompressionKind()).useUTCTimestamp(true).setProlepticGregorian(true).overwrite(true);
    VectorizedRowBatch batch = reader.getSchema().createRowBatch();
    try (RecordReader records = reader.rows(); Writer writer = OrcFile.createWriter(target, options)) {
      while (records.nextBatch(batch)) writer.addRowBatch(batch);
    }
  }
}

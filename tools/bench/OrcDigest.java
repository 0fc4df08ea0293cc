import java.nio.file.Files;
import java.nio.file.Paths;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.hive.ql.exec.vector.*;
import org.apache.orc.OrcFile;

/** Prints the number of rows in the ORC files below a folder, and the sum of a hash of each row and its partition. */
public class OrcDigest {
  public static void main(String[] arguments) throws Exception {
    var root = Paths.get(arguments[0]);
    var configuration = new Configuration();
    long count = 0;
    long sum = 0;
    for (var file : Files.walk(root).filter(Files::isRegularFile).toList()) {
      var reader = OrcFile.createReader(new Path(file.toUri()), OrcFile.readerOptions(configuration));
      var batch = reader.getSchema().createRowBatch();
      long partition = root.relativize(file.getParent()).toString().hashCode();
      try (var rows = reader.rows()) {
        while (rows.nextBatch(batch)) {
          for (int row = 0; row < batch.size; row++) {
            long hash = partition;
            for (var column : batch.cols) hash = mix(hash, cell(column, column.isRepeating ? 0 : row));
            sum += hash;
          }
          count += batch.size;
        }
      }
    }
    System.out.println("digest " + count + " " + sum);
  }

  static long cell(ColumnVector column, int row) {
    if (!column.noNulls && column.isNull[row]) return Long.MIN_VALUE;
    if (column instanceof LongColumnVector longs) return longs.vector[row];
    if (column instanceof DoubleColumnVector doubles) return Double.doubleToLongBits(doubles.vector[row]);
    if (column instanceof TimestampColumnVector times) return mix(times.time[row], times.nanos[row]);
    var strings = (BytesColumnVector) column;
    long hash = strings.length[row];
    for (int i = 0; i < strings.length[row]; i++) hash = mix(hash, strings.vector[row][strings.start[row] + i]);
    return hash;
  }

  static long mix(long hash, long value) {
    return Long.rotateLeft((hash ^ value) * 0x9e3779b97f4a7c15L, 29) + 1;
  }
}

import java.io.File;
import java.io.FileInputStream;
import java.io.PrintStream;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.orc.OrcFile;

/** Writes PATH.rows beside each ORC or Avro file: its schema, then its rows, each ended by a NUL. */
public class ReadRows {
  public static void main(String[] paths) throws Exception {
    for (String path : paths) {
      try (var in = new FileInputStream(path); var out = new PrintStream(path + ".rows", "UTF-8")) {
        if (in.read() == 'O' && in.read() == 'R') printOrc(path, out);
        else printAvro(path, out);
      }
    }
  }

  static void printOrc(String path, PrintStream out) throws Exception {
    var reader = OrcFile.createReader(new Path(path), OrcFile.readerOptions(new Configuration()));
    out.print(reader.getSchema() + "\0");
    var batch = reader.getSchema().createRowBatch();
    try (var rows = reader.rows()) {
      while (rows.nextBatch(batch)) {
        for (int row = 0; row < batch.size; row++) {
          var text = new StringBuilder();
          for (var column : batch.cols) column.stringifyValue(text.append('|'), row);
          out.print(text + "\0");
        }
      }
    }
  }

  static void printAvro(String path, PrintStream out) throws Exception {
    try (var reader = new DataFileReader<>(new File(path), new GenericDatumReader<>())) {
      // Flink wraps the record in a union with null, and we do not.
      var schema = reader.getSchema();
      out.print((schema.isUnion() ? schema.getTypes().get(1) : schema) + "\0");
      for (Object row : reader) out.print(row + "\0");
    }
  }
}

import java.io.*;
import java.nio.file.*;
import org.apache.spark.sql.SparkSession;

/** Runs each line of the file `args[1]` against the metastore `args[0]`, and writes its rows as a line of `args[2]`. */
public class SparkQuery {
  public static void main(String[] args) throws Exception {
    SparkSession spark = SparkSession.builder()
        .master("local[1]")
        .config("spark.driver.bindAddress", "127.0.0.1")
        .config("spark.driver.host", "127.0.0.1")
        .config("spark.ui.enabled", false)
        .config("spark.sql.shuffle.partitions", 1)
        .config("spark.sql.codegen.wholeStage", false)
        .config("spark.sql.session.timeZone", "UTC")
        .config("spark.hadoop.hive.metastore.uris", args[0])
        .enableHiveSupport()
        .getOrCreate();
    try (PrintStream out = new PrintStream(args[2], "UTF-8")) {
      for (String sql : Files.readAllLines(Path.of(args[1]))) {
        try {
          out.println(spark.sql(sql).toJSON().collectAsList());
        } catch (Exception error) {
          out.println("\"" + error.toString().replaceAll("[\"\\\\\\p{Cntrl}]", " ") + "\"");
        }
      }
    }
    spark.stop();
  }
}

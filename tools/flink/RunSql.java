import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.flink.configuration.Configuration;
import org.apache.flink.table.api.ResultKind;
import org.apache.flink.table.api.TableEnvironment;
import org.apache.flink.table.api.TableResult;

/** Runs each file, whose statements are separated by NUL, as one job. A failure goes to a file beside it. */
public class RunSql {
  private static final Pattern SET = Pattern.compile("(?is)SET\\s+'(.*?)'\\s*=\\s*'(.*)'");
  private static final String[] ADDRESS_KEYS = {
    "rest.address", "rest.bind-address", "jobmanager.rpc.address", "jobmanager.bind-host",
    "taskmanager.host", "taskmanager.bind-host",
  };

  public static void main(String[] files) throws Exception {
    for (String file : files) {
      try {
        run(Files.readString(Path.of(file)).split("\0"));
      } catch (Exception | AssertionError error) {
        StringBuilder causes = new StringBuilder();
        for (Throwable cause = error; cause != null; cause = cause.getCause()) causes.append(cause).append('\n');
        Files.writeString(Path.of(file + ".error"), causes);
      }
    }
    System.exit(0);
  }

  private static void run(String[] statements) throws Exception {
    Configuration settings = new Configuration();
    for (String key : ADDRESS_KEYS) settings.setString(key, "127.0.0.1");
    settings.setString("restart-strategy.type", "none");
    settings.setString("parallelism.default", "1");
    settings.setString("classloader.check-leaked-classloader", "false");
    for (String statement : statements) {
      Matcher set = SET.matcher(statement);
      if (set.matches()) settings.setString(set.group(1), set.group(2));
    }
    TableEnvironment tables = TableEnvironment.create(settings);
    for (String statement : statements) {
      if (SET.matcher(statement).matches()) continue;
      TableResult result = tables.executeSql(statement);
      if (result.getResultKind() == ResultKind.SUCCESS_WITH_CONTENT) result.await();
    }
  }
}

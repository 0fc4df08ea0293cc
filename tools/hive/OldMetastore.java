import java.lang.reflect.Method;
import java.net.*;
import java.util.Arrays;
import org.apache.hadoop.hive.metastore.HiveMetaStore;
import org.apache.hadoop.hive.metastore.api.ThriftHiveMetastore;
import org.apache.thrift.server.TThreadPoolServer;
import org.apache.thrift.transport.TServerSocket;

/** Serves the metastore of Hive 2 or 3 on a loopback port. Their own main listens on every address. */
public class OldMetastore {
  public static void main(String[] args) throws Exception {
    Method create = Arrays.stream(HiveMetaStore.class.getDeclaredMethods())
        .filter(it -> it.getName().equals("newRetryingHMSHandler") && it.getParameterTypes()[0] == String.class)
        .findFirst().orElseThrow();
    create.setAccessible(true);
    Class<?> confClass = create.getParameterTypes()[1];
    Object conf = confClass.getSimpleName().equals("HiveConf")
        ? confClass.getConstructor().newInstance()
        : Class.forName("org.apache.hadoop.hive.metastore.conf.MetastoreConf").getMethod("newMetastoreConf").invoke(null);
    var handler = (ThriftHiveMetastore.Iface) create.invoke(null, "metastore", conf, false);
    var socket = new TServerSocket(new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(args[0])));
    new TThreadPoolServer(new TThreadPoolServer.Args(socket).processor(new ThriftHiveMetastore.Processor<>(handler))).serve();
  }
}

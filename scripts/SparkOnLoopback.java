import java.net.InetSocketAddress;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.connect.service.SparkConnectService;
import org.sparkproject.connect.grpc.Server;
import org.sparkproject.connect.grpc.netty.NettyServerBuilder;

/** Serves Spark Connect 3.5 on loopback. Spark's own main class listens on every interface, whatever it is told. */
public class SparkOnLoopback {
  /** The default of spark.connect.grpc.maxInboundMessageSize. */
  private static final int MOST_MESSAGE_BYTES = 128 << 20;

  public static void main(String[] args) throws Exception {
    SparkSession.builder().getOrCreate();
    Server server =
        NettyServerBuilder.forAddress(new InetSocketAddress("127.0.0.1", 0))
            .maxInboundMessageSize(MOST_MESSAGE_BYTES)
            .addService(new SparkConnectService(false))
            .build()
            .start();
    System.err.println("Spark Connect server started at: 127.0.0.1:" + server.getPort());
    server.awaitTermination();
  }
}

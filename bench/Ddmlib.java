import com.android.ddmlib.AndroidDebugBridge;
import com.android.ddmlib.IDevice;
import com.android.ddmlib.testrunner.InstrumentationResultParser;
import com.android.ddmlib.testrunner.RemoteAndroidTestRunner;
import com.android.ddmlib.testrunner.XmlTestRunListener;
import java.io.File;
import java.io.FileInputStream;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;

/**
 * The least that a ddmlib-based runner does: run, or parse, and write XML. It prints how many tests it reported.
 *
 * <pre>
 * run OUT PACKAGE SERIAL...   one shard for each device
 * parse OUT FILE
 * </pre>
 */
public class Ddmlib {
  private static final List<XmlTestRunListener> listeners = new ArrayList<>();

  public static void main(String[] args) throws Exception {
    if (args[0].equals("parse")) parse(args[1], args[2]);
    else run(args[1], args[2], List.of(args).subList(3, args.length));
    System.out.println(listeners.stream().mapToInt(each -> each.getRunResult().getNumTests()).sum());
    System.exit(0);
  }

  private static XmlTestRunListener listenerFor(String out) {
    XmlTestRunListener listener = new XmlTestRunListener();
    listener.setReportDir(new File(out));
    listeners.add(listener);
    return listener;
  }

  private static void parse(String out, String file) throws Exception {
    InstrumentationResultParser parser = new InstrumentationResultParser("bench", listenerFor(out));
    byte[] buffer = new byte[16384];
    try (InputStream input = new FileInputStream(file)) {
      for (int length; (length = input.read(buffer)) > 0; ) parser.addOutput(buffer, 0, length);
    }
    parser.flush();
  }

  private static void run(String out, String testPackage, List<String> serials) throws Exception {
    AndroidDebugBridge.init(false);
    AndroidDebugBridge bridge = AndroidDebugBridge.createBridge();
    for (int tries = 0; tries < 10000 && !bridge.hasInitialDeviceList(); tries++) Thread.sleep(2);
    List<Thread> threads = new ArrayList<>();
    for (IDevice device : bridge.getDevices()) {
      int shard = serials.indexOf(device.getSerialNumber());
      if (shard < 0) continue;
      RemoteAndroidTestRunner runner =
          new RemoteAndroidTestRunner(testPackage, "androidx.test.runner.AndroidJUnitRunner", device);
      if (serials.size() > 1) {
        runner.addInstrumentationArg("numShards", "" + serials.size());
        runner.addInstrumentationArg("shardIndex", "" + shard);
      }
      XmlTestRunListener listener = listenerFor(out);
      Thread thread = new Thread(() -> {
        try {
          runner.run(listener);
        } catch (Exception error) {
          throw new RuntimeException(error);
        }
      });
      thread.start();
      threads.add(thread);
    }
    for (Thread thread : threads) thread.join();
  }
}

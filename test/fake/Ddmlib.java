import com.android.ddmlib.AndroidDebugBridge;
import com.android.ddmlib.IDevice;
import com.android.ddmlib.testrunner.RemoteAndroidTestRunner;
import com.android.ddmlib.testrunner.TestRunResult;

/** Installs an APK (second argument) on a device (first argument) with ddmlib, and runs app.test. */
public class Ddmlib {
  public static void main(String[] args) throws Exception {
    AndroidDebugBridge.init(false);
    AndroidDebugBridge bridge = AndroidDebugBridge.createBridge();
    for (int tries = 0; tries < 1000 && !bridge.hasInitialDeviceList(); tries++) Thread.sleep(20);
    for (IDevice device : bridge.getDevices()) {
      if (!device.getSerialNumber().equals(args[0])) continue;
      String api = device.getSystemProperty("ro.build.version.sdk").get();
      device.installPackage(args[1], true);
      TestRunResult result = new TestRunResult();
      new RemoteAndroidTestRunner("app.test", "androidx.test.runner.AndroidJUnitRunner", device).run(result);
      System.out.printf(
          "API %s: %d tests, %d failed. %s%n",
          api, result.getNumTests(), result.getNumAllFailedTests(), result.getRunFailureMessage());
    }
    System.exit(0);
  }
}

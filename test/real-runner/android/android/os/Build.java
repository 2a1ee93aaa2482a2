package android.os;

/** None of these is a constant, which the compiler would copy into other classes. */
public class Build {
  public static final String HARDWARE = System.getProperty("rig.hardware", "ranchu");
  public static final String FINGERPRINT = HARDWARE, DEVICE = HARDWARE, MODEL = HARDWARE;

  public static class VERSION {
    public static final int SDK_INT = Integer.getInteger("rig.api");
    public static final String CODENAME = System.getProperty("rig.codename", "REL");
  }
}

package rig;

import android.app.Application;
import android.content.ContentProvider;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Starts the app as Android does, from its manifest, and then the runner. */
public final class ShopProcess {
  public static void main(String[] ignored) throws Exception {
    Application application = (Application) create("AndroidManifest.xml", "<application android:name=\"([^\"]+)");
    ((ContentProvider) create("AndroidManifest.xml", "<provider android:name=\"([^\"]+)")).onCreate();
    application.onCreate();
    AppProcess.main(ignored);
  }

  /** An object of the class that the pattern finds in one of the app's files. */
  public static Object create(String file, String pattern) {
    try {
      String text = new String(Files.readAllBytes(Paths.get(System.getProperty("shop.app"), file)));
      Matcher match = Pattern.compile(pattern).matcher(text);
      match.find();
      return Class.forName(match.group(1).replaceFirst("^\\.", "com.example.shop.")).getConstructor().newInstance();
    } catch (Exception error) {
      throw new IllegalStateException(error);
    }
  }
}

import com.googlecode.d2j.dex.Dex2jar;
import com.googlecode.d2j.reader.BaseDexFileReader;
import com.googlecode.d2j.reader.MultiDexFileReader;
import com.googlecode.d2j.visitors.DexFileVisitor;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** Usage: ExtractRunner APK JAR. Translates the APK's copy of androidx.test, less the UI libraries, to JVM bytecode. */
public class ExtractRunner {
  public static void main(String[] args) throws Exception {
    BaseDexFileReader apk = MultiDexFileReader.open(Files.readAllBytes(Path.of(args[0])));
    Dex2jar.from(new RunnerOnly(apk, apk.getClassNames())).skipDebug(false).to(Path.of(args[1]));
  }

  record RunnerOnly(BaseDexFileReader apk, List<String> names) implements BaseDexFileReader {
    @Override public int getDexVersion() { return apk.getDexVersion(); }
    @Override public List<String> getClassNames() { return names; }
    @Override public void accept(DexFileVisitor visitor) { accept(visitor, 0); }
    @Override public void accept(DexFileVisitor visitor, int index, int config) { apk.accept(visitor, index, config); }

    @Override public void accept(DexFileVisitor visitor, int config) {
      for (int index = 0; index < names.size(); index++) {
        String name = names.get(index);
        boolean isUiLibrary = name.contains("/espresso/") || name.contains("/uiautomator/");
        if (name.startsWith("Landroidx/test/") && !isUiLibrary) accept(visitor, index, config);
      }
      visitor.visitEnd();
    }
  }
}

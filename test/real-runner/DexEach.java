import com.android.dx.command.Main;
import java.io.File;
import java.util.ArrayList;
import java.util.List;

/** Usage: DexEach (DEX FOLDER)... Compiles each folder's classes to a dex file, all in one JVM. */
public class DexEach {
  public static void main(String[] args) {
    for (int at = 0; at < args.length; at += 2) {
      List<String> command = new ArrayList<>(List.of("--dex", "--min-sdk-version=26", "--no-strict", "--output=" + args[at]));
      for (File file : new File(args[at + 1]).listFiles(File::isFile)) command.add(file.getPath());
      Main.main(command.toArray(String[]::new));
    }
  }
}

import com.android.dx.command.dexer.DxContext;
import com.android.dx.command.dexer.Main;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.InsnNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Usage: Mutants SHOP OUT CLASSPATH (NAME PATTERN REPLACEMENT)...
 * Builds the shop in a folder of OUT for each of: "sound", "jumbo", each class with all its methods broken, and each
 * named edit of the sources. A folder gets the classes in app/ and tests/, and app.dex and tests.dex.
 */
public class Mutants {
  static Path shop;
  static Path out;
  static String classPath;

  public static void main(String[] args) throws Exception {
    shop = Path.of(args[0]);
    out = Path.of(args[1]);
    classPath = out.resolve("android") + File.pathSeparator + args[2];
    compile(filesIn(shop.resolve("android"), ".java"), out.resolve("android"), classPath);
    Path sound = build("sound", "^", "");
    dex(copy(sound, "jumbo"), "--force-jumbo", "--positions=none");
    for (int at = 3; at < args.length; at += 3) build(args[at], args[at + 1], args[at + 2]);
    for (Path file : filesIn(sound, ".class")) {
      ClassNode node = new ClassNode();
      new ClassReader(Files.readAllBytes(file)).accept(node, 0);
      node.methods.forEach(Mutants::breakMethod);
      ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
      node.accept(writer);
      Path mutant = copy(sound, node.name.replace('/', '.'));
      Files.write(mutant.resolve(sound.relativize(file)), writer.toByteArray());
      dex(mutant);
    }
  }

  static void breakMethod(MethodNode method) {
    if (method.instructions.size() == 0) return;
    method.instructions.clear();
    method.tryCatchBlocks.clear();
    method.localVariables = null;
    method.instructions.add(new InsnNode(Opcodes.ACONST_NULL));
    method.instructions.add(new InsnNode(Opcodes.ATHROW));
  }

  static Path build(String name, String pattern, String replacement) throws Exception {
    Path folder = out.resolve("builds").resolve(name);
    for (String part : List.of("app", "tests")) {
      Path sources = Files.createDirectories(out.resolve("sources").resolve(name).resolve(part));
      for (Path file : filesIn(shop.resolve(part), ".java"))
        Files.writeString(sources.resolve(file.getFileName()), Files.readString(file).replaceAll(pattern, replacement));
      compile(filesIn(sources, ".java"), folder.resolve(part), folder.resolve("app") + File.pathSeparator + classPath);
    }
    dex(folder);
    return folder;
  }

  static void compile(List<Path> sources, Path target, String path) throws Exception {
    List<String> args = new ArrayList<>(List.of("-g", "-nowarn", "-proc:none", "-source", "8", "-target", "8"));
    args.addAll(List.of("-Xlint:-options", "-cp", path, "-d", Files.createDirectories(target).toString()));
    for (Path source : sources) args.add(source.toString());
    if (ToolProvider.getSystemJavaCompiler().run(null, null, null, args.toArray(String[]::new)) != 0) System.exit(1);
  }

  static void dex(Path folder, String... options) throws Exception {
    for (String part : List.of("app", "tests")) {
      List<String> flags = new ArrayList<>(List.of(options));
      flags.addAll(List.of("--min-sdk-version=26", "--output=" + folder.resolve(part + ".dex"), folder.resolve(part).toString()));
      DxContext context = new DxContext();
      Main.Arguments arguments = new Main.Arguments(context);
      var parse = Main.Arguments.class.getDeclaredMethod("parse", String[].class);
      parse.setAccessible(true);
      parse.invoke(arguments, (Object) flags.toArray(String[]::new));
      if (new Main(context).runDx(arguments) != 0) System.exit(1);
    }
  }

  static Path copy(Path sound, String name) throws Exception {
    Path folder = sound.resolveSibling(name);
    for (Path file : filesIn(sound, ".class")) {
      Path target = folder.resolve(sound.relativize(file));
      Files.createDirectories(target.getParent());
      Files.copy(file, target);
    }
    return folder;
  }

  static List<Path> filesIn(Path folder, String ending) throws Exception {
    try (Stream<Path> all = Files.walk(folder)) {
      return all.filter(path -> path.toString().endsWith(ending)).sorted().toList();
    }
  }
}

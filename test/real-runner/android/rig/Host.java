package rig;

import android.os.Bundle;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Collections;
import java.util.List;

/** Talks to the fake device: one line a message on standard output, each a kind, a tag and base64 text. */
public final class Host {
  private static final PrintStream OUT = new PrintStream(new FileOutputStream(FileDescriptor.out));

  public static synchronized void send(String kind, String tag, String text) {
    OUT.println(kind + "\t" + tag + "\t" + Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8)));
    OUT.flush();
  }

  /** Keys and values take turns, with a zero between them. */
  public static void sendBundle(String kind, int code, Bundle bundle) {
    List<String> words = new ArrayList<>();
    for (String key : bundle.keySet()) Collections.addAll(words, key, String.valueOf(bundle.get(key)));
    send(kind, String.valueOf(code), String.join("\0", words));
  }
}

package rig;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.charset.spi.CharsetProvider;
import java.util.Collections;
import java.util.Iterator;

/** The runner asks for the charset UTF_8, a spelling that only Android knows. */
public final class IcuCharsets extends CharsetProvider {
  @Override public Iterator<Charset> charsets() { return Collections.emptyIterator(); }
  @Override public Charset charsetForName(String name) { return name.equals("UTF_8") ? StandardCharsets.UTF_8 : null; }
}

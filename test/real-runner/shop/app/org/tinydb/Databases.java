package org.tinydb;

/** A library, which works as Room does. */
public class Databases {
  public static <T> T open(Class<T> type) { return type.cast(create(type.getName() + "_Impl")); }

  public static Object create(String name) {
    try {
      return Class.forName(name).getConstructor().newInstance();
    } catch (ReflectiveOperationException error) {
      throw new IllegalStateException(error);
    }
  }
}

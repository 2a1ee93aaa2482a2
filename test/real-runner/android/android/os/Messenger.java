package android.os;

import java.lang.reflect.Proxy;

/** The runner offers one to the app's other processes, of which there are none. */
public class Messenger {
  public Messenger(Handler handler) {}

  public IBinder getBinder() {
    return (IBinder) Proxy.newProxyInstance(getClass().getClassLoader(), new Class<?>[] {IBinder.class}, (self, method, args) -> null);
  }
}

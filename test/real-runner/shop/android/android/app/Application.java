package android.app;

import android.content.ContextWrapper;
import android.content.Intent;

public class Application extends ContextWrapper {
  public Application() { super(null); }

  public void onCreate() {}
  @Override public void startActivity(Intent intent) { Activity.start(intent); }
}

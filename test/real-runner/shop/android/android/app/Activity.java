package android.app;

import android.content.Intent;
import android.os.Bundle;
import rig.ShopProcess;

public class Activity {
  static void start(Intent intent) {
    String element = "<activity android:name=\"([^\"]+)\">\\s*<intent-filter>\\s*<action android:name=\"";
    ((Activity) ShopProcess.create("AndroidManifest.xml", element + intent.getAction())).onCreate(null);
  }

  protected void onCreate(Bundle state) {}
  public void startActivity(Intent intent) { start(intent); }
  public void setContentView(int layout) { ShopProcess.create("res/layout/home.xml", "<(com[\\w.]+)"); }
}

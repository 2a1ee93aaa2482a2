package android.os;

public class Handler {
  public Handler(Looper looper) {}

  public void handleMessage(Message message) {}
  public boolean post(Runnable task) { return Looper.post(task); }
  public boolean sendMessage(Message message) { return post(() -> handleMessage(message)); }

  public Message obtainMessage(int what) {
    Message message = new Message();
    message.what = what;
    return message;
  }
}

const HINTS: [RegExp, string][] = [
  [
    /CalledFromWrongThreadException|Only the original thread that created a view/,
    "A view was touched off the main thread. Wrap the call in runOnMainSync { } or scenario.onActivity { }.",
  ],
  [
    /Can't create handler inside thread|must be called (on|from) the main thread|Cannot invoke setValue on a background/i,
    "This code has to run on the main thread. Wrap it in runOnMainSync { }, or mark the test @UiThreadTest.",
  ],
  [
    /cannot be called (on|from) the main application thread/i,
    "This call waits for the main thread, so it cannot run on it. Move it out of onActivity { } or @UiThreadTest.",
  ],
  [
    /RootViewWithoutFocusException|root of the view hierarchy to have window focus/,
    "The app's window had no focus. A dialog, the lock screen or another app was probably on top; see the screenshot.",
  ],
  [
    /NoActivityResumedException|No activities in stage RESUMED/,
    "No activity was resumed. The test launched none or closed it, or the screen was off or locked.",
  ],
  [
    /Animations or transitions are enabled on the target device/,
    "Animations were on. Run without --keep-animations, or turn them off in the device's developer options.",
  ],
  [
    /AppNotIdleException|ComposeNotIdleException/,
    "The app never went idle. Look for an endless animation, such as a progress bar, or a busy main thread.",
  ],
  [
    /SecurityException.*INJECT_EVENTS|InjectEventSecurityException/,
    "Input went to another app's window. Close the soft keyboard or the dialog that covers the target.",
  ],
  [
    /SecurityException.*permission|Permission Denial|missing INTERNET permission/i,
    "A permission is missing. instr grants only the runtime permissions that the manifest declares, and none with --no-grant-permissions.",
  ],
  [
    /UiAutomationService .*already registered/,
    "Another tool holds UiAutomation. Close Appium, a layout inspector or uiautomator on this device.",
  ],
];

/** Advice for a well-known failure. */
export function hintFor(stack: string): string | undefined {
  return HINTS.find(([pattern]) => pattern.test(stack))?.[1];
}

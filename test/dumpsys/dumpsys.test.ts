import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseActivities } from "../../src/dumpsys/activities.js";
import { parseLauncherActivities, parsePackage } from "../../src/dumpsys/package.js";
import { screenHint } from "../../src/dumpsys/screen-hint.js";
import { parseServices } from "../../src/dumpsys/services.js";
import { parseWindowTree } from "../../src/dumpsys/window-tree.js";
import { parseWindows } from "../../src/dumpsys/windows.js";
import { captures, captureText } from "../logcat/lines.js";

const MODES = " type=undefined mode=fullscreen";
const BOUNDS = `${MODES} override-mode=undefined requested-bounds=[0,0][0,0] bounds=[0,0][320,640]`;
const NAMES = ["ROOT", 'Display 0 name="A b"', "Stack{1 type=home mode=pinned x}", "2f a/a.B", "Leaf:0:1"];

test.each([
  [["", "  #0 ", "   #1 ", "    #0 ", "   #0 "], "", undefined],
  [["", "  #0 ", "   #1 ", "    #0 ", "   #0 "], MODES, undefined],
  [["", "  #0 ", "   #1 ", "    #0 ", "   #0 "], BOUNDS, "[0,0][320,640]"],
  [["└─ ", "   └─ ", "      ├─ ", "      │  └─ ", "      └─ "], BOUNDS, "[0,0][320,640]"],
])("%#: a window tree", (branches, attributes, bounds) => {
  const lines = NAMES.map((name, index) => branches[index] + name + attributes);
  const text = ["ACTIVITY MANAGER CONTAINERS (dumpsys activity containers)", ...lines, " "].join("\r\n");
  const node = (index, ...children) => ({ name: NAMES[index], bounds, children });
  expect(parseWindowTree(text)).toEqual(node(0, node(1, node(2, node(3)), node(4))));
});

test("a device without the command has no tree", () => {
  expect(
    parseWindowTree("Bad activity command, or no activities match: containers\nUse -h for help.\n"),
  ).toBeUndefined();
});

test("nested tasks, and the record of API 33", () => {
  const text = `Display #0 (activities from top to bottom):
  * Task{a #9 type=standard A=10061:a U=0 sz=2}
    mLastPausedActivity: ActivityRecord{c u0 a/.Low} t9}
    topResumedActivity=ActivityRecord{b u0 a/.Top} t9}
    * Hist  #1: ActivityRecord{b u0 a/.Top} t9}
    * Hist  #0: ActivityRecord{c u0 a/.Low} t9 f}}
  * Task{d #1 type=home U=0 sz=1}
    * Task{e #7 type=home U=0 rootTaskId=1 sz=1}
      * Hist #0: ActivityRecord{f u10 home/org.Home$Main t7}
        * ActivityRecord{b u0 a/.Top} t9}
  isHomeRecentsComponent=true  KeyguardController:
    mKeyguardShowing=true`;
  expect(parseActivities(text)).toEqual({
    tasks: [
      { id: 9, activities: ["a/a.Top", "a/a.Low"] },
      { id: 7, activities: ["home/org.Home$Main"] },
    ],
    resumedActivity: "a/a.Top",
    keyguardShowing: true,
  });
});

test("the focus is the present one, on whichever display has it", () => {
  const text = `WINDOW MANAGER LAST ANR (dumpsys window lastanr)
  mCurrentFocus=Window{1 u0 old/old.Stale}
WINDOW MANAGER POLICY STATE (dumpsys window policy)
    KeyguardServiceDelegate\r
      showing=false
      showingAndNotOccluded=true
  mCurrentFocus=null
  mCurrentFocus=Window{2 u0 Application Not Responding: com.android.systemui}\r
  mShowingDream=false mDreamingLockscreen=true`;
  const focusedWindow = "Application Not Responding: com.android.systemui";
  expect(parseWindows(text)).toEqual({ focusedWindow, keyguardShowing: false });
  expect(parseWindows("  mShowingLockscreen=true mShowingDream=false")).toEqual({ keyguardShowing: true });
});

test("a package's permissions are one user's, under a shared user id too", () => {
  const text = `Activity Resolver Table:
  Non-Data Actions:
      android.intent.action.MAIN:
        43178558 p/.Settings filter 4327f110
          Action: "android.intent.action.MAIN"
        2c1b9e0 p/q.Main filter 1256e899
          Action: "android.intent.action.MAIN"
          Category: "android.intent.category.LAUNCHER"

Packages:
  Package [p] (2fd1a7f):
    declared permissions:
      p.OWN: prot=signature, INSTALLED
    requested permissions:
      a.INTERNET
      a.CAMERA
      a.READ_SMS: restricted=true
    install permissions:
      a.INTERNET: granted=true
    User 0: ceDataInode=0 installed=false hidden=false
    User 10: ceDataInode=8 installed=true hidden=false

Shared users:
  SharedUser [s] (9c0d2e1):
    User 0:
      runtime permissions:
        a.READ_SMS: granted=true
    User 10:
      gids=[3003]
      runtime permissions:
        a.CAMERA: granted=true, flags=[ USER_SET ]
        a.READ_SMS: granted=false, flags=[ USER_SET ]
      enabledComponents:
        p.Receiver
`.replaceAll("\n", "\r\n");
  const requested = ["a.CAMERA", "a.READ_SMS"];
  expect([parsePackage(text, "0"), parsePackage(text, "10"), parseLauncherActivities(text)]).toEqual([
    { known: true, missingForUser: true, requested, granted: ["a.READ_SMS"], denied: [] },
    { known: true, missingForUser: false, requested, granted: ["a.CAMERA"], denied: ["a.READ_SMS"] },
    ["p/q.Main"],
  ]);
});

test("only active services are listed", () => {
  const text = `  User 0 active services:
  * ServiceRecord{1 u0 a/.Sync}
  * ServiceRecord{2 u0 a/org.Job c:android}
      ConnectionRecord{3 u0 b/.Other:@4}
  * Destroy ServiceRecord{5 u0 a/.Gone}`;
  expect(parseServices(text)).toEqual(["a/a.Sync", "a/org.Job"]);
});

test("no text makes a parser throw", () => {
  const pieces = fc.constantFrom(
    "\n",
    " ",
    "  #0 ",
    "└─ ",
    "x",
    MODES,
    "Hist #0: ActivityRecord{",
    "mCurrentFocus=Window{",
  );
  fc.assert(
    fc.property(fc.string({ unit: pieces, maxLength: 60, size: "max" }), (text) => {
      for (const parse of [parseWindowTree, parseActivities, parseWindows, parseServices]) {
        expect(() => parse(text)).not.toThrow();
      }
    }),
  );
});

test.each([
  [{ keyguardShowing: true, focusedWindow: "NotificationShade" }, "keyguard is up"],
  [{ keyguardShowing: false, focusedWindow: "StatusBar" }, "notification shade covers"],
  [{ resumedActivity: "com.android.packageinstaller/x.permission.ui.GrantPermissionsActivity" }, "permission dialog"],
  [{ focusedWindow: "Application Not Responding: com.android.systemui" }, "dialog for com.android.systemui"],
  [{ focusedWindow: "Application Error: com.other" }, "crash dialog"],
  [{ focusedWindow: "android" }, "system dialog"],
])("%j is clear", (state, hint) => {
  expect(screenHint(state, ["a"])).toContain(hint);
});

test.each([
  {},
  { focusedWindow: "a/a.Alarm", keyguardShowing: true },
  { focusedWindow: "PopupWindow:1f" },
  { focusedWindow: "com.launcher/com.launcher.Home" },
])("%j gives no hint", (state) => {
  expect(screenHint(state, ["a"])).toBeUndefined();
});

describe.skipIf(!captures)("captured dumps", () => {
  test("activities", () => {
    const contacts = "com.android.contacts/com.android.contacts.activities.PeopleActivity";
    expect(parseActivities(captureText("dumpsys/activity-activities-api24.txt"))).toEqual({
      tasks: [
        { id: 5, activities: [contacts] },
        { id: 4, activities: ["com.android.settings/com.android.settings.Settings"] },
        { id: 3, activities: ["com.android.launcher3/com.android.launcher3.Launcher"] },
      ],
      resumedActivity: contacts,
    });
  });

  test("windows", () => {
    const focusedWindow = "com.android.launcher/com.android.launcher2.Launcher";
    expect(parseWindows(captureText("dumpsys/window-android4.txt"))).toEqual({ focusedWindow });
    expect(parseWindows(captureText("dumpsys/window-windows-popup-modern.txt"))).toEqual({});
  });
});

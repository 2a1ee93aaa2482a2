import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { AppEventReader } from "../../src/logcat/app-events.js";
import { captureLines, captures, interleave, log, START_PROCESS } from "./lines.js";

function read(lines, packages = ["com.app", "com.app.test"]) {
  const reader = new AppEventReader(packages);
  return lines.flatMap((line) => reader.push(line));
}

const story = (events) => events.map((event) => `${event.stage} ${event.activity?.split(/[.$]/).at(-1) ?? event.pid}`);
const activities = (lines) => read(lines).filter(({ type }) => type === "activity");

/** What a device logs when A opens a second A, which then finishes. The class is not in the app's package. */
function twoInstances(api, name = "org.lib.A") {
  const [prefix, manager] = [api < 30 ? "am" : "wm", api < 29 ? "ActivityManager" : "ActivityTaskManager"];
  const order = (verb, id) => `500 I ${prefix}_${verb}_activity: [0,${id},7,com.app/${name}]`;
  const launch = (id) => {
    const result = api < 34 ? "from uid 10061" : "with LAUNCH_MULTIPLE from uid 10061 result code=0";
    const request = `500 I ${manager}: START u0 {act=go${id} cat=[x,y] cmp=com.app/${name} (has extras)} ${result}`;
    const record = `500 I ${prefix}_create_activity: [0,${id},7,com.app/${name},go${id},NULL,NULL,0]`;
    return api < 34 ? [request, record] : [record, request];
  };
  const monitor = (id, stage) => `100 D LifecycleMonitor: Lifecycle status change: org.lib.A@${id}f in: ${stage}`;
  const call = (id, verb, stage, since) => {
    const event = `100 I ${prefix}_on_${verb}_called: [${api < 30 ? 0 : id},${name}${api < 24 ? "" : ",reason"}]`;
    return api < since ? [monitor(id, stage)] : [event, monitor(id, stage)];
  };
  const show = (id) => [...call(id, "start", "STARTED", 28), ...call(id, "resume", "RESUMED", 0).reverse()];
  const create = (id) => [
    order("restart", id),
    monitor(id, "PRE_ON_CREATE"),
    ...call(id, "create", "CREATED", 28),
    ...show(id),
    `500 I ${prefix}_activity_launch_time: [0,${id},com.app/${name},1200]`,
    `500 I ${manager}: Displayed com.app/${name}${api < 34 ? "" : " for user 0"}: +1s200ms`,
  ];
  const pause = (id) => [order("pause", id), ...call(id, "paused", "PAUSED", 0)];
  return log(
    ...[...launch(1), ...create(1), ...launch(2), ...pause(1), ...create(2), ...pause(2)],
    ...[order("destroy", 2), ...call(2, "stop", "STOPPED", 24), ...call(2, "destroy", "DESTROYED", 28)],
  );
}

const OPENING = ["launched", "created", "started", "resumed", "displayed"];
const TWO_INSTANCES = [...OPENING, "launched", "paused", ...OPENING.slice(1), "paused", "stopped", "destroyed"];
const bufferOf = ({ tag }) => (tag === "LifecycleMonitor" ? "main" : tag.includes("_") ? "events" : "system");

describe.each([21, 24, 28, 30, 34])("API %i", (api) => {
  test.each(["main,system,events", "main,system", "system,events"])("tells the story in order from %s", (buffers) => {
    const events = activities(twoInstances(api).filter((line) => buffers.includes(bufferOf(line))));
    expect(events.map(({ stage }) => stage)).toEqual(TWO_INSTANCES);
    expect(new Set(events.map((event) => `${event.packageName}/${event.activity}`))).toEqual(
      new Set(["com.app/org.lib.A"]),
    );
    const intents = ["go1", "go2"].map((action) => ({
      action,
      categories: ["x", "y"],
      component: "com.app/org.lib.A",
    }));
    for (const stage of ["launched", "created"]) {
      expect(events.filter((event) => event.stage === stage).map(({ intent }) => intent)).toEqual(intents);
    }
    expect(events.find(({ stage }) => stage === "displayed").launchTimeMs).toBe(1200);
  });

  test("gives each transition once however the buffers lag", () => {
    const lines = twoInstances(api);
    const buffers = ["main", "system", "events"].map((name) => lines.filter((line) => bufferOf(line) === name));
    const bursts = fc.array(fc.tuple(fc.nat(2), fc.nat(12)), { minLength: 5, maxLength: 30 });
    fc.assert(
      fc.property(bursts, (turns) => {
        const choices = turns.flatMap(([buffer, length]) => Array(length).fill(buffer));
        const stages = activities(interleave(buffers, choices)).map(({ stage }) => stage);
        expect(stages.sort()).toEqual(TWO_INSTANCES.toSorted());
      }),
    );
  });

  test("follows an alias to its class", () => {
    const events = activities(twoInstances(api, "com.app.Alias"));
    expect(events.map(({ stage }) => stage)).toEqual(TWO_INSTANCES);
    expect(events.slice(1).filter(({ activity }) => activity !== "org.lib.A")).toEqual([]);
    expect(events[1].intent.component).toBe("com.app/com.app.Alias");
  });
});

test("other apps stay out, even with a class of the same name", () => {
  const lines = log(`${START_PROCESS}
    500 I ActivityManager: Start proc 200:com.app.other/u0a62 for activity com.app.other/com.app.A
    500 I ActivityTaskManager: START u0 {cmp=com.app.other/com.app.A} from uid 2000
    200 I wm_on_resume_called: [1,com.app.A,RESUME_ACTIVITY]
    200 D LifecycleMonitor: Lifecycle status change: com.app.A@1 in: RESUMED
    300 D LifecycleMonitor: Lifecycle status change: com.third.B@1 in: RESUMED
    300 I wm_on_paused_called: [1,com.launcher.Home,performPause]
    500 I ActivityTaskManager: Displayed com.app.other/com.app.A: +5ms`);
  expect(story(read(lines))).toEqual(["started 100"]);
});

test("an app that was already running is known by what the system says of its activities", () => {
  const lines = log(`500 I wm_pause_activity: [0,1,com.app/org.lib.A,userLeaving=true]
    100 I wm_on_paused_called: [1,org.lib.A,performPause]
    300 I wm_on_resume_called: [2,com.launcher.Home,RESUME_ACTIVITY]
    100 I wm_on_stop_called: [0,com.app.B,STOP_ACTIVITY_ITEM,3]`);
  expect(story(read(lines))).toEqual(["paused A", "stopped B"]);
});

test("follows another app's activity that ours launched, until it is destroyed", () => {
  const events = activities(
    log(`${START_PROCESS}
    500 I ActivityTaskManager: START u0 {act=VIEW dat=https://a.b/... cmp=com.browser/.Main} from uid 10061
    500 I wm_create_activity: [0,5,8,com.browser/.Main,VIEW,NULL,https://a.b/...,0]
    300 I wm_on_create_called: [5,com.browser.Main,performCreate]
    300 I wm_on_destroy_called: [5,com.browser.Main,performDestroy]
    300 I wm_on_create_called: [6,com.browser.Main,performCreate]`),
  );
  expect(story(events)).toEqual(["launched Main", "created Main", "destroyed Main"]);
  expect(events[1]).toMatchObject({ packageName: "com.browser", intent: { data: "https://a.b/..." } });
});

test("flags the SDK Runtime's activity and owns its process", () => {
  const action = "android.app.sdksandbox.action.START_SANDBOXED_ACTIVITY";
  const events = read(
    log(`${START_PROCESS}
    500 I am_proc_start: [0,101,20061,com.app_sdk_sandbox,service,{com.android.sdksandbox/x.Service}]
    500 I ActivityTaskManager: START u0 {act=${action} cmp=com.android.sdksandbox/.SandboxedActivity} from uid 10061
    101 I wm_on_create_called: [5,com.android.sdksandbox.SandboxedActivity,performCreate,4]`),
  );
  expect(story(events)).toEqual([
    "started 100",
    "started 101",
    "launched SandboxedActivity",
    "created SandboxedActivity",
  ]);
  expect(events.slice(2).map(({ sandboxed }) => sandboxed)).toEqual([true, true]);
});

test("a request that reuses an activity lends its intent to no other, and a failed one is no launch", () => {
  const events = activities(
    log(`500 I ActivityTaskManager: START u0 {act=old cmp=com.app/.A} from uid 1
    500 I ActivityTaskManager: START u0 {act=bad cmp=com.app/.A} with LAUNCH_MULTIPLE from uid 1 result code=-92
    +900
    500 I ActivityTaskManager: START u0 {act=new cmp=com.app/.A} from uid 1
    500 I wm_create_activity: [0,5,8,com.app/.A,new,NULL,app://a,b,0]
    100 I wm_on_create_called: [5,com.app.A,performCreate]`),
  );
  expect(events.map(({ stage, intent }) => `${stage} ${intent.action}`)).toEqual([
    "launched old",
    "launched new",
    "created new",
  ]);
  expect(events[2].intent.data).toBe("app://a,b");
});

test("a launch without a START line is still announced", () => {
  const record = "500 I wm_create_activity: [0,5,8,com.app/.A,NULL,NULL,NULL,0]";
  expect(story(read(log(record, "100 I wm_on_create_called: [5,com.app.A,x]")))).toEqual(["launched A", "created A"]);
  expect(story(read(log(record, "+300", "1 I Any: line")))).toEqual(["launched A"]);
});

test("an old device's rotation, and an activity that finishes in onCreate", () => {
  const lines = log(`500 I am_relaunch_resume_activity: [0,1,7,com.app/.A]
    100 I am_on_paused_called: [0,com.app.A]
    100 I am_on_resume_called: [0,com.app.A]
    500 I am_restart_activity: [0,2,7,com.app/.B]
    500 I am_destroy_activity: [0,2,7,com.app/.B,finish-imm]`);
  const rotation = ["paused", "stopped", "destroyed", "created", "started", "resumed"].map((stage) => `${stage} A`);
  expect(story(read(lines))).toEqual([...rotation, "created B", "destroyed B"]);
});

test("each process starts, crashes and dies once", () => {
  const events = read(
    log(`500 I am_proc_start: [0,100,10061,com.app:sync,service,com.app/.Sync]
    500 I ActivityManager: Start proc com.app:sync for service com.app/.Sync: pid=100 uid=10061 gids={50061} abi=x86
    100 F libc: Fatal signal 11 (SIGSEGV), code 1, fault addr 0x0 in tid 100 (com.app:sync)
    90 I DEBUG: pid: 100, tid: 100, name: com.app:sync  >>> com.app:sync <<<
    500 I am_crash: [500,0,com.app:sync,8,Native crash,Segmentation fault,unknown,0]
    80 I Zygote: Process 100 exited due to signal (11)
    500 I ActivityManager: Process com.app:sync (pid 100) has died
    500 I am_proc_died: [0,100,com.app:sync]
    80 I Zygote: Process 500 exited due to signal (9)`),
  );
  expect(story(events)).toEqual(["started 100", "crashed 100", "died 100"]);
  expect(events[1]).toMatchObject({ process: "com.app:sync", reason: expect.stringContaining("SIGSEGV") });
});

describe.skipIf(!captures)("captured logs", () => {
  test("LifecycleMonitor and Displayed", () => {
    const events = read(captureLines("logcat/testrunner-passed-crlf-api31.txt"), ["com.example.dogglers"]);
    const stagesOf = (name) => events.filter(({ activity }) => activity.endsWith(name)).map(({ stage }) => stage);
    expect(stagesOf("GridListActivity")).toEqual([...OPENING.slice(1), "paused", "stopped", "destroyed"]);
    expect(stagesOf("EmptyActivity").filter((stage) => stage === "created")).toHaveLength(2);
  });

  test("a crash at launch", () => {
    const lines = captureLines("logcat/fatal-exception.txt");
    const events = read(lines, ["de.gaffga.android.zazentimer"]);
    expect(story(events)).toEqual(["launched ZazenTimerActivity", "started 5572", "crashed 5572", "died 5572"]);
    expect(events[2].reason).toMatch(/^java.lang.RuntimeException: Unable to start activity/);
    expect(read(lines)).toEqual([]);
  });

  test("an ANR under the monkey", () => {
    const events = read(captureLines("misc/monkey-in-logcat-anr-utf16.txt"), ["com.ghostheart5.chronospark"]);
    expect(story(events.filter(({ type }) => type === "process"))).toEqual([
      "died 5936",
      "started 7970",
      "anr 7970",
      "died 7970",
    ]);
    expect(events.filter(({ activity }) => activity?.includes("Settings"))).toEqual([]);
  });

  test("the events buffer", () => {
    const events = read(captureLines("logcat/events-buffer-android4.3.txt"), ["com.google.android.music"]);
    expect(story(events)).toEqual(["died 8675", "started 8813", "died 8813", "started 8885"]);
  });
});

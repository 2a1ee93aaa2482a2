import { describe, expect, it } from "vitest";
import { binaryXml } from "../support/apk.js";
import { afterChange, RUNNER } from "./apps.js";

const ALL = ["OneTest", "OtherTest", "TargetTest"];
const START = "android.content.Context startActivity";
const FOR_NAME = "java.lang.Class forName";
const activity = (name) => ["activity", { name }];
const sourceMap = (name) => [
  "dalvik.annotation.SourceDebugExtension",
  `SMAP\nA.kt\nKotlin\n*S Kotlin\n*F\n+ 1 A.kt\ncom/example/OneTest\n+ 2 B.kt\ncom/example/${name}\n*L\n1#1,6:1\n2#2:7\n*E\n`,
];

/** TargetTest always uses Target, so that it is never selected merely because nothing reaches it. */
function withTarget({ one = {}, ...project }) {
  return {
    ...project,
    app: { Target: {}, ...project.app },
    tests: { OneTest: one, OtherTest: {}, TargetTest: { uses: ["Target"] }, ...project.tests },
  };
}
const afterEdit = (project, options = {}) => afterChange(withTarget(project), { edited: ["Target"] }, options);

describe("a test reaches a class", () => {
  const screen = { components: [activity(".Screen")], app: { Screen: { uses: ["Target"] } } };
  const layout = (name) => ({ "res/layout/a.xml": binaryXml(["fragment", { name }]) });
  const inflates = { calls: ["android.view.LayoutInflater inflate"] };
  it.each(
    Object.entries({
      "through others": { one: { uses: ["A"] }, app: { A: { calls: ["com.example.B go"] }, B: { uses: ["Target"] } } },
      "as a superclass": { one: { uses: ["A"] }, app: { A: { supertypes: ["Target"] } } },
      "as an interface": { one: { uses: ["A"] }, app: { A: { supertypes: ["java.lang.Object", "Target"] } } },
      "as a subtype of a subtype": {
        one: { uses: ["A"] },
        app: { A: {}, B: { supertypes: ["A"] }, Target: { supertypes: ["B"] } },
      },
      "by a generated name": { one: { uses: ["A"] }, app: { A: {}, A_Binding: { uses: ["Target"] } } },
      "by a generated suffix": { one: { uses: ["A"] }, app: { A: {}, AJsonAdapter: { uses: ["Target"] } } },
      "in a string": { one: { strings: ["load com.example.Target.run, please"] } },
      "in a component's name": { one: { strings: ["com.example/com.example.Target"] } },
      "in a signature": { one: { annotations: [["dalvik.annotation.Signature", "(ILcom/example/Target;)V"]] } },
      "by a name that it computes": { one: { calls: [FOR_NAME] } },
      "as a service": {
        one: { uses: ["A"] },
        app: { A: {} },
        files: { "META-INF/services/com.example.A": "# Providers\ncom.example.Target\n" },
      },
      "by starting a component": { ...screen, one: { calls: [START] } },
      "by making an intent": { ...screen, one: { uses: ["android.content.Intent"] } },
      "by driving the screen": { ...screen, one: { uses: ["androidx.test.uiautomator.UiDevice"] } },
      "by naming another component": {
        one: { uses: ["Home"] },
        components: [activity("Home"), ["receiver", { name: "com.example.Target" }]],
        app: { Home: {} },
        tests: { TargetTest: { calls: [START] } },
      },
      "through a library that starts a component": {
        ...screen,
        one: { uses: ["org.lib.Robot"] },
        app: { ...screen.app, "org.lib.Robot": { uses: ["org.lib.Arm"] }, "org.lib.Arm": { calls: [START] } },
      },
      "in a layout": { one: inflates, files: layout("com.example.Target") },
      "in a layout that an adapter inflates": {
        one: { uses: ["android.widget.ArrayAdapter"] },
        files: layout("com.example.Target"),
      },
      "in a drawable": {
        one: { calls: ["android.view.View setBackgroundResource"] },
        files: layout("com.example.Target"),
      },
      "by asking for a sync": { ...screen, one: { calls: ["android.content.ContentResolver requestSync"] } },
      "by asking an authenticator": { ...screen, one: { uses: ["android.accounts.AccountManager"] } },
      "through an inline function": {
        one: { annotations: [sourceMap("InlineKt")] },
        app: { InlineKt: { uses: ["Target"] } },
      },
      "in a layout, by a relative name": { one: inflates, files: layout(".Target") },
      "in the layout of an activity": { one: { calls: [START] }, files: layout("com.example.Target") },
    }),
  )("%s", async (_, project) => {
    const { reasons, classes } = await afterEdit(project);
    expect(classes).toEqual(["OneTest", "TargetTest"]);
    expect(reasons.OneTest).toBe("reaches Target, which changed");
    expect(reasons["(rest)"]).toBe("may run any class, and Target changed");
  });
});

describe("a test is spared", () => {
  const screen = { components: [activity(".Screen")], tests: { TargetTest: { uses: ["Screen"] } } };
  const Screen = { uses: ["Target"] };
  it.each(
    Object.entries({
      "by a sibling under the same superclass": {
        one: { uses: ["A"] },
        app: { Base: {}, A: { supertypes: ["Base"] }, Target: { supertypes: ["Base"] } },
      },
      "by a sibling under the same test fixture": {
        one: { supertypes: ["Base"] },
        tests: { Base: {}, TargetTest: { supertypes: ["Base"], uses: ["Target"] } },
      },
      "by an implementation of a library's interface": {
        one: { uses: ["java.lang.Runnable", "org.lib.Task"] },
        app: { "org.lib.Task": {}, Target: { supertypes: ["java.lang.Object", "java.lang.Runnable", "org.lib.Task"] } },
      },
      "by another's lambda": {
        one: { uses: ["Listener"] },
        app: { Listener: {}, Target$1: { supertypes: ["Listener"], uses: ["Target"] } },
      },
      "when it looks up a literal name": { one: { strings: ["org.lib.Other"], calls: [FOR_NAME] } },
      "although it uses coroutines, whose channels have a sendBroadcast": {
        ...screen,
        one: { uses: ["org.lib.Flow"] },
        app: { Screen, "org.lib.Flow": { calls: ["kotlinx.coroutines.channels.BufferedChannel sendBroadcast$core"] } },
      },
      "although it inflates a zip file": {
        one: { calls: ["java.util.zip.Inflater inflate"] },
        files: { "res/layout/a.xml": binaryXml(["com.example.Target", {}]) },
      },
      "although the runner can start activities": {
        ...screen,
        one: { uses: ["org.lib.Rule"] },
        app: { Screen, "org.lib.Rule": { uses: [RUNNER] }, [RUNNER]: { calls: [START] } },
      },
      "although the Application uses a library that can": {
        ...screen,
        application: { name: ".App" },
        app: { Screen, App: { uses: ["org.lib.Compat"] }, "org.lib.Compat": { calls: [START] } },
      },
    }),
  )("%s", async (_, project) => {
    expect((await afterEdit(project)).classes).toEqual(["TargetTest"]);
  });
});

describe("every test is selected", () => {
  const atStart = "it can run when the app starts";
  const user = { User: { uses: ["Target"] } };
  it.each([
    ["the Application", atStart, { application: { name: "User" }, app: user }],
    ["a provider", atStart, { components: [["provider", { name: ".User" }]], app: user }],
    ["meta-data", atStart, { components: [["service", {}, ["meta-data", { name: "x:com.example.User" }]]], app: user }],
    ["the runner", atStart, { runner: "com.example.User", tests: user }],
    ["an asset", atStart, { files: { "assets/log.xml": '<appender class="com.example.Target"/>' } }],
    ["native code", atStart, { files: { "lib/x86/liba.so": "\0com/example/Target\0" } }],
    ["a library's service", atStart, { files: { "META-INF/services/org.lib.Spi": "com.example.Target" } }],
    [
      "a component that the Application starts",
      atStart,
      {
        application: { name: ".App" },
        components: [["service", { name: ".User" }]],
        app: { ...user, App: { calls: ["android.content.Context startService"] } },
      },
    ],
    ["a library", "a library can run it", { app: { "org.lib.Mapper": { uses: ["Target"] } } }],
    ["a class that nothing reaches", "nothing shows which tests use User, which reaches it", { app: user }],
  ])("when %s uses the class", async (_, why, project) => {
    const { reasons, classes } = await afterEdit(project);
    expect(classes).toEqual(ALL);
    expect(reasons.OtherTest).toBe(`Target changed, and ${why}`);
  });

  it("when a runner argument names the class", async () => {
    const { reasons } = await afterEdit({}, { runnerArgs: { listener: "org.lib.A,com.example.Target" } });
    expect(reasons.OtherTest).toBe(`Target changed, and ${atStart}`);
  });

  const base = withTarget({
    one: { uses: ["Base", "Extra"], calls: [FOR_NAME] },
    app: { Base: {}, Target: { supertypes: ["Base"] }, Extra: {}, Unused: {}, "org.lib.A": {} },
  });
  it.each([
    ["Unused changed, and nothing shows which tests use it", { edited: ["Unused"] }],
    ["Fresh is new, and nothing shows which tests use it", { app: { Fresh: {} } }],
    [
      "Unused changed, and any test could run it before",
      { edited: ["Unused"], tests: { TargetTest: { uses: ["Target", "Unused"] } } },
    ],
    ["Unused was removed, and any test could run it before", { app: { Unused: undefined } }],
    ["Target is no longer a Base", { app: { Target: {} } }],
    ["code outside com.example changed", { edited: ["org.lib.A"] }],
    ["the manifest changed", { application: { label: "New" } }],
    ["a resource changed", { files: { "resources.arsc": "new" } }],
    ["an asset changed", { files: { "assets/a.png": "new" } }],
    ["native code changed", { files: { "lib/x86/liba.so": "new" } }],
    ["a file in an APK changed", { files: { "app.properties": "new" } }],
  ])("when %s", async (reason, change) => {
    const { reasons, classes } = await afterChange(base, change);
    expect(classes).toEqual(ALL);
    expect(reasons.OtherTest).toBe(reason);
  });
});

describe("a removed class", () => {
  const afterRemoval = (project, name = "Target") =>
    afterChange(withTarget(project), { app: { [name]: undefined }, tests: { TargetTest: {} } });

  it.each([
    ["refers to it", { one: { uses: ["Target"] } }],
    ["has it in a string", { one: { strings: ["com.example.Target.run"] } }],
    ["computes names", { one: { calls: [FOR_NAME] } }],
    ["uses its supertype", { one: { uses: ["Base"] }, app: { Base: {}, Target: { supertypes: ["Base"] } } }],
    [
      "uses the class that it was generated for",
      { one: { uses: ["Target"] }, app: { Target_Impl: {} } },
      "Target_Impl",
    ],
  ])("selects a test that %s", async (_, project, name = "Target") => {
    const { reasons, classes } = await afterRemoval(project, name);
    expect(classes).toEqual(["OneTest", "TargetTest"]);
    expect(reasons.OneTest).toBe(`reaches ${name}, which was removed`);
  });

  it.each([
    ["the manifest", { components: [activity(".Target")] }],
    ["a layout", { files: { "res/layout/a.xml": binaryXml(["fragment", { name: "com.example.Target" }]) } }],
  ])("selects every test while %s names it", async (_, project) => {
    expect((await afterRemoval(project)).reasons.OtherTest).toBe("Target was removed, and a file in an APK names it");
  });

  it("selects only the rest if it was a test", async () => {
    const { reasons } = await afterChange(withTarget({}), { tests: { OneTest: undefined } });
    expect(reasons).toEqual({ "(rest)": "may run any class, and OneTest was removed" });
  });

  it("selects only the users of a class that lost its last `when`", async () => {
    const base = withTarget({ app: { Target: { uses: ["Target$WhenMappings"] }, Target$WhenMappings: {} } });
    const { classes } = await afterChange(base, { app: { Target: {}, Target$WhenMappings: undefined } });
    expect(classes).toEqual(["TargetTest"]);
  });
});

it("selects nothing for a new signature or commit", async () => {
  const files = { "META-INF/CERT.RSA": "new", "META-INF/version-control-info.textproto": "new" };
  expect((await afterChange(withTarget({}), { files })).roots).toEqual([]);
});

it("selects only the users of a class that lost a lambda", async () => {
  const base = withTarget({ app: { Target: { uses: ["Target$1"] }, Target$1: {} } });
  expect((await afterChange(base, { app: { Target: {}, Target$1: undefined } })).classes).toEqual(["TargetTest"]);
});

it("selects only a new test class, and the rest", async () => {
  const { reasons } = await afterChange(withTarget({}), { tests: { NewTest: { uses: ["Target"] } } });
  expect(reasons).toEqual({
    NewTest: "is new, or did not pass last time",
    "(rest)": "may run any class, and NewTest is new",
  });
});

import { spawn } from "node:child_process";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { ActivityManager } from "../../src/fake/system/activity-manager.js";
import { strike } from "../../src/fake/system/faults.js";
import { classPathOf, JVM_OPTIONS } from "./layout.js";

/** The device property that says which rig a fake device belongs to. */
export const RIG_PROPERTY = "rig.id";
const FILE_ARGUMENTS = ["testFile", "notTestFile"];
/** Lets what was printed reach the host before a fault cuts the link. */
const FAULT_MARGIN_MS = 25;

/** By id: `{ toolchain, version, folder, packages, metaData, bodies, copyToHost }`, and `javaArgs` for another app. */
export const rigs = new Map();

const startInstrumentation = ActivityManager.prototype.startInstrumentation;
ActivityManager.prototype.startInstrumentation = function (request, scripted) {
  return startInstrumentation.call(this, request, (active) => {
    const rig = rigs.get(active.app.phone.spec.properties?.[RIG_PROPERTY]);
    return rig && active.component.className.endsWith("AndroidJUnitRunner") ? runOnJvm(active, rig) : scripted(active);
  });
};

/** The app's process is a JVM with the real runner in it. Each lives exactly as long as the other. */
function runOnJvm({ app, args, watcher, component }, rig) {
  const { toolchain, version, folder, packages } = rig;
  const properties = {
    folder,
    api: app.phone.api,
    tests: join(toolchain, "kinds.jar"),
    packages,
    runner: component.className,
    metaData: Object.entries(rig.metaData ?? {}).flat(),
  };
  const java = spawn(
    "java",
    rig.javaArgs ?? [
      ...JVM_OPTIONS,
      `-XX:SharedArchiveFile=${join(toolchain, `classes-${version}.jsa`)}`,
      ...Object.entries(properties).map(([key, value]) => `-Drig.${key}=${value}`),
      ...["-cp", classPathOf(toolchain, version), "rig.AppProcess"],
    ],
    { stdio: ["pipe", "pipe", "ignore"] },
  );
  app.onExit(() => java.kill("SIGKILL"));
  const onHost = ([key, value]) =>
    FILE_ARGUMENTS.includes(key) ? [key, rig.copyToHost(app.phone.files.stat(value, app.owner).data)] : [key, value];
  java.stdin.on("error", () => {}).end([...args].flatMap(onHost).join("\0"));

  return new Promise((finish) => {
    let finished = false;
    const lines = createInterface({ input: java.stdout });
    lines.on("line", (line) => {
      const [kind, tag, encoded] = line.split("\t");
      const text = Buffer.from(encoded, "base64").toString();
      if (!app.alive) return;
      if (kind === "body") rig.bodies.push(text);
      else if (kind === "log") app.log(tag[0], tag.slice(1), text);
      else if (kind === "status") watcher.status(Number(tag), bundleOf(text));
      else if (kind === "crash") app.crash(text);
      else if (kind === "fault") setTimeout(strike, FAULT_MARGIN_MS, app.phone, { type: tag });
      else if (kind === "finish") {
        finished = true;
        finish({ code: Number(tag), results: bundleOf(text) });
      }
    });
    lines.on("close", () => finished || app.exit(9));
  });
}

function bundleOf(text) {
  const words = text.split("\0");
  return Object.fromEntries(words.flatMap((word, at) => (at % 2 === 1 ? [[words[at - 1], word]] : [])));
}

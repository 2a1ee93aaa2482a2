import { shortName } from "../system/names.js";
import type { Phone } from "../system/phone.js";
import { describeIntent } from "./intent.js";
import { type ActivityRecord, describeRecord, HOME, hexHash, type Task } from "./records.js";

const indented = (by: number, texts: string[]) => texts.map((text) => " ".repeat(by) + text);

export function typeOf(task: Task): string {
  return task.affinity === HOME.packageName ? "home" : "standard";
}

/** `dumpsys activity activities`. Tasks lie in stacks up to API 30. */
export function dumpActivities(phone: Phone): string[] {
  const { api, activities, currentUser, display } = phone;
  const describe = (record: ActivityRecord) => describeRecord(record, currentUser);
  const resumed = activities.all.find(({ state }) => state === "RESUMED");
  const tasks = activities.tasks.flatMap((task, index) => {
    const stackId = typeOf(task) === "home" ? 0 : api >= 28 ? task.id : 1;
    const sharesStack =
      api < 28 && stackId === 1 && typeOf(activities.tasks[index - 1] ?? task) !== "home" && index > 0;
    const history = task.activities.map((record, position) => [
      `* Hist ${api >= 33 ? " " : ""}#${position}: ${describe(record)}`,
      ...indented(4, details(phone, record)),
    ]);
    const size = `sz=${task.activities.length}`;
    const name = `${api < 30 ? "TaskRecord" : "Task"}{${hexHash(-task.id - 1e6)} #${task.id}`;
    const owner = `A=${api >= 30 ? "10100:" : ""}${task.affinity} U=${currentUser}`;
    const resumedHere = resumed?.task === task ? describe(resumed) : undefined;
    if (api >= 31) {
      return [
        `  * ${name} type=${typeOf(task)} ${owner} visible=${index === 0} mode=fullscreen ${size}}`,
        ...(resumedHere
          ? [api >= 32 ? `    topResumedActivity=${resumedHere}` : `    mResumedActivity: ${resumedHere}`]
          : []),
        ...indented(4, history.reverse().flat()),
        "",
      ];
    }
    return [
      ...(sharesStack ? [] : [`  Stack #${stackId}:${api >= 28 ? ` type=${typeOf(task)} mode=fullscreen` : ""}`]),
      ...(api < 30 ? [`    Task id #${task.id}`] : []),
      `    * ${name} ${owner} StackId=${stackId} ${size}}`,
      ...indented(6, history.reverse().flat()),
      "",
      ...(resumedHere ? [`    mResumedActivity: ${resumedHere}`, ""] : []),
    ];
  });
  return [
    "ACTIVITY MANAGER ACTIVITIES (dumpsys activity activities)",
    "Display #0 (activities from top to bottom):",
    ...tasks,
    ...(api <= 25 && activities.top ? [`  mFocusedActivity: ${describe(activities.top)}`] : []),
    ...(api >= 26 && resumed ? [`  ResumedActivity:${api === 29 ? "" : " "}${describe(resumed)}`] : []),
    ...(api >= 26 ? ["  KeyguardController:", `    mKeyguardShowing=${display.keyguard}`] : []),
  ];
}

function details({ api }: Phone, { component, app, intent, state, resultTo, task }: ActivityRecord): string[] {
  return [
    `packageName=${component.packageName} processName=${app?.name ?? component.packageName}`,
    ...(app ? [`app=ProcessRecord{${hexHash(app.pid)} ${app.description}}`] : []),
    `Intent { ${describeIntent(intent, api)} }`,
    `taskAffinity=${task.affinity}`,
    ...(resultTo
      ? [`resultTo=${describeRecord(resultTo.caller, 0)} resultWho=null resultCode=${resultTo.requestCode}`]
      : []),
    `state=${state} stopped=${state === "STOPPED"} delayedResume=false finishing=false`,
  ];
}

/** `dumpsys activity services PACKAGE` */
export function dumpServices({ services, currentUser }: Phone, packageName: string): string[] {
  const found = services.all.filter(({ component }) => component.packageName.includes(packageName));
  const records = found.flatMap(({ id, component, app, started, bindings }) => [
    `  * ServiceRecord{${hexHash(id + 1e6)} u${currentUser} ${shortName(component)}}`,
    `    intent={cmp=${shortName(component)}}`,
    `    packageName=${component.packageName}`,
    `    app=ProcessRecord{${hexHash(app.pid)} ${app.description}}`,
    ...(started ? ["    startRequested=true delayedStop=false stopIfKilled=false callStart=true lastStartId=1"] : []),
    ...(bindings > 0 ? ["    Bindings:", `    * IntentBindRecord{${hexHash(id + 2e6)} CREATE}:`] : []),
    "",
  ]);
  const body = found.length > 0 ? [`  User ${currentUser} active services:`, ...records] : ["  (nothing)"];
  return ["ACTIVITY MANAGER SERVICES (dumpsys activity services)", ...body];
}

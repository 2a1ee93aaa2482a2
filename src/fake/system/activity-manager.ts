import type { AndroidSystem } from "./android-system.js";
import { App } from "./app.js";
import { type Component, longName, shortName } from "./names.js";
import type { InstalledPackage } from "./packages.js";
import { ignoreDeath } from "./process.js";

export type Bundle = Record<string, string | number | null>;

/** Android's `IInstrumentationWatcher`. */
export interface Watcher {
  /** False once nobody listens. */
  readonly alive: boolean;
  status(code: number, bundle: Bundle): void;
  finished(code: number, bundle: Bundle): void;
  /** Resolves when the host has caught up with the output. */
  drained(): Promise<void>;
}

export interface InstrumentationRequest {
  component: Component;
  args: Map<string, string>;
  flags: string[];
  user: number;
  watcher: Watcher;
  /** The command ran under Test Services' `ShellMain`. */
  hasShellExecutor?: boolean;
}

export interface ActiveInstrumentation extends InstrumentationRequest {
  app: App;
  testPackage: InstalledPackage;
  activityManager: ActivityManager;
}

/** The code that runs in the target's process. It returns the arguments of `Instrumentation.finish`. */
export type InstrumentationCode = (active: ActiveInstrumentation) => Promise<{ code: number; results: Bundle }>;

export interface Refusal {
  reason: string;
  isSecurityException?: boolean;
}

/** Starts and stops app processes and instrumentations. */
export class ActivityManager {
  readonly #phone: AndroidSystem;

  constructor(phone: AndroidSystem) {
    this.#phone = phone;
  }

  appOf(packageName: string): App | undefined {
    return this.#phone.processes.all.find((each): each is App => each instanceof App && each.owner === packageName);
  }

  startApp(
    installed: InstalledPackage,
    reason: string,
    component?: Component,
    name = installed.name,
    user = this.#phone.currentUser,
  ): App {
    const { log, processes, api } = this.#phone;
    const app = processes.add(new App(this.#phone, installed, name, user));
    const hosted = component ? shortName(component) : api >= 29 ? "" : name;
    log.event("am_proc_start", [user, app.pid, installed.uid, name, reason, hosted]);
    log.system("I", "ActivityManager", `Start proc ${app.description} for ${reason} ${hosted}`.trimEnd());
    app.onExit(() => this.#onDeath(app));
    return app;
  }

  forceStop(packageName: string, reason: string): void {
    const installed = this.#phone.packages.get(packageName);
    if (installed) this.#phone.forceStop(installed, reason);
  }

  startInstrumentation(request: InstrumentationRequest, code: InstrumentationCode): Refusal | undefined {
    const { component, flags, watcher } = request;
    const found = this.#resolve(request);
    if ("reason" in found) {
      watcher.status(-1, { Error: found.reason, id: "ActivityManagerService" });
      return found;
    }
    const { target, testPackage } = found;
    this.#phone.launches.add({ component: longName(component), flags, args: Object.fromEntries(request.args) });
    const restarts = !flags.includes("--no-restart");
    if (restarts) this.forceStop(target.name, "start instr");
    const name = inSandbox(flags) ? `${target.name}_sdk_sandbox_instr` : target.name;
    const app = this.appOf(target.name) ?? this.startApp(target, "added application", undefined, name, request.user);

    const forget = app.onExit(() => {
      if (!this.#phone.systemServer) return;
      const notice = `Crash of app ${app.name} running instrumentation ComponentInfo{${longName(component)}}`;
      if (!app.forceStopped) this.#phone.log.system("W", "ActivityManager", notice);
      watcher.finished(0, app.obituary);
    });
    app.wait(code({ ...request, app, testPackage, activityManager: this })).then(({ code, results }) => {
      if (!app.alive) return;
      forget();
      if (restarts) this.forceStop(target.name, "finished inst");
      watcher.finished(code, results);
    }, ignoreDeath);
    return undefined;
  }

  #resolve({
    component,
    user,
    flags,
  }: InstrumentationRequest): Refusal | Record<"testPackage" | "target", InstalledPackage> {
    const { packages } = this.#phone;
    const info = `ComponentInfo{${longName(component)}}`;
    const testPackage = packages.forUser(component.packageName, user);
    const declared = testPackage?.instrumentations.find(({ runner }) => runner === component.className);
    if (!testPackage || !declared) return { reason: `Unable to find instrumentation info for: ${info}` };
    const target = packages.forUser(declared.target, user);
    if (!target) return { reason: `Unable to find instrumentation target package: ${declared.target}` };
    if (target.signer !== testPackage.signer) {
      const denial = `Permission Denial: starting instrumentation ${info} from pid=4242, uid=2000 not allowed because`;
      const cause = `package ${testPackage.name} does not have a signature matching the target ${target.name}`;
      return { reason: `${denial} ${cause}`, isSecurityException: true };
    }
    if (inSandbox(flags) && flags.includes("--no-restart")) {
      return { reason: "Instrumenting sdk sandbox with --no-restart flag is not supported" };
    }
    return { testPackage, target };
  }

  #onDeath(app: App): void {
    const { log, api, currentUser, activities, services, display } = this.#phone;
    if (!app.forceStopped) {
      const state = api >= 26 ? ": fg  FGS" : "";
      log.write("main", 350, 350, "I", "Zygote", `Process ${app.pid} exited due to signal ${app.endedBy}`);
      log.system("I", "ActivityManager", `Process ${app.name} (pid ${app.pid}) has died${state}`);
      log.event("am_proc_died", [currentUser, app.pid, app.name, ...(api >= 26 ? [0, 4] : [])]);
    }
    services.removeAllOf(app);
    display.uncover(app);
    activities.removeAllOf(app);
  }
}

function inSandbox(flags: string[]): boolean {
  return flags.some((flag) => flag.startsWith("--instrument-sdk-"));
}

import { spawn } from "node:child_process";
import { basename } from "node:path";
import type { Settings } from "../runner/options/settings.js";
import { assembleTasks, findGradleProject, type GradleProject } from "../src/apk/gradle-project.js";
import { codeOf, InstrError, UsageError } from "../src/model/errors.js";
import { printAside } from "./print.js";

const BUILD_TIMEOUT_MS = 2 * 60 * 60_000;

export function gradleProjectOf({ cwd }: Settings): GradleProject & { wrapper: string } {
  const project = findGradleProject(cwd);
  if (project?.wrapper) return { ...project, wrapper: project.wrapper };
  const problem = project ? `${project.root} has no Gradle wrapper` : `${cwd} is not in a Gradle project`;
  throw new UsageError(
    `--build needs the Gradle wrapper, but ${problem}.`,
    "Build the APKs yourself, and drop --build.",
  );
}

export async function build(settings: Settings, signal: AbortSignal): Promise<void> {
  const project = gradleProjectOf(settings);
  const tasks = assembleTasks(project, {
    modules: settings.module.length > 0 ? settings.module : undefined,
    variant: settings.variant,
  });
  const odd = tasks.find((task) => !/^[\p{L}\p{N}_:][\p{L}\p{N}_:.-]*$/u.test(task));
  if (odd) throw new UsageError(`"${odd}" is not a Gradle task's name.`, "Check --module and --variant.");
  const wrapper = basename(project.wrapper);
  printAside(`${wrapper} ${tasks.join(" ")}`);

  // Only cmd.exe can run a batch file.
  const [program, args] =
    process.platform === "win32"
      ? [process.env.ComSpec ?? "cmd.exe", ["/d", "/c", `.\\${wrapper}`, ...tasks]]
      : [project.wrapper, tasks];
  // Its output goes to stderr, because stdout may carry events or a list.
  const child = spawn(program, args, { cwd: project.root, stdio: ["ignore", 2, 2], timeout: BUILD_TIMEOUT_MS, signal });
  const failure = await new Promise<InstrError | undefined>((resolve) => {
    child.on("error", (error) => {
      const remedy = codeOf(error) === "EACCES" ? `Make it executable: chmod +x ${project.wrapper}` : undefined;
      resolve(new InstrError(`Cannot run ${wrapper}: ${error.message}.`, remedy));
    });
    child.on("exit", (code) =>
      resolve(
        code === 0 ? undefined : new InstrError("The Gradle build failed, so no test ran.", "Its output is above."),
      ),
    );
  });
  signal.throwIfAborted();
  if (failure) throw failure;
}

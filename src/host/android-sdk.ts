import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";

const ESCAPES: Record<string, string> = { t: "\t", n: "\n", r: "\r", f: "\f" };

/** Where the Android SDK may be, in the order in which Gradle looks, and then where Android Studio installs it. */
export function sdkFolders(cwd = process.cwd(), env: Record<string, string | undefined> = process.env): string[] {
  return [sdkDirAbove(cwd), env.ANDROID_HOME, env.ANDROID_SDK_ROOT, usualFolder(env)].flatMap((folder) => folder || []);
}

function usualFolder(env: Record<string, string | undefined>): string {
  if (process.platform === "win32")
    return join(env.LOCALAPPDATA ?? join(homedir(), "AppData", "Local"), "Android", "Sdk");
  const home = env.HOME ?? homedir();
  return process.platform === "darwin" ? join(home, "Library", "Android", "sdk") : join(home, "Android", "Sdk");
}

/** Looks upwards, as far as the repository's root. Flutter and React Native keep their Gradle project in android/. */
function sdkDirAbove(cwd: string): string | undefined {
  for (let folder = resolve(cwd); ; folder = dirname(folder)) {
    const found = sdkDirIn(folder) ?? sdkDirIn(join(folder, "android"));
    if (found || existsSync(join(folder, ".git")) || dirname(folder) === folder) return found;
  }
}

/** `local.properties` is a Java properties file, in which Android Studio writes `C\:\\Users\\me`. */
function sdkDirIn(folder: string): string | undefined {
  let text: string;
  try {
    text = readFileSync(join(folder, "local.properties"), "utf8");
  } catch {
    return undefined;
  }
  const value = [...text.matchAll(/^[ \t\ufeff]*sdk\.dir(?:[ \t]*[=:]|[ \t])(.*)/gm)].at(-1)?.[1]?.trim();
  const unescaped = value?.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, code: string | undefined, character: string) =>
    code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[character] ?? character),
  );
  return unescaped ? resolve(folder, unescaped) : undefined;
}

import { fullComponent } from "../model/activity.js";
import { linesOf } from "./records.js";

export interface PackageState {
  /** Some user or profile has the package. */
  known: boolean;
  /** The dump says that this user does not. */
  missingForUser: boolean;
  /** The manifest's permissions that did not come with the install. Android 6.0.0 does not list them. */
  requested: string[] | undefined;
  /** This user's runtime permissions. Before API 29, one that was never granted is in neither list. */
  granted: string[];
  denied: string[];
}

/** Reads `dumpsys package NAME` for one user. */
export function parsePackage(text: string, user: string): PackageState {
  const lists = new Map<string, { name: string; granted: boolean }[]>();
  let section: { key: string; indent: number } | undefined;
  let owner: string | undefined;
  for (const line of linesOf(text)) {
    const indent = line.search(/\S/);
    if (section && indent <= section.indent) section = undefined;
    owner = /^ +User (\d+):/.exec(line)?.[1] ?? owner;
    const kind = /^ +(requested|install|runtime) permissions:/.exec(line)?.[1];
    const name = /^ +([\w.]+)/.exec(line)?.[1];
    if (kind) {
      section = { key: kind === "runtime" ? `runtime ${owner}` : kind, indent };
      if (!lists.has(section.key)) lists.set(section.key, []);
    } else if (section && name) lists.get(section.key)?.push({ name, granted: line.includes(" granted=true") });
  }
  const names = (key: string, granted: boolean) => [
    ...new Set(lists.get(key)?.flatMap((entry) => (entry.granted === granted ? [entry.name] : []))),
  ];
  const atInstall = names("install", true);
  return {
    known: /^ +Package \[/m.test(text),
    missingForUser: new RegExp(`^ +User ${user}:.* installed=false`, "m").test(text),
    requested: lists.has("requested")
      ? names("requested", false).filter((name) => !atInstall.includes(name))
      : undefined,
    granted: names(`runtime ${user}`, true),
    denied: names(`runtime ${user}`, false),
  };
}

/** The components in the same dump's table of activities whose filter has the launcher's category. */
export function parseLauncherActivities(text: string): string[] {
  const table = /^Activity Resolver Table:\r*\n((?:\s.*\r*\n)*)/m.exec(text)?.[1] ?? "";
  const filters = table.split(/^ +[\da-f]+ (?=\S+\/\S+ filter )/m).slice(1);
  return filters
    .filter((filter) => filter.includes('Category: "android.intent.category.LAUNCHER"'))
    .map((filter) => fullComponent(filter.slice(0, filter.indexOf(" "))));
}

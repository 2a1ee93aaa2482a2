export interface JavaThread {
  name: string;
  state: string;
  /** `Class.method(File.java:12)`, topmost first. */
  frames: string[];
  /** The thread that holds the lock that this one waits for. */
  blockedBy?: string | undefined;
}

/** In the form of Android's own traces, which Android Studio's "Analyze Stack Trace" reads. */
export function formatThreads(threads: readonly JavaThread[]): string {
  const sections = threads.map(({ name, state, frames, blockedBy }) => {
    const lock = blockedBy === undefined ? [] : [`  - waiting for a lock held by "${blockedBy}"`];
    return [`"${name}" ${state}`, ...lock, ...frames.map((frame) => `  at ${frame}`)].join("\n");
  });
  return `${sections.join("\n\n")}\n`;
}

/** Reads what `formatThreads` writes, and Android's own traces. */
export function parseThreads(dump: string): JavaThread[] {
  return dump.split(/^(?=")/m).flatMap((section) => {
    const [, name, state = ""] = /^"(.*)"(?: daemon)?(?: prio=\d+)?(?: tid=\d+)? (\w+)/.exec(section) ?? [];
    const frames = section.match(/(?<=^ +at ).*/gm) ?? [];
    return name === undefined ? [] : { name, state, frames, blockedBy: /lock held by "(.*)"/.exec(section)?.[1] };
  });
}

import type { JavaThread } from "../../src/jdwp/thread-dump.js";

const LIBRARY =
  /^(javax?|jdk|sun|android|androidx|dalvik|libcore|kotlinx?|junit|org\.(junit|mockito|hamcrest)|com\.android|com\.google\.(android|common)|io\.(mockk|reactivex)|okhttp3|okio|retrofit2|dagger)\./;
const IDLE = /^android\.os\.MessageQueue\.nativePollOnce/;
const MAX_FRAMES = 20;

export interface OwnCode {
  /** The class of the test that hangs. */
  className: string | undefined;
  packages: readonly string[];
}

/** A timeout's message with the user's topmost frames added, and a stack that shows the threads that matter. */
export function describeHang(
  message: string,
  threads: readonly JavaThread[],
  { className, packages }: OwnCode,
): { message: string; stack: string } | undefined {
  const isInTest = (frame: string) => frame.startsWith(`${className}.`) || frame.startsWith(`${className}$`);
  const isOwn = (frame: string) =>
    isInTest(frame) || !LIBRARY.test(frame) || packages.some((name) => frame.startsWith(`${name}.`));
  const main = threads.find(({ name }) => name === "main");
  const others = threads.filter((thread) => thread !== main);
  const instrumentation = others.find(({ name }) => name.startsWith("Instr: "));
  // A timeout rule moves the test to a thread of its own, and @UiThreadTest to the main one.
  const test = [instrumentation, ...others, main].find((thread) => thread?.frames.some(isInTest)) ?? instrumentation;
  const placeOf = (thread: JavaThread | undefined) => thread?.frames.find(isOwn) ?? thread?.frames[0];

  const holders = threads.filter(({ name }) => name === test?.blockedBy || name === main?.blockedBy);
  const shown = [...new Set([test, main, ...holders])].flatMap((thread) => (thread?.frames.length ? thread : []));
  if (shown.length === 0) return undefined;
  const mainIsBusy = main !== test && placeOf(main) && (main?.frames.some(isOwn) || !IDLE.test(main?.frames[0] ?? ""));
  const headline =
    (placeOf(test) ? `${message.replace(/\.$/, "")} in ${placeOf(test)}.` : message) +
    (mainIsBusy ? ` The main thread is in ${placeOf(main)}.` : "");
  const sections = shown.map(({ name, state, frames, blockedBy }) => {
    // What the user's code called says what it waits for.
    const telling = frames.filter(
      (frame, index) => index === 0 || isOwn(frame) || (index + 1 < frames.length && isOwn(frames[index + 1] ?? "")),
    );
    const heading = `Thread "${name}" (${state}${blockedBy === undefined ? "" : ` by "${blockedBy}"`}):`;
    return [heading, ...telling.slice(0, MAX_FRAMES).map((frame) => `\tat ${frame}`)].join("\n");
  });
  return { message: headline, stack: [headline, ...sections].join("\n") };
}

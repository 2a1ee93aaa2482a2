import { ChangeNotifier } from "../../src/host/deadline.js";
import type { RunEvent } from "../../src/model/events.js";

const MAX_EVENTS = 20_000;

/** A run's latest events, so that a reader may start late or fall behind without holding the run up. */
export class EventBuffer {
  readonly #ring: RunEvent[] = [];
  readonly #changed = new ChangeNotifier();
  #count = 0;
  #ended = false;

  push(event: RunEvent): void {
    this.#ring[this.#count++ % MAX_EVENTS] = event;
    this.#changed.notify();
  }

  end(): void {
    this.#ended = true;
    this.#changed.notify();
  }

  async *read(): AsyncGenerator<RunEvent, void> {
    for (let next = 0; next < this.#count || !this.#ended; ) {
      const missed = this.#count - MAX_EVENTS - next;
      const event = this.#ring[next % MAX_EVENTS];
      if (missed > 0) {
        next += missed;
        yield { type: "notice", level: "warning", message: `This reader fell behind and missed ${missed} events.` };
      } else if (event && next < this.#count) {
        next++;
        yield event;
      } else await this.#changed.next();
    }
  }
}

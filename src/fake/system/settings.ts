/** The settings provider. A name without a namespace is global. */
export class Settings {
  // As on a new device, animator_duration_scale is unset.
  readonly #values = new Map([
    ["global/window_animation_scale", "1.0"],
    ["global/transition_animation_scale", "1.0"],
    ["global/stay_on_while_plugged_in", "0"],
    ["system/screen_off_timeout", "60000"],
  ]);

  constructor(initial: Record<string, string | number> = {}) {
    for (const [name, value] of Object.entries(initial)) this.set(name, String(value));
  }

  get(name: string): string | undefined {
    return this.#values.get(qualified(name));
  }

  set(name: string, value: string | undefined): void {
    if (value === undefined) this.#values.delete(qualified(name));
    else this.#values.set(qualified(name), value);
  }

  list(namespace: string): string[] {
    const own = [...this.#values].filter(([name]) => name.startsWith(`${namespace}/`));
    return own.map(([name, value]) => `${name.slice(namespace.length + 1)}=${value}`).sort();
  }
}

function qualified(name: string): string {
  return name.includes("/") ? name : `global/${name}`;
}

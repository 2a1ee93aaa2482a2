import { type Component, longName } from "./names.js";
import type { AppProcess } from "./process.js";

export interface ServiceRecord {
  id: number;
  component: Component;
  app: AppProcess;
  started: boolean;
  bindings: number;
}

/** A service lives while it is started or bound. Stock builds log no event for it, so only dumpsys shows it. */
export class Services {
  readonly #running = new Map<string, ServiceRecord>();
  #lastId = 0;

  get all(): ServiceRecord[] {
    return [...this.#running.values()];
  }

  start(app: AppProcess, component: Component): void {
    this.#create(app, component).started = true;
  }

  bind(app: AppProcess, component: Component): void {
    this.#create(app, component).bindings++;
  }

  /** Returns whether the service was running. */
  stop(component: Component): boolean {
    return this.#release(component, (service) => {
      service.started = false;
    });
  }

  unbind(component: Component): void {
    this.#release(component, (service) => {
      service.bindings = Math.max(0, service.bindings - 1);
    });
  }

  removeAllOf(app: AppProcess): void {
    for (const [name, service] of this.#running) if (service.app === app) this.#running.delete(name);
  }

  #create(app: AppProcess, component: Component): ServiceRecord {
    const name = longName(component);
    const service = this.#running.get(name) ?? { id: ++this.#lastId, component, app, started: false, bindings: 0 };
    this.#running.set(name, service);
    return service;
  }

  #release(component: Component, change: (service: ServiceRecord) => void): boolean {
    const service = this.#running.get(longName(component));
    if (!service) return false;
    change(service);
    if (!service.started && service.bindings === 0) this.#running.delete(longName(component));
    return true;
  }
}

import { formatDuration } from "../../../src/host/duration.js";
import { STATUS_WORDS, titleOf } from "../../shared/describe.js";
import { type Child, h } from "./dom.js";
import { type Block, blockAt, endOf, isTrouble, type Lane, lanesOf, tickStep } from "./lanes.js";
import { card } from "./parts.js";
import { linkTo, type Report } from "./report.js";

/** The first two match `.lane-names` in the style sheet. */
const AXIS_HEIGHT = 22;
const LANE_HEIGHT = 36;
const BLOCK_HEIGHT = 22;
const TICK_SPACING = 80;
const INSTRUCTIONS = "Point at a block to see what it is; click a test to open it.";

const WORDS = {
  prepare: "preparing",
  install: "installing",
  list: "listing tests",
  launch: "process start",
  ...STATUS_WORDS,
};

export function timelineCard(report: Report): Child {
  const lanes = lanesOf(report);
  return lanes.length > 0 && new Timeline(lanes, report.run.durationMs).element;
}

/** Devices against time. One canvas the size of the view is redrawn, so the number of tests hardly matters. */
class Timeline {
  readonly element: HTMLElement;
  readonly #lanes: Lane[];
  readonly #totalMs: number;
  readonly #canvas = h("canvas", { role: "img", "aria-label": "What each device did over time" });
  readonly #track = h("div", "", this.#canvas);
  readonly #view = h("div", { class: "lanes", tabindex: 0, role: "group", "aria-label": "Timeline" }, this.#track);
  readonly #caption = h("p", "caption muted", INSTRUCTIONS);
  /** The legend's swatches also tell the canvas the theme's colours. */
  readonly #swatches = new Map<string, HTMLElement>();

  constructor(lanes: Lane[], durationMs: number) {
    const blocks = lanes.flatMap((lane) => lane.blocks);
    this.#lanes = lanes;
    this.#totalMs = blocks.reduce((latest, block) => Math.max(latest, endOf(block)), Math.max(1, durationMs));
    const kinds = new Set<string>(blocks.map((block) => block.kind)).add("idle");
    const legend = Object.entries({ ...WORDS, idle: "idle" }).map(([kind, word]) => {
      const swatch = h("i", `swatch ${kind}`);
      this.#swatches.set(kind, swatch);
      return kinds.has(kind) && h("span", "", swatch, word);
    });
    const names = lanes.map(({ device, testingMs }) => {
      const share = h("small", "muted", `${Math.round((100 * testingMs) / this.#totalMs)}% in tests`);
      return h("div", { title: device }, h("span", "", device), share);
    });
    const zoom = h("input", { type: "range", min: 0, max: 10, step: 0.25, value: 0 });
    const chart = h("div", "timeline", h("div", "lane-names", names), this.#view);
    this.element = card("Timeline", h("label", "zoom", "Zoom", zoom), chart, h("div", "legend", legend), this.#caption);

    const draw = () => this.#draw();
    zoom.addEventListener("input", () => this.#zoomTo(2 ** zoom.valueAsNumber));
    this.#view.addEventListener("scroll", draw);
    new ResizeObserver(draw).observe(this.#view);
    document.addEventListener("themechange", draw);
    this.#canvas.addEventListener("mousemove", (event) => this.#describe(this.#blockUnder(event)));
    this.#canvas.addEventListener("click", (event) => {
      const entry = this.#blockUnder(event)?.entry;
      if (entry) location.hash = linkTo(entry);
    });
  }

  get #pixelsPerMs(): number {
    return this.#track.offsetWidth / this.#totalMs;
  }

  #zoomTo(factor: number): void {
    const half = this.#view.clientWidth / 2;
    const middleMs = (this.#view.scrollLeft + half) / this.#pixelsPerMs;
    this.#track.style.width = `${100 * factor}%`;
    this.#view.scrollLeft = middleMs * this.#pixelsPerMs - half;
    this.#draw();
  }

  #blockUnder({ offsetX, offsetY }: MouseEvent): Block | undefined {
    const lane = this.#lanes[Math.floor((offsetY - AXIS_HEIGHT) / LANE_HEIGHT)];
    return lane && blockAt(lane, (this.#view.scrollLeft + offsetX) / this.#pixelsPerMs, 2 / this.#pixelsPerMs);
  }

  #describe(block: Block | undefined): void {
    this.#canvas.style.cursor = block?.entry ? "pointer" : "";
    this.#caption.textContent = block
      ? `${block.entry ? titleOf(block.entry.test) : block.device}: ${WORDS[block.kind]}, ` +
        `${formatDuration(block.durationMs)} from ${formatDuration(block.startMs)}`
      : INSTRUCTIONS;
  }

  #draw(): void {
    const { clientWidth: width, scrollLeft } = this.#view;
    const context = this.#canvas.getContext("2d");
    if (!context || width === 0) return;
    const height = AXIS_HEIGHT + LANE_HEIGHT * this.#lanes.length;
    Object.assign(this.#canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(this.#canvas.style, { width: `${width}px`, height: `${height}px` });
    context.scale(devicePixelRatio, devicePixelRatio);
    const colors = new Map(
      [...this.#swatches].map(([kind, swatch]) => [kind, getComputedStyle(swatch).backgroundColor]),
    );
    const scale = this.#pixelsPerMs;
    const bar = (kind: string, x: number, y: number, barWidth: number, barHeight: number) => {
      context.fillStyle = colors.get(kind) ?? "gray";
      context.fillRect(x, y, barWidth, barHeight);
    };

    const step = tickStep(TICK_SPACING / scale);
    const { color, fontFamily } = getComputedStyle(this.#caption);
    context.font = `11px ${fontFamily}`;
    for (let ms = Math.floor(scrollLeft / scale / step) * step; ms * scale < scrollLeft + width; ms += step) {
      const x = Math.round(ms * scale - scrollLeft);
      bar("idle", x, 4, 1, height);
      context.fillStyle = color;
      context.fillText(ms === 0 ? "0" : formatDuration(ms), x + 5, 14);
    }

    for (const [index, { blocks }] of this.#lanes.entries()) {
      const y = AXIS_HEIGHT + index * LANE_HEIGHT + (LANE_HEIGHT - BLOCK_HEIGHT) / 2;
      bar("idle", 0, y, width, BLOCK_HEIGHT);
      const visible = blocks.filter(
        (block) => endOf(block) * scale >= scrollLeft && block.startMs * scale <= scrollLeft + width,
      );
      // Failures go on top and stay visible however short they were.
      for (const block of [...visible.filter((each) => !isTrouble(each)), ...visible.filter(isTrouble)]) {
        const length = block.durationMs * scale;
        const drawn = Math.max(isTrouble(block) ? 2 : 1, length > 4 ? length - 1 : length);
        bar(block.kind, Math.round(block.startMs * scale - scrollLeft), y, Math.round(drawn), BLOCK_HEIGHT);
      }
    }
  }
}

import type { Phone } from "../system/phone.js";
import { Canvas } from "./canvas.js";
import { HOME } from "./records.js";

const WIDTH = 360;
const HEIGHT = 780;
const WHITE = 0xffffff;
const ACCENT = 0x4f5bd5;
const INK = 0x3a3f4b;
const FAINT = 0xc9cdd8;
const TILES = [0xf2a65a, 0x5bc0a5, 0xe8718d, 0x6fa8f5, 0xb08be8];

const SCENES = { app: drawApp, home: drawHome, keyguard: drawKeyguard };
const cache = new Map<string, Buffer>();

/** A sketch of what is on the screen, at a third of its size. */
export function screenshot({ display, activities }: Phone): Buffer {
  const base = activities.all.find(({ translucent }) => !translucent);
  const scene = display.keyguard ? "keyguard" : base?.component === HOME ? "home" : "app";
  const dialog = !display.keyguard && (!!display.errorDialog || activities.top?.translucent === true);
  const key = `${scene} ${dialog}`;
  const png = cache.get(key) ?? draw(SCENES[scene], dialog);
  cache.set(key, png);
  return png;
}

function draw(drawScene: (canvas: Canvas) => void, dialog: boolean): Buffer {
  const canvas = new Canvas(WIDTH, HEIGHT);
  drawScene(canvas);
  canvas.fill(WHITE, 18, 11, 34, 9, 4);
  canvas.fill(WHITE, 300, 10, 11, 11, 5);
  canvas.fill(WHITE, 320, 10, 22, 11, 3);
  canvas.fill(FAINT, 126, 766, 108, 4, 2);
  if (dialog) drawDialog(canvas);
  return canvas.toPng();
}

function drawApp(canvas: Canvas): void {
  canvas.fill(0xf3f4f9, 0, 0, WIDTH, HEIGHT);
  canvas.fill(ACCENT, 0, 0, WIDTH, 92);
  for (const top of [52, 59, 66]) canvas.fill(WHITE, 20, top, 20, 2);
  canvas.fill(WHITE, 60, 53, 110, 14, 7);
  canvas.fill(WHITE, 316, 48, 24, 24, 12, 0.6);
  for (const [row, colour] of TILES.entries()) {
    const top = 108 + row * 104;
    canvas.fill(WHITE, 16, top, 328, 92, 14);
    canvas.fill(colour, 28, top + 12, 68, 68, 10);
    canvas.fill(WHITE, 48, top + 32, 28, 28, 14, 0.55);
    canvas.fill(INK, 112, top + 20, 110 + ((row * 37) % 70), 11, 5);
    canvas.fill(FAINT, 112, top + 42, 190 - ((row * 23) % 60), 8, 4);
    canvas.fill(ACCENT, 112, top + 62, 48, 10, 5);
  }
  canvas.fill(INK, 20, 654, 70, 12, 6);
  canvas.fill(INK, 276, 654, 64, 12, 6);
  canvas.fill(ACCENT, 16, 690, 328, 52, 26);
  canvas.fill(WHITE, 130, 710, 100, 12, 6);
}

function drawWallpaper(canvas: Canvas): void {
  canvas.fill(0x1f2a52, 0, 0, WIDTH, HEIGHT);
  for (let top = 0; top < HEIGHT; top += 4) canvas.fill(0x6a4fa3, 0, top, WIDTH, 4, 0, top / HEIGHT);
}

function drawHome(canvas: Canvas): void {
  drawWallpaper(canvas);
  canvas.fill(WHITE, 28, 96, 170, 20, 10, 0.9);
  canvas.fill(WHITE, 28, 128, 104, 10, 5, 0.6);
  for (let icon = 0; icon < 12; icon++) {
    const [left, top] = [28 + (icon % 4) * 84, 420 + Math.floor(icon / 4) * 88];
    canvas.fill(TILES[icon % TILES.length] ?? ACCENT, left, top, 52, 52, 26);
    canvas.fill(WHITE, left + 17, top + 17, 18, 18, icon % 2 ? 9 : 4, 0.8);
    canvas.fill(WHITE, left + 6, top + 60, 40, 6, 3, 0.6);
  }
  canvas.fill(WHITE, 24, 698, 312, 46, 23, 0.9);
}

function drawKeyguard(canvas: Canvas): void {
  drawWallpaper(canvas);
  canvas.fill(WHITE, 162, 130, 36, 50, 18);
  canvas.fill(0x2d3161, 168, 136, 24, 40, 12);
  canvas.fill(WHITE, 152, 158, 56, 44, 8);
  for (let key = 0; key < 12; key++) {
    canvas.fill(WHITE, 52 + (key % 3) * 92, 340 + Math.floor(key / 3) * 92, 72, 72, 36, 0.2);
  }
}

function drawDialog(canvas: Canvas): void {
  canvas.fill(0, 0, 0, WIDTH, HEIGHT, 0, 0.5);
  canvas.fill(WHITE, 28, 240, 304, 300, 26);
  canvas.fill(ACCENT, 164, 264, 32, 32, 16);
  canvas.fill(INK, 64, 316, 232, 12, 6);
  canvas.fill(INK, 100, 338, 160, 12, 6);
  for (const top of [376, 426, 476]) {
    canvas.fill(0xdfe2fb, 52, top, 256, 44, 12);
    canvas.fill(ACCENT, 130, top + 17, 100, 10, 5);
  }
}

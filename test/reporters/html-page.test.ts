import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { htmlReporter } from "../../reporters/html.js";
import { tool } from "../support/needs.js";
import { tempFolder } from "../support/temp.js";
import { attempt, DIALOG, device, disturbed, filesFrom, many, result, runOf, save } from "./runs.js";

const executablePath = tool("chromium");
const OFFLINE = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
];
const PICTURE = '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="20"/>';
const LOG = "03-01 10:00:01.000  42  42 D Cart: counting\n03-01 10:00:02.000  42  42 E Cart: boom\n";

describe.skipIf(!executablePath)("index.html in Chromium", () => {
  let browser = null;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: OFFLINE });
  });
  afterAll(() => browser?.close());

  /** Fails the test on a script error, a breach of the security policy or a request that leaves the disk. */
  async function open(run, { files = {}, ...options } = {}) {
    const folder = tempFolder();
    for (const [name, content] of Object.entries(files)) save(folder, name, content);
    const file = save(folder, "index.html", filesFrom(htmlReporter(), run, folder)["index.html"]);
    const page = await browser.newPage({ offline: true, ...options });
    const trouble = [];
    page.on("pageerror", (error) => trouble.push(error.message));
    page.on("console", (message) => message.text().includes("Content Security Policy") && trouble.push(message.text()));
    page.on("request", (request) => request.url().startsWith("file:") || trouble.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(trouble).toEqual([]);
    });
    await page.goto(pathToFileURL(file).href);
    return page;
  }

  const names = (page) => page.locator(".row .name").allTextContents();
  const shows = (page, name) =>
    expect.poll(() => page.locator("h2").allTextContents(), { timeout: 20_000 }).toEqual([name]);
  const mixed = runOf([
    result("opens"),
    result("dies", "crashed"),
    result("pays", "flaky"),
    result("adds", "failed"),
    result("sums", "failed"),
  ]);

  it("puts failures first by cause, and searches and filters", async () => {
    const page = await open(mixed);
    expect(await names(page)).toEqual(["adds", "sums", "dies", "pays", "opens"]);
    expect(await page.locator("h3").allTextContents()).toEqual([
      "Failures by cause",
      "Slowest tests",
      "Flaky tests",
      "Devices",
    ]);
    await page.getByLabel("Search tests").fill("cart EXPECTED");
    expect(await names(page)).toEqual(["adds", "sums", "pays"]);
    await page.getByRole("button", { name: "1 flaky" }).click();
    expect(await names(page)).toEqual(["pays"]);
  });

  it("works by keyboard", async () => {
    const page = await open(mixed);
    for (const key of ["j", "j", "ArrowDown", "k"]) await page.keyboard.press(key);
    await shows(page, "sums");
    for (const key of ["/", "o", "p", "e", "Enter"]) await page.keyboard.press(key);
    await shows(page, "opens");
    await page.keyboard.press("Escape");
    await page.getByText("Failures by cause").waitFor();
  });

  it("shows the evidence of each attempt", async () => {
    const failed = attempt("failed", {
      hint: "Unlock it.",
      logcat: "a/log.txt",
      activities: [{ type: "activity", stage: "resumed", activity: "com.example.Checkout", time: "", offsetMs: 20 }],
      screen: { windowTree: { name: "ROOT", children: [{ name: "Dialog", children: [] }] } },
      artifacts: [
        { kind: "screenshot", path: "a/#1 50%.svg", label: "After teardown" },
        { kind: "video", path: "a/video.mp4", label: "Recording" },
      ],
    });
    const attempts = [failed, attempt("passed", { logcat: "a/passed.txt" })];
    const files = { "a/log.txt": LOG, "a/passed.txt": "all well", "a/#1 50%.svg": PICTURE, "a/video.mp4": "" };
    const page = await open(runOf([result("pays", "flaky", { attempts })]), { files });
    await page.getByRole("option").click();
    await shows(page, "pays");
    const text = await page.locator("main").innerText();
    for (const part of ["Unlock it.", "CartTest.kt:42", "Checkout resumed", "Dialog", "counting"])
      expect(text).toContain(part);
    expect(text).not.toContain("ParentRunner");
    await page.getByText("3 framework frames").click();
    await page.getByText("ParentRunner").waitFor();
    expect(await page.locator("img").evaluate((image) => image.decode().then(() => image.naturalWidth))).toBe(9);
    expect(await page.locator("video").getAttribute("src")).toBe("./a/video.mp4");
    await page.getByLabel("Log level").selectOption("Errors");
    expect(await page.locator(".log .message").allTextContents()).toEqual(["boom"]);
    await page.getByRole("button", { name: "Attempt 2" }).click();
    await page.getByText("Show the log").click();
    expect(await page.frameLocator("iframe").locator("body").innerText()).toBe("all well");
  });

  it("keeps markup as text, and links to a test of any name", async () => {
    const name = '</script><!--<img src=x onerror="document.title=1"> 50%+&#\ud83d';
    const artifacts = [{ kind: "file", path: "javascript:alert(1)", label: name }];
    const attempts = [
      attempt("failed", { device: name, message: name, stack: name, hint: name, logTail: name, artifacts }),
    ];
    const errors = [{ kind: "crash", effect: "failed", message: name }];
    const page = await open(runOf([result(name, "failed", { attempts })], { errors, devices: [] }));
    await page.getByRole("option").click();
    await page.reload();
    expect(await page.locator("h2").textContent()).toContain(name.slice(0, -1));
    expect(await page.locator("img, [href^=javascript]").count()).toBe(0);
    expect(await page.title()).toBe("Failed · instr");
  });

  it("shows no colour codes", async () => {
    const red = (text) => `\x1b[1;31m${text}\x1b[0m`;
    const fields = { message: red("wrong"), stack: red("a.Boom: wrong"), hint: red("look"), logcat: "a.txt" };
    const run = runOf([result(red("a"), "failed", { attempts: [attempt("failed", fields)] })], {
      warnings: [red("w")],
    });
    const page = await open(run, { files: { "a.txt": red(LOG) } });
    const overview = await page.locator("body").innerText();
    await page.locator(".cause a").click();
    await shows(page, "a");
    const text = overview + (await page.locator("body").innerText());
    expect(text).toMatch(/Hint look.*a\.Boom: wrong.*boom/s);
    expect(text).not.toMatch(/31m|\[0m/);
  });

  it("shows an excused attempt with its cause, and what --changed left out", async () => {
    const page = await open(runOf([disturbed()], { unaffected: 7 }));
    expect(await page.locator("main").innerText()).toMatch(new RegExp(`left out 7 tests.*opens.*${DIALOG}`, "s"));
    await page.locator(".card", { hasText: "Disturbed" }).locator("a").click();
    await page.getByRole("button", { name: "Attempt 1, excused" }).click();
    expect(await page.locator("main").innerText()).toMatch(new RegExp(`${DIALOG}.*expected:<3>`, "s"));
    expect(await (await open(runOf([], { unaffected: 7 }))).locator("h1").textContent()).toBe("Nothing to run");
  });

  it("follows the system's theme, and fits a phone", async () => {
    const page = await open(mixed, { colorScheme: "dark", viewport: { width: 360, height: 700 } });
    const scheme = () => page.evaluate(() => getComputedStyle(document.documentElement).colorScheme);
    expect(await scheme()).toBe("dark");
    await page.getByRole("button", { name: "Light theme" }).click();
    expect(await scheme()).toBe("light");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  });

  it("keeps few elements for 20,000 tests, and opens a failure from the timeline", async () => {
    const devices = many(4, (index) => device({ id: `d${index}` }));
    const tests = many(20_000, (index) => {
      const status = index === 10_000 ? "failed" : "passed";
      const timing = { device: `d${index % 4}`, startMs: Math.floor(index / 4) * 10, durationMs: 10 };
      return result(`t${index}`, status, { attempts: [attempt(status, timing)] });
    });
    const page = await open(runOf(tests, { devices, durationMs: 50_000 }));
    expect(await page.locator(".lane-names span").allTextContents()).toEqual(["d0", "d1", "d2", "d3"]);
    await page.getByRole("listbox").press("End");
    await shows(page, "t19999");
    expect(await names(page)).toContain("t19999");
    await page.goBack();
    await page.getByRole("slider").fill("6");
    expect(await page.locator("*").count()).toBeLessThan(1000);
    const { width } = await page.locator("canvas").boundingBox();
    await page.locator("canvas").click({ position: { x: width / 2, y: 40 } });
    await shows(page, "t10000");
  });
});

import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { type Browser, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { readQuantity, runInput } from "../../src/index.js";
import { forkdmft } from "../support/command.js";
import { BETHE } from "../support/inputs.js";
import { describeWith, needsCommand } from "../support/requirements.js";
import { scratchFolder } from "../support/scratch.js";

const CHROMIUM = "/usr/bin/chromium";
const TITLE = '</script><b id="markup">"U" & co</b><!--';

describeWith(needsCommand("Chromium", CHROMIUM, "--version"), "the report in a browser", () => {
  const scratch = scratchFolder();
  const complaints: string[] = [];
  const requests: string[] = [];
  let browser: Browser;
  let page: Page;

  beforeAll(async () => {
    const input = scratch.write("job.toml", BETHE);
    const set = ["lattice.model=square", `title=${TITLE}`, `energy_unit=<i id="markup">`];
    await runInput(input, { archive: scratch.path("a.h5"), set });
    await runInput(input, { archive: scratch.path("b.h5"), set: ["interaction.U=1"] });
    expect((await forkdmft("report a.h5 b.h5 -o both.html", scratch.folder)).status).toBe(0);
    browser = await chromium.launch({ executablePath: CHROMIUM });
    page = await browser.newPage({ viewport: { width: 1300, height: 1000 } });
    page.on("console", (message) => complaints.push(message.text()));
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(scratch.path("both.html")).href);
    await page.waitForSelector("figure svg text");
  });
  afterAll(() => browser?.close());

  const figure = (name) => page.locator(`figure[data-plot="${name}"]`).first();
  const labels = (name) => figure(name).locator("svg text").allTextContents();
  async function pointAt(name, x, y) {
    await figure(name).scrollIntoViewIfNeeded();
    const box = await figure(name).locator(".chart").boundingBox();
    await page.mouse.move(box.x + x * box.width, box.y + y * box.height, { steps: 4 });
  }
  async function download(name, button) {
    const arriving = page.waitForEvent("download");
    await figure(name).getByRole("button", { name: button }).click();
    return readFileSync(await (await arriving).path(), "utf8");
  }

  test("draws both runs, with error bands and heat maps", async () => {
    for (const name of ["spectrum", "sigma_w", "gw", "giw", "gtau", "convergence"]) {
      for (const colour of ["#0060a8", "#d55e00"]) {
        const lines = figure(name).locator(`svg path[stroke="${colour}"]`);
        const lengths = await lines.evaluateAll((paths) =>
          paths.map((path) => path.getTotalLength()),
        );
        expect(Math.max(...lengths), name).toBeGreaterThan(150);
      }
    }
    expect(await figure("spectrum").locator('svg path[fill-opacity="0.25"]').count()).toBe(2);
    const [chart, image] = await Promise.all(
      [".chart", "image"].map((part) => figure("akw").locator(part).boundingBox()),
    );
    expect(image.width / chart.width).toBeGreaterThan(0.7);
    expect(await page.locator(".papers").textContent()).toMatch(/Caffarel.*Georges/);
  });

  test("keeps a user's text as text", async () => {
    expect(await page.locator("h1").textContent()).toBe(`${TITLE} · b`);
    expect(await labels("spectrum")).toContain(TITLE);
    await pointAt("spectrum", 0.5, 0.5);
    expect(await figure("spectrum").locator(".readout").textContent()).toContain(TITLE);
    expect(await download("spectrum", "SVG")).toContain("&lt;/script&gt;");
    expect(await page.locator("#markup").count()).toBe(0);
  });

  test("reads out and downloads the archive's numbers", async () => {
    const [omegas, spectrum] = (await readQuantity(scratch.path("b.h5"), "spectrum")).columns.map(
      ({ values }) => values,
    );
    const at = (omega) => spectrum[omegas.findIndex((known) => Math.abs(known - omega) < 1e-6)];
    await pointAt("spectrum", 0.6, 0.5);
    const readout = (await figure("spectrum").locator(".readout").textContent()).replaceAll(
      "−",
      "-",
    );
    const [, value, omega] = /\nb: (\S+) ± \S+ at (\S+)$/.exec(readout).map(Number);
    expect(value).toBeCloseTo(at(omega), 3);
    const [, saved] = /\n"b",0,([^,]+),/.exec(await download("spectrum", "CSV"));
    expect(Number(saved)).toBeCloseTo(at(0), 7);
  });

  test("zooms by dragging, again and again, and goes back by a double click", async () => {
    const whole = await labels("spectrum");
    let shown = whole;
    for (let zoom = 0; zoom < 2; zoom++) {
      await pointAt("spectrum", 0.45, 0.25);
      await page.mouse.down();
      await pointAt("spectrum", 0.65, 0.6);
      await page.mouse.up();
      await expect.poll(() => labels("spectrum"), { timeout: 20_000 }).not.toEqual(shown);
      shown = await labels("spectrum");
    }
    expect([whole.includes("−2"), shown.includes("−2")]).toEqual([true, false]);
    await figure("spectrum").locator(".chart").dblclick();
    await expect.poll(() => labels("spectrum"), { timeout: 20_000 }).toEqual(whole);
  });

  test("has a dark theme", async () => {
    await page.locator("#theme").click();
    expect(await figure("spectrum").locator('svg path[stroke="#56b4e9"]').count()).toBeGreaterThan(
      0,
    );
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe(
      "rgb(13, 15, 19)",
    );
  });

  test("has logged nothing, and asked for nothing but itself", () => {
    expect(complaints).toEqual([]);
    expect(requests.filter((url) => !/^(data|blob):/.test(url))).toEqual([page.url()]);
  });
});

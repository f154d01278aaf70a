// Visits the dashboard in Firefox, and prints what it saw. test_firefox.py judges that.
import { argv } from "node:process";
import puppeteer from "puppeteer-core";

const [executablePath, address, ...pages] = argv.slice(2);
const browser = await puppeteer.launch({ browser: "firefox", executablePath });
try {
  const page = await browser.newPage();
  const seen = { problems: [] };
  page.setDefaultTimeout(90000);
  page.on("pageerror", (error) => seen.problems.push(String(error)));
  page.on("console", (line) => line.type() === "error" && seen.problems.push(line.text()));
  await page.setViewport({ width: 1366, height: 768 });

  const solved = () => page.waitForSelector(".page.solved[aria-busy=false]");
  const open = (path) => page.goto(address + path).then(solved);
  const press = (name) => page.locator(`button::-p-text(${name})`).click();

  await open("/explore/sir");
  await page.locator('input[aria-label="Infection rate"]:not([type=range])').fill("0.3");
  await page.keyboard.press("Enter");
  await page.waitForFunction("location.search.includes('beta=0.3')");
  await solved();
  seen.link = await page.evaluate("location.href");
  seen.tile = await page.$eval("#tile-0", (tile) => tile.textContent);
  seen.lineWidth = await page.$eval("#chart-0 .js-line", (line) => line.getBBox().width);

  for (const name of pages) await open(`/${name}/`);
  await open("/calibrate/sir");
  await press("Try a synthetic example");
  await page.waitForSelector("#job-start:enabled");
  await solved();
  await page.click("#job-start");
  await page.waitForSelector("#forecast table");
  seen.forecastRows = await page.$$eval("#forecast tr", (rows) => rows.length);
  console.log(JSON.stringify(seen));
} finally {
  await browser.close();
}

import assert from "node:assert/strict";
import { test } from "node:test";
import { changesSince, outOfDate } from "../../../assets/js/jobs/staleness.mjs";

const result = { basis: { "the goal": "deaths", "the cap": ["active", "5"], "the seed": 1 } };

test("only the parts that a result rests on can outdate it", () => {
  const latest = { basis: { ...structuredClone(result.basis), "the colour": "red" } };
  assert.deepEqual(changesSince(result, latest), []);
  Object.assign(latest.basis, { "the cap": ["active", "6"], "the seed": 2 });
  assert.equal(
    outOfDate(changesSince(result, latest)),
    "Out of date: you have changed the cap and the seed.",
  );
});

test("refused settings outdate any result, and so does a result without a basis", () => {
  assert.deepEqual(changesSince(result, null), ["the settings"]);
  assert.deepEqual(changesSince({}, result), ["the settings"]);
});

test("nothing is out of date without a result, or before the first reply", () => {
  assert.equal(outOfDate(changesSince(undefined, null)), "");
  assert.equal(outOfDate(changesSince(result, undefined)), "");
});

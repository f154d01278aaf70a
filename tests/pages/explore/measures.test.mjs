import assert from "node:assert/strict";
import { test } from "node:test";
import { dragged, raised } from "../../../assets/js/charts/thresholds.mjs";
import * as edits from "../../../assets/js/explore/measure-edits.mjs";

const fresh = (ranges = "") => ({
  scenario: { format: 1, days: 180, set: { beta: 0.3, cure: 0.1 } },
  view: { ranges },
});
const timed = { name: "Closure", day: 5, length: 9, set: { beta: 0.1 } };

test("a scenario has format 2 only while it has measures", () => {
  const state = fresh();
  edits.addMeasure(state, timed);
  edits.addMeasure(state, timed);
  assert.deepEqual(
    [state.scenario.format, ...state.scenario.measures.map(({ name }) => name)],
    [2, "Closure", "Closure 2"],
  );
  edits.removeMeasure(state, 0);
  edits.removeMeasure(state, 0);
  assert.deepEqual(state, fresh());
});

test("ranges follow their measures", () => {
  const state = fresh("beta:0:1,day@m1:1:2,day@m2:3:4,beta@m3:0:1,length@m3:5:6");
  for (let n = 0; n < 3; n++) edits.addMeasure(state, timed);
  state.scenario.measures[2] = edits.retimed(timed, state.scenario, { when: "ill", level: 50 });
  edits.removeMeasure(state, 1);
  assert.equal(state.view.ranges, "beta:0:1,day@m1:1:2,beta@m2:0:1");
});

test("moved levers become a measure, and go back", () => {
  const state = fresh();
  edits.addFromLevers(state, { beta: 0.6, cure: 0.1 });
  assert.deepEqual([state.scenario.set.beta, state.scenario.measures[0].set], [0.6, { beta: 0.3 }]);
  assert.deepEqual(edits.overriding(state.scenario, "beta"), ["My measure"]);
  state.scenario.measures[0].off = true;
  assert.deepEqual(edits.overriding(state.scenario, "beta"), []);
});

test("a dragged threshold is rounded, and stops at its twin", () => {
  const line = { value: 8000, scale: 0.5, over: 2500 };
  assert.deepEqual(
    [3217, 1250, 10].map((level) => dragged(line, level)),
    [6430, 8000, 8000],
  );
  assert.equal(dragged({ value: 2500, scale: 1, under: 8000 }, 9000), 2500);
});

test("thresholds and their ranges switch kind at the same level, and the format follows", () => {
  const state = fresh("beta:0:1,above@m1:0.5:0.9");
  edits.addMeasure(state, { name: "Brake", when: "ill", above: "57%", below: "7%", set: {} });
  const inShares = structuredClone(state);
  edits.switchKind(state, 0, 3000);
  edits.setMeasures(state.scenario, state.scenario.measures);
  const [{ above, below }] = state.scenario.measures;
  assert.deepEqual([above, below, state.view.ranges], [1710, 210, "beta:0:1,above@m1:1500:2700"]);
  assert.deepEqual([inShares.scenario.format, state.scenario.format], [3, 2]);
  edits.switchKind(state, 0, 3000);
  assert.deepEqual(state.scenario.measures, inShares.scenario.measures);
  assert.equal(edits.percentText(1e-9), "0.0000001%");
  assert.equal(edits.canSwitchKind({ above: 5 }, 0), false);
});

test("labels of thresholds that lie close are stacked upwards", () => {
  assert.deepEqual(raised([198, 200, 50]), [15, 0, 0]);
});

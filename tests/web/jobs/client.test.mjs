import assert from "node:assert/strict";
import { afterEach, beforeEach, mock, test } from "node:test";
import { JobClient, LOST, UNREACHED } from "../../../assets/js/jobs/client.mjs";

beforeEach(() => mock.timers.enable({ apis: ["setTimeout", "Date"] }));
afterEach(() => mock.timers.reset());

async function pass(seconds) {
  for (let k = 0; k <= 4 * seconds; k++) {
    await new Promise(setImmediate);
    mock.timers.tick(250);
  }
}

/** A client whose server gives these answers to starts and polls, and then repeats the last. */
function served(...answers) {
  const [cancelled, heard] = [[], []];
  const post = async (route, { job }) => {
    if (route === "cancel") return cancelled.push(job);
    const answer = answers.length > 1 ? answers.shift() : answers[0];
    if (answer instanceof Error) throw answer;
    return answer;
  };
  const hear = (news) => heard.push(news);
  return { client: new JobClient(post, { progress: hear, result: hear }), cancelled, heard };
}

test("progress and then the result are each told once, over a failed poll", async () => {
  const { client, heard, cancelled } = served({ job: "a" }, { share: 0.5 }, new Error(), {
    result: { n: 1 },
  });
  client.start("fit", {});
  await pass(5);
  client.cancel();
  assert.deepEqual([heard, cancelled], [[{ share: 0.5 }, { n: 1 }], []]);
});

test("a job that is cancelled before it has a key is cancelled once it has one", async () => {
  const { client, heard, cancelled } = served({ job: "a" }, { result: {} });
  client.start("fit", {});
  client.cancel();
  await pass(2);
  assert.deepEqual([heard, cancelled], [[], ["a"]]);
});

test("a new job replaces the one that is running", async () => {
  const { client, heard, cancelled } = served({ job: "a" }, { job: "b" }, { result: { n: 2 } });
  client.start("fit", {});
  await new Promise(setImmediate);
  client.start("fit", {});
  await pass(2);
  assert.deepEqual([heard, cancelled], [[{ n: 2 }], ["a"]]);
});

test("a server that stays silent is given up after 15 seconds", async () => {
  const { client, heard, cancelled } = served({ job: "a" }, new Error());
  client.start("fit", {});
  await pass(14);
  assert.deepEqual(heard, []);
  await pass(2);
  assert.deepEqual([heard, cancelled], [[{ error: LOST }], ["a"]]);
});

test("a job that is not taken ends at once", async () => {
  for (const [answer, error] of [
    [new Error(), UNREACHED],
    [{ result: { error: "Busy" } }, "Busy"],
  ]) {
    const { client, heard } = served(answer);
    await client.start("fit", {});
    assert.deepEqual(heard, [{ error }]);
  }
});

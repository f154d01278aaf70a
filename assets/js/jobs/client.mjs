// One job at a time on the server: handing it in, asking after it, and cancelling it.
// web/jobs/routes.py is the other side.

/**
 * @typedef {Record<string, unknown> & { error?: string }} Result
 * @typedef {{ job?: string, place?: number, share?: number, shown?: Result, result?: Result }} JobStatus
 * @typedef {(route: "start" | "poll" | "cancel", body: object) => Promise<JobStatus>} Post
 * @typedef {{ progress(status: JobStatus): void, result(result: Result): void }} Handlers
 */

const POLL_MILLISECONDS = 250;
/** After failing to reach the server for this long, it is taken to be gone. */
const TIMEOUT_MILLISECONDS = 15000;

export const UNREACHED = "The server did not take this analysis. Try again.";
export const LOST = "The server has stopped answering about this analysis. Try again.";

/** A random name, by which the server shares its queue between the browsers at one address. */
function browserName() {
  const fresh = Math.random().toString(36).slice(2);
  try {
    return (localStorage["epilever.browser"] ??= fresh);
  } catch {
    return fresh; // storage is blocked or full
  }
}

/**
 * @param {string} prefix The path that the server is under.
 * @returns {Post}
 */
export const poster = (prefix) => async (route, body) => {
  const response = await fetch(`${prefix}tools/jobs/${route}`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(route === "start" ? { ...body, browser: browserName() } : body),
    keepalive: route === "cancel", // it may be sent as the page closes
    signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
  });
  if (!response.ok) throw new Error(`Status ${response.status}`);
  return response.json();
};

export class JobClient {
  /** @type {{ job?: string } | undefined} The job that is wanted. It has a key once it is taken. */
  #wanted;

  /**
   * @param {Post} post
   * @param {Handlers} handlers They hear nothing of a job once it is cancelled or replaced.
   */
  constructor(post, handlers) {
    this.post = post;
    this.handlers = handlers;
  }

  /**
   * Replace any job that is running. Resolves when this one has ended, in whatever way.
   * @param {string} page
   * @param {object} state
   */
  async start(page, state) {
    this.cancel();
    /** @type {{ job?: string }} */
    const own = (this.#wanted = {});
    /** @type {JobStatus} */
    let status = await this.post("start", { page, state }).catch(() => ({
      result: { error: UNREACHED },
    }));
    own.job = status.job;
    if (this.#wanted !== own) return this.#drop(own.job);
    while (!status.result) {
      status = await this.#poll(own);
      if (this.#wanted !== own) return;
      if (!status.result) this.handlers.progress(status);
    }
    this.#wanted = undefined;
    this.handlers.result(status.result);
  }

  cancel() {
    this.#drop(this.#wanted?.job);
    this.#wanted = undefined;
  }

  /** @param {string | undefined} job If this fails, the server drops the job for want of polls. */
  #drop(job) {
    if (job) this.post("cancel", { job }).catch(() => {});
  }

  /**
   * The next status. Time counts from the first failure, because a hidden tab polls seldom.
   * @param {{ job?: string }} own
   * @returns {Promise<JobStatus>}
   */
  async #poll(own) {
    for (let failing; ;) {
      await new Promise((done) => setTimeout(done, POLL_MILLISECONDS));
      if (this.#wanted !== own) return {};
      const asked = Date.now();
      try {
        return await this.post("poll", own);
      } catch {
        failing ??= asked;
        if (Date.now() - failing < TIMEOUT_MILLISECONDS) continue;
        this.#drop(own.job);
        return { result: { error: LOST } };
      }
    }
  }
}

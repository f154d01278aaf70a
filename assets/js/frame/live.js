// Keeps one request in flight, so that charts follow a drag on a slow link and end on its last value.
//
// Dash would send every stale value and discard the answers. Here the server's callback hears only
// the `request` store. `exchange` is a callback on the `edited` and `reply` stores, and Dash holds it
// back while `reply` is pending, whether that request then succeeds or fails.
import { same } from "./base.js";

export class Live {
  static PATIENCE = 3000;

  /** `handlers` has `state()`, `receive(reply)` and `waiting()`, which is called when a reply is late. */
  constructor(prefix, handlers) {
    Object.assign(this, { prefix, handlers, count: 0, due: false, sent: null, shown: null });
  }

  edited(again = false) {
    if (!this.pending) return this.send();
    if (again) this.sent = null;
    if (this.due && !again) return;
    this.due = true;
    dash_clientside.set_props(`${this.prefix}-edited`, { data: ++this.count });
  }

  exchange(reply) {
    const fresh = reply && reply.number !== this.shown;
    if (fresh) {
      clearTimeout(this.timer);
      Object.assign(this, { shown: reply.number, pending: false });
    }
    this.due = false;
    this.send();
    if (fresh) this.handlers.receive(reply);
  }

  send() {
    const state = this.handlers.state();
    if (same(state, this.sent)) return;
    Object.assign(this, { sent: state, pending: true });
    dash_clientside.set_props(`${this.prefix}-request`, { data: { number: ++this.count, state } });
    this.watch();
  }

  /** A request that fails, or finds the server busy, gives no reply, so ask again. One that is only
   * slow holds the retry back. */
  watch() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.handlers.waiting();
      this.edited(true);
    }, Live.PATIENCE);
  }
}

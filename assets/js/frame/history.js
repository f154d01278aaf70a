// Undo and redo over whole states. A drag is one step, however many values it passes.
import { same } from "./base.js";

export class History {
  constructor(state) {
    Object.assign(this, { state, settled: state, past: [], future: [] });
  }

  /** Apply `change` to a copy of the state. A `live` change is not yet a step of its own. */
  edit(change, live = false) {
    this.state = structuredClone(this.state);
    change(this.state);
    if (live || same(this.state, this.settled)) return;
    this.past = [...this.past.slice(-199), this.settled];
    this.future = [];
    this.settled = this.state;
  }

  undo() {
    this.move(this.past, this.future);
  }

  redo() {
    this.move(this.future, this.past);
  }

  move(from, to) {
    if (!from.length) return;
    to.push(this.settled);
    this.state = this.settled = from.pop();
  }
}

// Scenarios saved in this browser. Each is a scenario file under a key of its own, so that tabs never
// overwrite each other and a damaged one harms no other. The keys and their content are released.
export const library = {
  PREFIX: "epilever.scenario.",
  FORMAT: 3,

  /** Run `action(storage)`, and word its failure. */
  use(action) {
    try {
      return action(localStorage);
    } catch (error) {
      const cause =
        error.name === "QuotaExceededError"
          ? "This browser's storage is full, so nothing was saved. Delete something under Open, or"
          : "This browser blocks storage for this site, so it cannot keep scenarios. Allow site data, or";
      throw new Error(`${cause} keep a file or a link from Share.`);
    }
  },

  /** Oldest first. One that cannot be read has a `fault` in place of its `scenario`. */
  list() {
    return this.use((storage) =>
      Object.keys(storage)
        .filter((key) => key.startsWith(this.PREFIX))
        .sort()
        .map((key) => ({ key, text: storage.getItem(key), ...this.read(storage.getItem(key)) })),
    );
  },

  read(text) {
    try {
      const scenario = JSON.parse(text);
      if (scenario.format > this.FORMAT) return { fault: "Saved by a newer EpiLever" };
      if (typeof scenario.model === "string" && typeof scenario.name === "string")
        return { scenario };
    } catch {}
    return { fault: "Damaged in storage" };
  },

  /** The name, with a number if it is among those `taken`. */
  unique(name, taken) {
    const stem = [...name.replace(/ \(\d+\)$/, "")].slice(0, 190).join("");
    for (let n = 2; taken.includes(name); n++) name = `${stem} (${n})`;
    return name;
  },

  /** Save under a name that no other has, and return the scenario as saved. `key` replaces one. */
  save(scenario, key) {
    const others = this.list().filter((item) => item.key !== key);
    const name = this.unique(
      scenario.name,
      others.map((item) => item.scenario?.name),
    );
    this.stamp = Math.max(Date.now(), (this.stamp ?? 0) + 1);
    key ??= `${this.PREFIX}${this.stamp}-${Math.random().toString(36).slice(2)}`;
    this.restore({ key, text: JSON.stringify({ ...scenario, name }) });
    return { ...scenario, name };
  },

  restore({ key, text }) {
    this.use((storage) => storage.setItem(key, text));
  },

  remove({ key }) {
    this.use((storage) => storage.removeItem(key));
  },

  /** Whether two scenarios are the same, whatever the order of their keys. */
  equal(a, b) {
    const sorted = (_, value) =>
      value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;
    return JSON.stringify(a, sorted) === JSON.stringify(b, sorted);
  },

  /** Read, or write, a convenience that lasts as long as this tab. Pages work without them. */
  tab(key, value) {
    try {
      if (value) sessionStorage[`epilever.${key}`] = JSON.stringify(value);
      return JSON.parse(sessionStorage[`epilever.${key}`]);
    } catch {
      return undefined;
    }
  },
};

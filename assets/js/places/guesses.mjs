// Values that are guessed from the number of people, such as the beds. The rules are those of
// `CountrySite` in models/description/site.py.

/**
 * @typedef {Record<string, number>} Values
 * @typedef {{ populations: string[], guesses: Values }} Siting `guesses` are for one person.
 */

/**
 * The amount of each guess for the people in `values`.
 * @param {Values} values
 * @param {Siting} siting
 * @param {Values} defaults The place's own people and guesses.
 * @returns {Values}
 */
export function guessesFor(values, { populations, guesses }, defaults) {
  const peopleIn = (/** @type {Values} */ set) =>
    populations.reduce((sum, name) => sum + set[name], 0);
  const people = peopleIn(values);
  return Object.fromEntries(
    Object.entries(guesses).map(([name, perPerson]) => [
      name,
      people === peopleIn(defaults) ? defaults[name] : Number((perPerson * people).toPrecision(12)),
    ]),
  );
}

/**
 * Whether a value is still a guess: the place's own, or that for the people in `values`.
 * @param {string} name
 * @param {Values} values
 * @param {Siting} siting
 * @param {Values} defaults
 */
export function isGuessed(name, values, siting, defaults) {
  const guess = guessesFor(values, siting, defaults)[name];
  return values[name] === defaults[name] || Math.abs(values[name] - guess) <= 1e-9 * guess;
}

/**
 * The `edits`, and with them a new amount for each guess whose people they change.
 * @param {Values} edits
 * @param {Values} values Those before the edits.
 * @param {Siting} siting
 * @param {Values} defaults
 * @returns {Values}
 */
export function withGuesses(edits, values, siting, defaults) {
  if (!siting.populations.some((name) => name in edits)) return edits;
  const followed = Object.entries(guessesFor({ ...values, ...edits }, siting, defaults)).filter(
    ([name]) => isGuessed(name, values, siting, defaults),
  );
  return { ...Object.fromEntries(followed), ...edits };
}

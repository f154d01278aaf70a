// The box that holds a model's text. CodeMirror is fetched only when one is made.

/**
 * @typedef {object} Fault
 * @property {string} error
 * @property {number} [line] From 1; or 0, if it has none.
 * @property {number} [column]
 */

const TOKENS = {
  comment: /#.*/,
  keyword: /(if|else|TRUE|FALSE)(?![\w.])|(deriv|initial|output|user|parameter)(?= *\()|<-|->|@/,
  variableName: /[\p{L}_][\p{L}\w.]*/u,
  number: /(\d+\.?\d*|\.\d+)(e[+-]?\d+)?/i,
};

/** @param {{ match(pattern: RegExp): unknown, next(): void }} stream */
function token(stream) {
  const kind = Object.entries(TOKENS).find(([, pattern]) => stream.match(pattern));
  if (!kind) stream.next();
  return kind?.[0] ?? null;
}

/**
 * @param {HTMLElement} parent
 * @param {string} text
 * @param {(text: string) => void} changed
 */
export async function codeBox(parent, text, changed) {
  const cm = await import("../../vendor/codemirror.js");
  const view = new cm.EditorView({
    parent,
    doc: text,
    extensions: [
      cm.lineNumbers(),
      cm.history(),
      cm.bracketMatching(),
      cm.keymap.of([...cm.defaultKeymap, ...cm.historyKeymap]),
      cm.StreamLanguage.define({ token, languageData: { commentTokens: { line: "#" } } }),
      cm.syntaxHighlighting(cm.classHighlighter),
      cm.EditorView.lineWrapping,
      cm.EditorView.contentAttributes.of({ "aria-label": "Model text", tabindex: "0" }),
      cm.EditorView.updateListener.of(
        (/** @type {any} */ update) => update.docChanged && changed(update.state.doc.toString()),
      ),
    ],
  });
  return {
    /** @param {string} insert As one edit, which can be undone. */
    replace: (insert) => view.dispatch({ changes: { from: 0, to: view.state.doc.length, insert } }),

    /** @param {Fault | null} fault Its word is underlined, or else its whole line. */
    underline(fault) {
      const marks = [];
      if (fault?.line && fault.line <= view.state.doc.lines) {
        const line = view.state.doc.line(fault.line);
        const at = Math.max(Math.min((fault.column || 1) - 1, line.length - 1), 0);
        const word = /^[\p{L}\w.]+|^./u.exec(line.text.slice(at))?.[0].length ?? 0;
        const to = fault.column ? line.from + at + word : line.to;
        marks.push({ from: line.from + at, to, severity: "error", message: fault.error });
      }
      view.dispatch(cm.setDiagnostics(view.state, marks));
    },
  };
}

// Rebuilds assets/vendor/ from the pinned CodeMirror packages: `npm ci && npm run bundle`.
import { readFileSync, writeFileSync } from "node:fs";

import { buildSync } from "esbuild";

const contents = `
  export { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
  export { bracketMatching, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
  export { setDiagnostics } from "@codemirror/lint";
  export { EditorView, keymap, lineNumbers } from "@codemirror/view";
  export { classHighlighter } from "@lezer/highlight";
`;
const { metafile } = buildSync({
  stdin: { contents, resolveDir: "." },
  outfile: "assets/vendor/codemirror.js",
  banner: { js: "// CodeMirror 6, built by scripts/bundle-editor.mjs. See LICENSES.txt." },
  bundle: true,
  format: "esm",
  metafile: true,
  minify: true,
});
const folders = Object.keys(metafile.inputs).flatMap(
  (path) => /^node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const licences = [...new Set(folders)].sort().map((folder) => {
  const { name, version } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  return `${name} ${version}\n\n${readFileSync(`${folder}/LICENSE`, "utf8")}`;
});
writeFileSync("assets/vendor/LICENSES.txt", licences.join("\n\n"));

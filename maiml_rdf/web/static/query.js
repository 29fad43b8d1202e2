const LONGEST_URL = 60000;
const WORD = /[?$]?[\p{L}\p{N}_:-]*$/u;
const KEYWORDS = `SELECT DISTINCT WHERE FILTER OPTIONAL UNION MINUS GRAPH VALUES BIND PREFIX CONSTRUCT
  DESCRIBE ORDER GROUP HAVING LIMIT OFFSET EXISTS COUNT SAMPLE GROUP_CONCAT CONTAINS STRSTARTS REGEX`.split(/\s+/);

const form = document.querySelector("#editor");
const vocabulary = fetch(form.dataset.vocabulary).then((reply) => reply.json()).catch(() => ({}));

const chosen = document.querySelector(".examples [aria-current]");
if (chosen) chosen.closest(".examples").scrollTop = chosen.offsetTop - 100;

// Tab is left to the browser, so that the keyboard can leave the editor.
const run = () => form.requestSubmit();
const editor = CodeMirror.fromTextArea(form.elements.query, {
  mode: "sparql",
  lineNumbers: true,
  matchBrackets: true,
  screenReaderLabel: "SPARQL editor",
  hintOptions: { hint: completions, completeSingle: false },
  extraKeys: { "Ctrl-Enter": run, "Cmd-Enter": run, "Ctrl-Space": "autocomplete", Tab: false, "Shift-Tab": false },
});

editor.on("inputRead", (_, change) => {
  if (change.origin === "+input" && change.text.at(-1).endsWith(":")) editor.showHint();
});

async function completions() {
  const meanings = await vocabulary;
  const cursor = editor.getCursor();
  if (["string", "comment"].includes(editor.getTokenTypeAt(cursor))) return null;
  const [typed] = editor.getLine(cursor.line).slice(0, cursor.ch).match(WORD);
  const variables = new Set(editor.getValue().match(/[?$][\p{L}\p{N}_]+/gu));
  const starts = (name) => name.toLowerCase().startsWith(typed.toLowerCase());
  const names = [...variables, ...KEYWORDS, ...Object.keys(meanings)].filter(
    (name) => starts(name) || (typed && starts(name.slice(name.indexOf(":") + 1))),
  );
  // A name that is already whole must not keep Enter from starting a new line.
  if (names.length === 1 && names[0] === typed) return null;
  const render = (item, _, { text }) => {
    const meaning = Object.assign(document.createElement("small"), { textContent: meanings[text] ?? "" });
    item.append(text, meaning);
  };
  const from = CodeMirror.Pos(cursor.line, cursor.ch - typed.length);
  return { list: names.map((text) => ({ text, render })), from, to: cursor };
}

if (form.dataset.line) markError(form.dataset.line - 1, form.dataset.column - 1);

function markError(line, column) {
  const text = editor.getLine(line) ?? "";
  // The server counts characters, and JavaScript counts UTF-16 units.
  const ch = [...text].slice(0, column).join("").length;
  const start = Math.min(ch, Math.max(0, text.trimEnd().length - 1));
  const [word] = text.slice(start).match(/^[\p{L}\p{N}_:?$]+|^.?/u);
  const mark = editor.markText({ line, ch: start }, { line, ch: start + word.length }, { className: "faulty" });
  const row = editor.addLineClass(line, "background", "faulty-line");
  editor.on("change", () => {
    mark.clear();
    editor.removeLineClass(row, "background");
  });
  editor.setCursor({ line, ch });
  editor.focus();
}

// A query that fits in the address can be bookmarked, shared and gone back to.
form.addEventListener("submit", () => {
  form.method = encodeURIComponent(editor.getValue()).length < LONGEST_URL ? "get" : "post";
});

// Holds what the user has written, and runs it after each change.
import { showAnswer } from "./answer.js";
import { showBuiltins } from "./builtins.js";
import { Editor } from "./editor.js";
import { byId, element } from "./elements.js";
import { EXAMPLES } from "./examples.js";
import { requestRun } from "./request.js";

const PAUSE_BEFORE_RUN_MS = 80;

const setup = await (await fetch("setup")).json();
const source = new Editor(byId("source"), takeEdits);
const rows = new Editor(byId("rows"), () => {
  shownWork().rows = rows.text;
  takeEdits();
});

// A reload brings the work back, unless the server was started anew with other files.
const opening = JSON.stringify([setup.source, setup.lenient, setup.file]);
const state = recall() ?? {
  opening,
  dialect: "bloblang",
  // `drafts` has a source and options for each dialect that was edited. `rows` is set once edited.
  work: { drafts: setup.source === null ? {} : { bloblang: { source: setup.source } } },
  // The same while the examples are shown, so that they never replace the user's own work.
  examples: null,
};

function recall() {
  try {
    const stored = JSON.parse(sessionStorage.getItem("state"));
    return stored?.opening === opening ? stored : null;
  } catch {
    return null;
  }
}

function remember() {
  try {
    sessionStorage.setItem("state", JSON.stringify(state));
  } catch {
    // The storage is full or switched off. The page works without it.
  }
}

const shownWork = () => state.examples ?? state.work;
const showsFile = () => setup.file !== null && !state.examples && state.work.rows === undefined;

function shownDraft() {
  const { drafts, rows: ownRows } = shownWork();
  const isBloblang = state.dialect === "bloblang";
  // An example's source would not fit the user's own rows.
  const blank = { source: isBloblang ? "root = this" : "", options: "" };
  const first = showsFile() || ownRows !== undefined ? blank : EXAMPLES[state.dialect];
  const options = isBloblang && setup.lenient ? "--lenient" : first.options;
  return { source: first.source, options, ...drafts[state.dialect] };
}

function noteOnRows() {
  if (!showsFile()) return "JSON or CSV";
  const { name, is_whole: isWhole, was_columnar: wasColumnar } = setup.file;
  const conversion = wasColumnar ? ", as JSON: its times and decimals lose their types" : "";
  return `${isWhole ? "" : "The start of "}${name}${conversion}`;
}

function showNotes() {
  const namesFile = showsFile() && setup.file.name !== "standard input";
  byId("rows-note").textContent = noteOnRows();
  byId("command-note").textContent = namesFile
    ? "It reads the whole file."
    : "It reads standard input, or the files that you add at its end.";
  byId("example").textContent = state.examples ? "Back to my work" : "Show the example";
}

let changes = 0;
let isRunning = false;

// One request is under way at a time. An answer for text that has changed since is not shown.
async function run() {
  changes += 1;
  byId("results").ariaBusy = "true";
  if (isRunning) return;
  isRunning = true;
  let answer;
  for (let seen = 0; seen !== changes; ) {
    seen = changes;
    await new Promise((resume) => setTimeout(resume, PAUSE_BEFORE_RUN_MS));
    if (seen !== changes) continue;
    remember();
    const asked = {
      dialect: state.dialect,
      source: source.text,
      options: byId("options").value,
      // The server has the file's rows as they are, while a text area changes their line ends.
      rows: showsFile() ? undefined : rows.text,
    };
    answer = await requestRun(asked, setup.most_bytes);
  }
  isRunning = false;
  showAnswer(answer, source, rows);
  byId("results").ariaBusy = "false";
}

function takeEdits() {
  shownWork().drafts[state.dialect] = { source: source.text, options: byId("options").value };
  showNotes();
  run();
}

const listBuiltins = () => showBuiltins(setup.builtins[state.dialect]);

function showState() {
  const draft = shownDraft();
  const example = EXAMPLES[state.dialect];
  source.text = draft.source;
  source.area.placeholder = `Write an expression, such as ${example.hint}`;
  byId("options").value = draft.options;
  rows.text = showsFile() ? setup.file.text : (shownWork().rows ?? example.rows);
  showNotes();
  listBuiltins();
  run();
}

function dialectChoice(dialect) {
  const choice = document.createElement("input");
  Object.assign(choice, { type: "radio", name: "dialect", checked: dialect === state.dialect });
  choice.addEventListener("change", () => {
    state.dialect = dialect;
    showState();
  });
  return element("label", "", choice, EXAMPLES[dialect].title);
}

byId("dialects").append(...Object.keys(EXAMPLES).map(dialectChoice));
byId("options").addEventListener("input", takeEdits);
byId("search").addEventListener("input", listBuiltins);
byId("example").addEventListener("click", () => {
  state.examples = state.examples ? null : { drafts: {} };
  showState();
});
document.addEventListener("keydown", (event) => {
  if (event.key === "F1") {
    if (event.target === source.area) byId("search").value = source.wordAtCursor();
    listBuiltins();
    byId("search").focus();
    byId("search").select();
  } else if (event.key === "Escape") {
    source.area.focus();
  } else if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    run();
  } else {
    return;
  }
  event.preventDefault();
});
showState();
